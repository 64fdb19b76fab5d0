//! `orf litmus`: lists, order and statuses. The library tests the instructions.

use crate::sandbox::{LITMUS, Run, Sandbox};

fn named(name: &str) -> String {
    LITMUS.replace("SB", name)
}

fn names(run: &Run) -> Vec<&str> {
    run.stdout.lines().filter_map(|line| line.strip_prefix("Test ")?.split(' ').next()).collect()
}

#[test]
fn reports_come_in_argument_order_through_nested_lists() {
    let sandbox = Sandbox::new(&[
        ("z.litmus", &named("Z")),
        ("set/a.litmus", &named("--")),
        ("set/@all", "# comment\r\na.litmus\r\n\r\nmore/@all\r\n"),
        ("set/more/@all", "../../z.litmus"),
        ("list.txt", &"z.litmus\nset/a.litmus\n".repeat(200)),
    ]);
    assert_eq!(names(&sandbox.orf("litmus z.litmus set/@all").exits(0)), ["Z", "a", "Z"]);
    assert_eq!(names(&sandbox.orf("litmus @list.txt --jobs 3").exits(0)), ["Z", "a"].repeat(200));
}

#[test]
fn a_bad_test_is_named_and_the_others_still_run() {
    let sandbox = Sandbox::new(&[
        ("arm.litmus", &LITMUS.replace("X86", "AArch64")),
        ("odd.litmus", &LITMUS.replace("MOV [y]", "PUSH [y]")),
        ("good.litmus", LITMUS),
        ("@loop", "@loop"),
    ]);
    let run = sandbox.orf("litmus arm.litmus odd.litmus @loop absent.litmus good.litmus").exits(2);
    assert_eq!(names(&run), ["SB"]);
    run.says("arm.litmus:1:1: the architecture is `AArch64`")
        .says("odd.litmus:4:16: unknown instruction `PUSH`")
        .says("@loop: it lists itself")
        .says("absent.litmus: cannot read it");
}

#[test]
fn only_a_broken_requirement_fails_the_run() {
    let sandbox = Sandbox::new(&[
        ("may.litmus", LITMUS),
        ("not.litmus", &LITMUS.replace("exists", "~exists")),
    ]);
    sandbox.orf("litmus may.litmus").exits(0).says("Observation SB Sometimes");
    sandbox.orf("litmus may.litmus not.litmus --model sc").exits(0).says("Observation SB Never");
    sandbox.orf("litmus not.litmus").exits(1);
}
