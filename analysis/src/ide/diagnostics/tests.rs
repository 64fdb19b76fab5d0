use expect_test::expect;

use crate::MemoryModel;
use crate::fixture::{Fixture, check};
use crate::ide::{Code, Severity};

/// `left`, from line 2, against a thread that writes `y` and then reads `x`.
fn against_right(left: &str) -> Fixture {
    let right = "shared x; shared y; shared z; thread right { swap(y, 1); let saw = x; }";
    Fixture::new(&format!("{right}{left}"))
}

#[test]
fn a_warning_names_both_sides() {
    let fixture = against_right("\nthread left {\n x = 1;\n let a = y;\n let b = y;\n}");
    let [warning] = &fixture.diagnostics()[..] else { panic!("one warning for one write") };
    let files = fixture.analysis().files();
    let related =
        warning.related.iter().map(|r| format!("\n{}: {}", files.text(r.span), r.message));
    expect![[r#"
        the write to `x` may still be buffered when line 4 reads `y`. Thread `right` could then write `y` and still see the old `x`. One more operation may overtake it.
        y: this reads `y` ahead of the write
        y: this reads `y` ahead of the write
        swap(y, 1): thread `right` writes `y`
        x: thread `right` reads `x` before the write arrives"#]].assert_eq(&(warning.message.clone() + &related.collect::<String>()));
}

#[test]
fn writes_stay_pending_through_calls_branches_and_loops() {
    against_right(
        "
fn store() { x = 1; } //~ o-race by 4
fn maybe_sync(c) { if c { barrier(); } }
fn load() { return y; }
thread left { store(); maybe_sync(choose(0, 2)); load(); }
thread looping {
    for i in 0..2 {
        let a = y;
        x = 2; //~ o-race by 8
    }
}",
    )
    .check();
}

#[test]
fn every_kind_of_sync_ends_a_pending_write() {
    for sync in ["barrier();", "cas(z, 0, 1);", "fetch_add(z, 1);", "locked {}", "sync();"] {
        let helper = "fn sync() { swap(z, 0); }";
        against_right(&format!("{helper} thread left {{ x = 1; {sync} let a = y; }}")).check();
    }
    against_right("fn f() { x = 1; let a = y; } thread left { locked { f(); } }").check();
}

#[test]
fn a_call_returns_only_to_its_own_caller() {
    against_right("fn idle() {} thread a { x = 1; idle(); } thread b { idle(); let a = y; }")
        .check();
}

#[test]
fn no_warning_unless_other_threads_can_close_the_cycle() {
    let left = "shared x; shared y; shared z; thread left { x = 1; let a = y; }";
    for others in [
        "",
        "thread right { let a = x; y = 1; }",
        "thread right { let a = y; let b = x; }",
        "thread right { let a = y; let b = x; y = 1; }",
        "thread p { y = 1; } thread q { let a = z; let b = x; }",
        "fn unused() { swap(y, 1); let a = x; }",
    ] {
        check(&format!("{left}\n{others}"));
    }
    for others in [
        "thread right { y = 1; x = 2; }",
        "thread right { loop { let a = x; swap(y, 1); } }",
        "thread right { locked { let a = x; y = 1; } }",
        "thread right[2] { let a = y; let b = x; y = 1; }",
        "thread p { y = 1; z = 1; } thread q { let a = z; let b = x; }",
    ] {
        check(&format!("{left} //~ o-race\n{others}"));
    }
}

#[test]
fn a_thread_reads_its_own_write_back() {
    check("shared x; thread t[2] { x = 1; let a = x; }");
    check("shared x[3]; thread t[3] { x[tid] = 1; let a = x[tid]; }");
    check("shared x[3]; shared y[3]; thread t[3] { x[tid] = 1; let a = y[tid]; y[tid] = 1; }");
    check("shared x[2]; thread t[2] { x[tid] = 1; let a = x[1 - tid]; } //~ o-race");
}

#[test]
fn constant_indices_and_instances_are_told_apart() {
    check("shared a[3]; thread l { a[0] = 1; let r = a[1]; } thread m { a[1] = 1; let r = a[2]; }");
    check(
        "object R { shared v; op set() { v = 1; } op get() { return v; } }
         shared a: R; shared b: R; shared c: R;
         thread l { a.set(); b.get(); } thread m { b.set(); c.get(); }",
    );
}

#[test]
fn a_library_runs_each_uncalled_function_on_many_threads() {
    check(
        "shared x; shared y;
         fn post() { x = 1; return y; } //~ o-race
         fn wait() { swap(y, 1); return x; }",
    );
}

#[test]
fn a_warning_stands_in_the_file_of_its_write() {
    check(
        r#"
//- main.orf
import "lib.orf";
thread left { announce(); let a = y; }
thread right { swap(y, 1); let a = x; }
//- lib.orf
shared x; shared y;
fn announce() { x = 1; } //~ o-race by 2
"#,
    );
}

#[test]
fn sixty_doublings_are_summarized_not_expanded() {
    let calls: String =
        (1..=70).map(|i| format!("fn f{i}() {{ f{0}(); f{0}(); }}\n", i - 1)).collect();
    against_right(&format!(
        "\nfn f0() {{ let a = y; x = 1; }} //~ o-race by 2\n{calls}thread t[2] {{ f70(); }}"
    ))
    .check();
}

const PUBLISH: &str = "
object R { shared v; op set() { v = 1; } op get() { return v; } }
shared data: R; shared ready: R;
thread consumer { ready.get(); data.get(); }
thread producer { data.set(); ready.set(); } //~ ";

#[test]
fn an_operation_that_only_fifo_saves_is_a_race_on_pso() {
    let tso = Fixture::new(&format!("{PUBLISH}relies-on-fifo"));
    tso.check();
    assert_eq!(tso.diagnostics()[0].severity, Severity::Information);
    assert_eq!(tso.with(|s| s.strict = true).diagnostics()[0].severity, Severity::Warning);
    Fixture::new(&format!("{PUBLISH}o-race")).with(|s| s.model = MemoryModel::Pso).check();
}

#[test]
fn interference_needs_a_second_party_and_a_write() {
    let object = |access| {
        format!("shared g; object O {{ op run() {{ {access} }} }} shared a: O; shared b[2]: O;")
    };
    for (access, client, mark) in [
        ("g = 1;", "a.run(); a.run();", ""),
        ("return g;", "a.run(); b[0].run();", ""),
        ("swap(g, 1);", "a.run(); b[0].run();", "//~ interference"),
        ("swap(g, 1);", "b[tid].run();", "//~ interference"),
        ("return g;", "a.run(); swap(g, 1);", "//~ interference"),
    ] {
        check(&format!("{} {mark}\nthread t[2] {{ {client} }}", object(access)));
    }
}

#[test]
fn a_field_instance_is_inside_its_owner_and_a_global_one_is_not() {
    let inner = "object Inner { shared v; op bump() { fetch_add(v, 1); } } shared global: Inner;";
    let threads = "shared o: Outer; thread t[2] { o.run(); global.bump(); }";
    check(&format!(
        "{inner} object Outer {{ shared own: Inner; op run() {{ own.bump(); }} }} {threads}"
    ));
    check(&format!(
        "{inner}\nobject Outer {{ op run() {{ global.bump(); }} }} //~ interference\n{threads}"
    ));
}

#[test]
fn a_barrier_is_redundant_only_if_no_caller_can_have_a_write_buffered() {
    let mut fixture = Fixture::new(
        "shared x;
fn needed() { barrier(); }
fn exported() { barrier(); }
thread t {
    barrier(); //~ redundant-barrier
    needed();
    x = 1;
    needed();
    barrier(); //~ redundant-barrier
}",
    );
    fixture.check();
    fixture.apply(&fixture.diagnostics()[0].fixes[0].edits);
    assert!(fixture.text().contains("thread t {\n    //~ redundant-barrier\n    needed();"));
}

#[test]
fn an_allow_silences_one_write() {
    against_right(
        "
thread left {
    x = 1; // orf: allow(o-race) on its line
    // orf: allow(o-race) above it,
    // in two lines
    x = 2;
    x = 3; //~ o-race
    let a = y; // orf: allow(o-race) not a write //~ unused-allow
    // orf: allow(orace) misspelt //~ unused-allow
}",
    )
    .check();
}

#[test]
fn removing_an_unused_allow_takes_its_line() {
    let mut fixture =
        Fixture::new("thread t {\r\n    // orf: allow(o-race) old\r\n    let a = 1;\r\n}");
    fixture.apply(&fixture.diagnostics()[0].fixes[0].edits);
    assert_eq!(fixture.text(), "thread t {\r\n    let a = 1;\r\n}");
}

#[test]
fn a_half_typed_line_leaves_other_warnings_in_place() {
    for typed in ["let a = ", "if x {", "foo(1, ", "x = (y +", "lock."] {
        let fixture = against_right(&format!(
            "\nfn f() {{\n    {typed}\n}}\nthread left {{ x = 1; let a = y; }}"
        ));
        let codes: Vec<Code> = fixture.diagnostics().iter().map(|d| d.code).collect();
        assert!(
            codes.contains(&Code::Syntax) && codes.contains(&Code::ORace),
            "{typed}: {codes:?}"
        );
    }
}

#[test]
fn each_race_page_shows_its_own_diagnostic() {
    let codes = [
        Code::ORace,
        Code::Interference,
        Code::ReliesOnFifo,
        Code::RedundantBarrier,
        Code::UnusedAllow,
    ];
    for code in codes {
        let (_, example) = code.explanation().split_once("```orf\n").unwrap();
        let found = Fixture::new(example.split_once("```").unwrap().0).diagnostics();
        assert_eq!(found.iter().map(|d| d.code).collect::<Vec<_>>(), [code]);
    }
}
