//! `orf.toml` and the flags that override it.

use crate::sandbox::{RACY_C, Sandbox};

/// Message passing: a race on PSO only.
const PUBLISH: &str = "shared data;\nshared ready;
thread a { data = 1; ready = 1; }\nthread b { if ready { assert(data); } }\n";

#[test]
fn the_nearest_file_above_applies_and_a_flag_wins() {
    let sandbox = Sandbox::new(&[
        ("orf.toml", "model = 'pso'"),
        ("deep/er/a.orf", PUBLISH),
        ("own/orf.toml", ""),
        ("own/a.orf", PUBLISH),
    ]);
    assert_eq!(
        sandbox.orf("check --format json").diagnostics(),
        ["deep/er/a.orf:3 warning o-race"]
    );
    sandbox.shell("cd deep/er && orf explore a.orf").exits(1).says("on PSO");
    sandbox.orf("check --model tso").exits(0);
    sandbox.orf("explore deep/er/a.orf --model sc").exits(0);
}

#[test]
fn a_misspelt_setting_stops_the_run() {
    let sandbox = Sandbox::new(&[("orf.toml", "\nstrcit = true"), ("a.orf", PUBLISH)]);
    sandbox
        .orf("check")
        .exits(2)
        .says("orf.toml:2:1: unknown setting `strcit`; did you mean `strict`?");
}

#[test]
fn strict_raises_relies_on_fifo() {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    let check = "check tests/models/double_checked_unfenced.orf";
    sandbox.orf(check).exits(0).says("note[relies-on-fifo]");
    sandbox.orf(&format!("{check} --strict")).exits(1).says("warning[relies-on-fifo]");
    sandbox.write("orf.toml", "strict = true");
    sandbox.orf(check).exits(1);
}

#[test]
fn a_define_overrides_a_const_and_must_name_one() {
    let sandbox = Sandbox::new(&[
        ("size.orf", "const SIZE = 1;"),
        ("a.orf", "import \"size.orf\";\nshared x = SIZE;\nthread t {}"),
    ]);
    let value = |flags| {
        sandbox.orf(&format!("explore a.orf --format json {flags}")).json()["outcomes"][0]["x"]
            .take()
    };
    assert_eq!(value(""), 1);
    sandbox.write("orf.toml", "defines = { SIZE = 2, FOR_ANOTHER_FILE = 1 }");
    assert_eq!(value(""), 2);
    assert_eq!(value("-DSIZE=-3"), -3);
    sandbox
        .orf("explore a.orf -D SIZ=3")
        .exits(2)
        .says("no const of that name; did you mean `SIZE`?");
}

#[test]
fn a_function_declared_sync_clears_a_race() {
    let sandbox =
        Sandbox::new(&[("a.c", &RACY_C.replace("    return", "    drain();\n    return"))]);
    sandbox.orf("check").exits(1);
    sandbox.write("orf.toml", "[functions]\nsync = ['drain']");
    sandbox.orf("check").exits(0);
}
