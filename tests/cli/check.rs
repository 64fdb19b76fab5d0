//! `orf check`: what it reads, and its four formats.

use expect_test::expect;
use serde_json::json;

use crate::sandbox::{ORF, RACY, RACY_C, Run, Sandbox, items};

#[test]
fn the_status_follows_the_worst_finding() {
    let hinted = "thread t { barrier(); }";
    let sandbox = Sandbox::new(&[
        ("hint.orf", hinted),
        ("racy.orf", RACY),
        ("bad.orf", "thread t { z = 1; }"),
    ]);
    sandbox.orf("check hint.orf").exits(0).says("hint[redundant-barrier]");
    sandbox.orf("check hint.orf racy.orf").exits(1).says("Checked 2 files: 2 warnings, 1 hint.");
    sandbox.orf("check").exits(2).says("error[unknown-name]").says("warning[o-race]");
    sandbox
        .orf("check absent.orf racy.orf")
        .exits(2)
        .says("absent.orf: cannot read it")
        .says("o-race");
}

#[test]
fn json_has_the_documented_shape() {
    let report = Sandbox::new(&[("a.orf", RACY)]).orf("check a.orf --format json").exits(1).json();
    let first = &report["diagnostics"][0];
    assert_eq!(
        [&first["file"], &first["line"], &first["column"]],
        [&json!("a.orf"), &json!(5), &json!(5)]
    );
    let place = |line| json!({"file": "a.orf", "line": line});
    assert_eq!(first["races"], json!([{"write": place(5), "overtaken_by": place(6)}]));
}

#[test]
fn a_refuted_race_drops_to_a_hint() {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    sandbox.orf("check tests/models/guarded_away.orf").exits(1);
    sandbox
        .orf("check --confirm tests/models/guarded_away.orf")
        .exits(0)
        .says("hint[o-race]")
        .says("refuted:");
}

#[test]
fn what_importers_share_is_reported_once() {
    let library =
        "shared x;\nshared y;\nfn a() { x = 1; return y; }\nfn b() { y = 1; return x; }\n";
    let client = "import \"lib.orf\";\nthread s { a(); }\nthread t { b(); }\n";
    let sandbox = Sandbox::new(&[("lib.orf", library), ("one.orf", client), ("two.orf", client)]);
    let expected = ["lib.orf:3 warning o-race", "lib.orf:4 warning o-race"];
    assert_eq!(sandbox.orf("check --format json").diagnostics(), expected);
    let confirmed = sandbox.orf("check --confirm --format json").json();
    let races = items(&confirmed["diagnostics"][0]["races"]);
    assert_eq!((races.len(), &races[0]["verdict"]), (1, &json!("confirmed")));
    sandbox.orf("fix").exits(0).says("Inserted 2 barriers in 1 file.");
}

#[test]
fn a_walk_skips_what_is_ignored_but_a_name_does_not() {
    let sandbox = Sandbox::new(&[
        (".gitignore", "ignored/\n"),
        ("orf.toml", "exclude = ['vendor']"),
        ("target/CACHEDIR.TAG", ""),
        ("notes.txt", "not code"),
    ]);
    for name in ["ignored/a.orf", "vendor/a.orf", "target/a.orf", ".hidden/a.orf"] {
        sandbox.write(name, RACY);
        sandbox.orf(&format!("check {name}")).exits(1);
    }
    sandbox.orf("check").exits(0).says("Checked 0 files");
    sandbox.orf("check vendor").exits(1);
    sandbox.orf("check notes.txt").exits(2).says("notes.txt: its extension");
}

#[test]
fn a_source_file_is_read_with_its_headers_but_not_its_siblings() {
    let (sleeper, waker) = RACY_C.split_once("\nint should_wake").unwrap();
    let sandbox = Sandbox::new(&[
        ("include/sleep.h", sleeper),
        ("src/wake.c", &format!("#include \"sleep.h\"\nint should_wake{waker}")),
        (
            "src/unrelated.c",
            &RACY_C.replace("work", "jobs").replace("sleeping", "idle").replace("should", "may"),
        ),
    ]);
    let found = sandbox.orf("check src/wake.c --format json").exits(1).diagnostics();
    assert_eq!(found, ["include/sleep.h:5 warning o-race", "src/wake.c:3 warning o-race"]);
}

#[test]
fn a_rust_file_is_read_with_its_crate_and_reported_alone() {
    let side = |own: &str, other: &str| {
        let store = format!("crate::{own}.store(true, Release);");
        format!(
            "use std::sync::atomic::Ordering::*;\npub fn go() -> bool {{\n{store}\ncrate::{other}.load(SeqCst)\n}}\n"
        )
    };
    let cell = |name| format!("pub static {name}: AtomicBool = AtomicBool::new(false);\n");
    let root = format!(
        "use std::sync::atomic::AtomicBool;\npub mod a;\npub mod b;\n{}{}",
        cell("X"),
        cell("Y")
    );
    let sandbox = Sandbox::new(&[
        ("Cargo.toml", ""),
        ("src/lib.rs", &root),
        ("src/a.rs", &side("X", "Y")),
        ("src/b.rs", &side("Y", "X")),
    ]);
    assert_eq!(
        sandbox.orf("check src/a.rs --format json").diagnostics(),
        ["src/a.rs:3 warning o-race"]
    );
}

#[test]
fn sarif_and_github_escape_a_path_each_in_its_way() {
    let sandbox = Sandbox::new(&[("a b,é:%.orf", RACY)]);
    let sarif = sandbox.orf("check --confirm --format sarif").exits(1).json();
    let result = &sarif["runs"][0]["results"][0];
    let rule = &sarif["runs"][0]["tool"]["driver"]["rules"]
        [result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([&result["ruleId"], &rule["id"], &result["level"]], ["o-race", "o-race", "warning"]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a%20b%2C%C3%A9%3A%25.orf");
    assert_eq!(place["region"]["startLine"], 5);
    assert_eq!(items(&result["codeFlows"][0]["threadFlows"]).len(), 2);

    let github = sandbox.orf("check --format github").exits(1).stdout;
    let heads: Vec<&str> =
        github.lines().map(|line| line[2..].split("::").next().unwrap()).collect();
    expect![[r#"
        warning file=a b%2Cé%3A%25.orf,line=5,col=5,endColumn=10,title=o-race
        warning file=a b%2Cé%3A%25.orf,line=10,col=5,endColumn=10,title=o-race"#]]
    .assert_eq(&heads.join("\n"));
}

#[test]
fn no_control_character_of_a_file_or_its_name_reaches_the_terminal() {
    let hostile = "\x1b[2J\u{9b}31m\u{202e}\x07";
    let text = RACY.replace("x = 1;", &format!("x = /* {hostile} */ 1; // {hostile}"));
    let sandbox = Sandbox::new(&[]);
    let name = format!("{hostile}.orf");
    sandbox.write(&name, text);
    for arguments in [
        "check --confirm",
        "check --format json",
        "check --format github",
        "explore",
        "verify",
        "fix",
    ] {
        // With colours on, nothing strips escape sequences on the way out.
        let mut command = sandbox.command(ORF);
        let run: Run = command
            .args(arguments.split(' '))
            .args(["--color=always", &name])
            .output()
            .unwrap()
            .into();
        let all = run.stdout + &run.stderr;
        assert!(all.contains("2J"), "{arguments}: {all}");
        assert!(
            !all.contains("\x1b[2J") && !all.contains(['\u{9b}', '\u{202e}', '\x07']),
            "{all:?}"
        );
    }
}
