//! Files as people save them give the clean file's result, and keep their form when rewritten.

use std::fs;
use std::os::unix::fs::symlink;

use crate::sandbox::{LITMUS, ORF, RACY, RACY_C, Run, Sandbox};

type Save = fn(&str) -> Vec<u8>;

const FORMS: [(&str, Save); 10] = [
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("lone CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("    ", "\t").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("unmarked UTF-16 with CRLF", |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)),
    ("Latin-1", |text| text.chars().map(|character| character as u8).collect()),
    ("Shift JIS", |text| {
        text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&b"\x93\xfa\x81\x40"[..])
    }),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn commented(text: &str) -> String {
    text.replacen('\n', " // café au lait\n", 2)
}

/// Runs `command` on the clean file and on each form of it.
fn assert_same_in_every_form(
    name: &str,
    text: &str,
    command: &str,
    result: impl Fn(Run) -> String,
) {
    let sandbox = Sandbox::new(&[(name, text), ("other.orf", RACY)]);
    let clean = result(sandbox.orf(command));
    for (form, save) in FORMS {
        sandbox.write(name, save(text));
        assert_eq!(result(sandbox.orf(command)), clean, "{name} with {form}");
    }
}

#[test]
fn every_kind_of_file_reads_the_same_in_every_form() {
    let warnings = |run: Run| run.exits(1).diagnostics().join("\n");
    assert_same_in_every_form("a.orf", &commented(RACY), "check a.orf --format json", warnings);
    assert_same_in_every_form("a.c", &commented(RACY_C), "check a.c --format json", warnings);
    let rust = include_str!("../source/job-board/bug.rs").replace(|it: char| !it.is_ascii(), "");
    assert_same_in_every_form("a.rs", &commented(&rust), "check a.rs --format json", warnings);
    let test = LITMUS.replace("{ x", "(* café au lait *)\n{ x");
    assert_same_in_every_form("a.litmus", &test, "litmus a.litmus --format json", |run| {
        run.exits(0).stdout
    });
    let settings = "# café au lait\nmodel = 'pso'\n";
    assert_same_in_every_form("orf.toml", settings, "explore other.orf", |run| {
        run.says("on PSO").stdout
    });
}

#[test]
fn the_text_report_shows_the_same_lines_whatever_ends_them() {
    let sandbox = Sandbox::new(&[("a.orf", RACY)]);
    let clean = sandbox.orf("check --confirm");
    for line_end in ["\r\n", "\r"] {
        sandbox.write("a.orf", RACY.replace('\n', line_end));
        assert_eq!(sandbox.orf("check --confirm"), clean);
    }
}

#[test]
fn a_rewritten_file_keeps_its_form() {
    let untidy = commented(RACY).replace("x = 1", "x=1");
    for (command, name, text) in
        [("fix", "a.orf", &untidy), ("fix", "a.c", &commented(RACY_C)), ("fmt", "a.orf", &untidy)]
    {
        let sandbox = Sandbox::new(&[(name, text)]);
        sandbox.orf(command).exits(0);
        let rewritten = sandbox.read(name);
        assert_ne!(&rewritten, text);
        // Indentation and the final newline are the formatter's to change.
        let is_style = |form: &str| command == "fmt" && matches!(form, "tabs" | "no final newline");
        for (form, save) in FORMS.into_iter().filter(|(form, _)| !is_style(form)) {
            sandbox.write(name, save(text));
            sandbox.orf(command).exits(0);
            assert_eq!(
                fs::read(sandbox.path(name)).unwrap(),
                save(&rewritten),
                "{command} {name} with {form}"
            );
        }
    }
}

#[test]
fn names_and_paths_need_not_be_ascii() {
    let path = "mes modèles [2]/été (1).orf";
    let (cells, threads) = RACY.split_once("\n\n").unwrap();
    let renamed = |text: &str| text.replace('x', "größe").replace("left", "左");
    let sandbox = Sandbox::new(&[("mes modèles [2]/ü.orf", &renamed(cells))]);
    sandbox.write(path, format!("import \"ü.orf\";\n{}", renamed(threads)));
    let run: Run = sandbox.command(ORF).args(["check", "--confirm", path]).output().unwrap().into();
    run.exits(1).says(&format!("{path}:3:5")).says("read größe = 0");
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_the_rest_are_checked() {
    let sandbox =
        Sandbox::new(&[("racy.orf", RACY), ("binary.c", "\x7fELF\0\0\0\0"), ("dir/empty.orf", "")]);
    symlink("..", sandbox.path("dir/up")).unwrap();
    symlink("self.orf", sandbox.path("self.orf")).unwrap();
    symlink("nowhere", sandbox.path("dangling.rs")).unwrap();
    symlink("nowhere", sandbox.path("irrelevant")).unwrap();
    symlink("racy.orf", sandbox.path("alias.orf")).unwrap();
    fs::File::create(sandbox.path("huge.orf")).unwrap().set_len(1 << 30).unwrap();
    sandbox.shell("mkfifo pipe.c").exits(0);
    let run = sandbox.orf("check --format json").exits(2);
    assert_eq!(run.diagnostics(), ["racy.orf:5 warning o-race", "racy.orf:10 warning o-race"]);
    assert_eq!(run.json()["errors"].as_array().unwrap().len(), 6);
    run.says("binary.c: it is a binary file")
        .says("dir/up: it is a symbolic link to a folder that holds it")
        .says("self.orf: cannot read it")
        .says("dangling.rs: cannot read it")
        .says("huge.orf: it is larger than the limit")
        .says("pipe.c: it is not a regular file");
}
