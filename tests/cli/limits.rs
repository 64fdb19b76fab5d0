//! Past a limit the refusal is quick and clear. Each run has a cap on memory and processor time.

use std::time::Duration;
use std::{fs, thread};

use crate::sandbox::{ORF, RACY, Run, Sandbox};

const ENDLESS_COUNTER: &str = "shared n;\nthread t { loop { fetch_add(n, 1); } }\n";

/// A run that passes the caps is ended by a signal, and so has no status.
fn capped(name: &str, text: &str, arguments: &str) -> Run {
    let script = format!("ulimit -t 30; ulimit -d 800000; exec orf {arguments} {name}");
    let run = Sandbox::new(&[(name, text)]).shell(&script);
    assert!(run.stdout.len() + run.stderr.len() < 20_000, "a refusal is short");
    run
}

fn nested(depth: usize) -> String {
    format!("{}1{}", "(".repeat(depth), ")".repeat(depth))
}

/// Sixty functions, of which each calls the one before it twice.
fn doubling(keyword: &str, first: &str) -> String {
    let function = |n| format!("{keyword} f{n}() {{ f{0}(); f{0}(); }}\n", n - 1);
    format!("{keyword} f0() {{ {first} }}\n{}", (1..=60).map(function).collect::<String>())
}

#[test]
fn a_model_past_a_limit_is_refused() {
    for text in [
        format!("thread t {{ let a = {}; }}", nested(200_000)),
        format!("thread t {{ let a = 1{}; }}", " + 1".repeat(200_000)),
        format!("thread t {}{}", "{ if 1 ".repeat(100_000), "{}"),
        "shared cells[4000000000];\nthread t {}".to_owned(),
        "thread t[1000000000] {}".to_owned(),
    ] {
        for command in ["check", "explore"] {
            capped("a.orf", &text, command).exits(2).says("error[limit]");
        }
    }
    capped("a.orf", &format!("thread t {{ let a = {}; }}", nested(200_000)), "fmt").exits(2);
}

#[test]
fn deeply_nested_source_code_crashes_nothing() {
    let expression = nested(200_000);
    for (name, text) in [
        ("a.c", format!("int f(void) {{ return {expression}; }}")),
        ("a.cpp", format!("#if {expression}\n#endif")),
        ("a.rs", format!("fn f() -> i32 {{ {expression} }}")),
    ] {
        let run = capped(name, &text, "check");
        assert!(matches!(run.status, Some(0 | 2)), "{run:?}");
    }
}

#[test]
fn calls_that_double_sixty_times_are_checked_but_not_searched() {
    let model =
        format!("shared x;\nshared y;\n{}thread t[2] {{ f60(); }}", doubling("fn", "x = y;"));
    capped("a.orf", &model, "check").exits(0);
    let run = capped("a.orf", &model, "explore --timeout 2 --max-memory 100").says("limit");
    assert!(matches!(run.status, Some(2 | 3)), "{run:?}");
    capped("a.orf", &model, "verify --timeout 2").exits(0).says("by the Composition theorem");
    let store = "__atomic_store_n(&x, __atomic_load_n(&y, 0), 0);";
    capped("a.c", &format!("int x, y;\n{}", doubling("void", store)), "check").exits(0);
}

#[test]
fn an_endless_search_says_which_limit_it_met() {
    for (text, flags, limit) in [
        (ENDLESS_COUNTER, "--timeout 0.2", "time"),
        (ENDLESS_COUNTER, "--max-memory 2", "memory"),
        (&RACY.replace("x = 1;", "for i in 0..8 { x = i; }"), "--max-buffer 4", "buffer-length"),
    ] {
        let report =
            capped("a.orf", text, &format!("explore --format json {flags}")).exits(3).json();
        assert_eq!((&report["complete"], &report["limit"]), (&false.into(), &limit.into()));
        let text =
            capped("a.orf", text, &format!("explore {flags}")).exits(3).says("Unknown:").stdout;
        assert!(!text.contains("no assertion fails") && !text.contains("safe"));
    }
}

#[test]
fn an_endless_local_loop_ends_the_search() {
    let counting = "thread t { let i = 0; while i >= 0 { i = i + 1; } }";
    capped("a.orf", counting, "explore --timeout 1").exits(3).says("Unknown:");
    capped("a.orf", "thread t { loop {} }", "explore").exits(1).says("hang");
}

#[test]
fn a_race_that_a_limit_leaves_undecided_stays_a_warning() {
    let never =
        RACY.replace("    y = 1;", "    while fetch_add(n, 1) >= 0 {}\n    y = 1;") + "shared n;";
    let run = capped("a.orf", &never, "check --confirm --timeout 0.2").exits(1);
    run.says("warning[o-race]").says("unknown:").says("time limit");
    let report = capped("a.orf", &never, "verify --format json --timeout 0.2").exits(3).json();
    assert!(report["race_free"].is_null());
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_gives_a_partial_report() {
    let sandbox = Sandbox::new(&[("a.orf", ENDLESS_COUNTER)]);
    let mut command = sandbox.command(ORF);
    command.args(["explore", "a.orf", "--timeout", "60"]).stdout(std::process::Stdio::piped());
    let child = command.spawn().unwrap();
    let catches_interrupt = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    for _ in (0..1000).take_while(|_| !catches_interrupt()) {
        thread::sleep(Duration::from_millis(20));
    }
    sandbox.shell(&format!("kill -INT {}", child.id())).exits(0);
    Run::from(child.wait_with_output().unwrap()).exits(3).says("the search was cancelled");
}
