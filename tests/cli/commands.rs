//! Usage, output streams, and the small commands.

use std::io;
use std::process::Stdio;

use crate::sandbox::{LITMUS, ORF, RACY, RACY_C, Run, Sandbox};

#[test]
fn bad_usage_is_status_2() {
    let sandbox = Sandbox::new(&[("a.orf", RACY), ("a.c", RACY_C), ("library.orf", "fn f() {}")]);
    for (arguments, cause) in [
        ("", "Usage"),
        ("check --model sc", "possible values: tso, pso"),
        ("litmus --model rs a.litmus", "possible values: sc, tso, pso"),
        ("explore a.orf --format sarif", "possible values: text, json"),
        ("explore a.orf --jobs 0", "--jobs"),
        ("explore a.orf --timeout nan", "seconds above 0"),
        ("explore a.orf -D N=five", "`five` is not a 64-bit integer"),
        ("explore a.orf --trace out.png", ".html, .svg or .json"),
        ("check --trace out.svg", "--confirm"),
        ("explore .", "is a folder"),
        ("explore a.c", "is not a .orf model"),
        ("verify library.orf", "has no thread to run"),
        ("extract a.orf", "it is a model already"),
        ("explain o-rase", "'o-race'"),
    ] {
        assert_eq!(sandbox.orf(arguments).exits(2).says(cause).stdout, "");
    }
}

#[test]
fn a_model_s_errors_stop_each_command_that_needs_all_of_it() {
    let sandbox = Sandbox::new(&[("a.orf", &RACY.replace("= y", "= why"))]);
    for command in ["facts", "explore", "verify", "fix"] {
        sandbox
            .orf(&format!("{command} a.orf"))
            .exits(2)
            .says("error[unknown-name]")
            .says("a.orf:6:15");
    }
    assert!(!sandbox.read("a.orf").contains("barrier"));
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_disk_is() {
    let sandbox = Sandbox::new(&[("a.orf", RACY), ("a.litmus", LITMUS)]);
    for (arguments, status) in [
        ("check", 1),
        ("fix --diff", 1),
        ("explore a.orf", 0),
        ("litmus a.litmus", 0),
        ("completions zsh", 0),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(ORF);
        let run: Run =
            command.args(arguments.split(' ')).stdout(Stdio::from(writer)).output().unwrap().into();
        assert_eq!(run.exits(status).stderr, "");
    }
    if cfg!(target_os = "linux") {
        sandbox.shell("orf check >/dev/full").exits(2).says("cannot write the output");
    }
}

#[test]
fn colours_only_come_when_asked_for_in_a_pipe() {
    let sandbox = Sandbox::new(&[("a.orf", RACY)]);
    assert!(!sandbox.orf("check --confirm").stdout.contains('\x1b'));
    assert!(sandbox.orf("check --confirm --color always").stdout.contains('\x1b'));
}

#[test]
fn the_completion_script_completes_in_bash() {
    let script = r#"eval "$(orf completions bash)"
        COMP_WORDS=(orf explore --model r); COMP_CWORD=3; _orf orf r --model; echo "${COMPREPLY[@]}""#;
    let run: Run = Sandbox::new(&[]).command("bash").args(["-c", script]).output().unwrap().into();
    assert_eq!(run.exits(0).stdout, "rs\n");
}

#[test]
fn an_extracted_model_has_the_race() {
    let sandbox = Sandbox::new(&[("a.c", RACY_C)]);
    sandbox.orf("extract a.c").exits(0).says("first of 2 races").says("thread");
    sandbox.orf("extract a.c:10 -o model.orf").exits(0);
    sandbox.orf("check --confirm model.orf").exits(1).says("confirmed:");
    sandbox.orf("extract a.c --line 2").exits(2).says("no race warning on line 2");
}
