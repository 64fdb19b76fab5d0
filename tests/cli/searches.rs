//! `explore`, `verify` and `check --confirm`: statuses, traces and their pictures.

use expect_test::expect;

use crate::sandbox::{RACY, Sandbox, items};

#[test]
fn explore_marks_what_sc_cannot_produce() {
    let sandbox = Sandbox::new(&[("a.orf", &format!("{RACY}exists !left.saw && !right.saw;"))]);
    let report = sandbox.orf("explore a.orf").exits(0).stdout;
    // The first line counts states, which is the explorer's business.
    expect![[r#"
        4 outcomes, 1 that SC cannot produce
          left.saw=0  right.saw=0  ← not on SC
          left.saw=0  right.saw=1
          left.saw=1  right.saw=0
          left.saw=1  right.saw=1

        exists !left.saw && !right.saw: yes, by left.saw=0, right.saw=0

          #  line    left           right               buffer
          1     5  ┌ write x = 1                        [x=1]
          2     6  │ read y = 0
          3    10  │                write y = 1, flush
          4    11  │                read x = 0
          5     5  └ flush x = 1                        []

        The search is complete: no assertion fails and no thread hangs.
    "#]]
    .assert_eq(report.split_once("\n\n").unwrap().1);
    assert!(!sandbox.orf("explore a.orf --model sc").exits(0).stdout.contains("not on SC"));
}

#[test]
fn each_kind_of_finding_fails_the_run_and_has_a_trace() {
    for (text, title) in [
        (format!("{RACY}forall left.saw || right.saw;"), "violated"),
        ("shared x;\nthread a { x = 1; }\nthread b { assert(x); }".to_owned(), "assertion failed"),
        ("shared x;\nthread a { while !x {} }".to_owned(), "a waits for ever"),
    ] {
        let sandbox = Sandbox::new(&[("a.orf", &text)]);
        sandbox.orf("explore a.orf").exits(1).says(title);
        let traces = sandbox.orf("explore a.orf --format json").exits(1).json()["traces"].take();
        assert!(traces[0]["title"].as_str().unwrap().contains(title));
        assert!(!items(&traces[0]["steps"]).is_empty());
    }
}

#[test]
fn an_object_that_is_merely_not_linearizable_passes() {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    let run = sandbox.orf("verify tests/models/late_release.orf").exits(0);
    run.says("is not linearizable")
        .says("The same steps in a linearizable order")
        .says("Verified.");
    sandbox.orf("verify tests/models/two_registers.orf").exits(1).says("without race freedom");
}

#[test]
fn a_counterexample_fits_the_width() {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    for width in [80, 100] {
        let run = sandbox.shell(&format!(
            "cd tests/models; COLUMNS={width} orf check --confirm release_then_read.orf"
        ));
        let counterexample = run.stdout.split_once("confirmed:").unwrap().1;
        assert!(counterexample.contains("← stale read") && counterexample.contains("← late flush"));
        assert!(
            counterexample.lines().all(|line| line.chars().count() <= width),
            "{counterexample}"
        );
    }
}

#[test]
fn a_trace_exports_as_json_and_as_pictures_in_which_source_stays_text() {
    let sandbox = Sandbox::new(&[("a.orf", &RACY.replace("x = 1;", "x = 1; // <script>&"))]);
    for name in ["out.json", "out.svg", "out.html"] {
        sandbox.orf(&format!("check --confirm --trace {name}")).exits(1);
    }
    let exported: serde_json::Value = serde_json::from_str(&sandbox.read("out.json")).unwrap();
    let report = sandbox.orf("check --confirm --format json").json();
    assert_eq!(exported["traces"][0], report["diagnostics"][0]["races"][0]["trace"]);
    let marks: Vec<_> = items(&exported["traces"][0]["steps"])
        .iter()
        .filter_map(|it| it["mark"].as_str())
        .collect();
    assert_eq!(marks, ["buffered-write", "overtakes", "stale", "late-flush"]);
    for picture in [sandbox.read("out.svg"), sandbox.read("out.html")] {
        assert!(picture.contains("&lt;script&gt;&amp;") && !picture.contains("<script"));
        assert!(picture.contains("late flush") && picture.contains(r#"class="edge closing""#));
    }
    sandbox.orf("check --confirm --trace absent/out.svg").exits(2).says("cannot write it");
}

#[test]
fn the_number_of_jobs_changes_no_report() {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    for command in ["check --confirm", "explore", "verify"] {
        let run = |jobs| {
            sandbox.orf(&format!("{command} tests/models/peterson_unfenced.orf --jobs {jobs}"))
        };
        assert_eq!(run(1), run(3));
    }
}
