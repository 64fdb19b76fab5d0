//! What lowered programs do, and where their gaps are.

use expect_test::expect;

use super::linked;
use crate::MemoryModel;
use crate::explore::{Budget, explore};
use crate::fixture::Fixture;
use crate::ir::Op;

/// The outcomes under SC, then the lines that fail.
fn run_fixture(fixture: &Fixture) -> String {
    let model = fixture.analysis().model(fixture.files[0]).unwrap();
    let result = explore(&model, MemoryModel::Sc, &Budget::default());
    let outcomes = result.outcomes.iter().map(|values| {
        let pairs = result.names.iter().zip(values).map(|(name, value)| format!("{name}={value}"));
        let mut pairs: Vec<String> = pairs.collect();
        pairs.sort();
        pairs.join(" ")
    });
    let failures =
        result.failures.iter().map(|it| format!("fails at {}", model.files().line(it.span)));
    outcomes.chain(failures).collect::<Vec<_>>().join("; ")
}

fn run(text: &str) -> String {
    run_fixture(&Fixture::new(text))
}

/// `note(d)` appends the digit to `log`, and gives it back.
fn logged(body: &str) -> String {
    run(&format!(
        "shared log; shared a[4]; fn note(d) {{ log = log * 10 + d; return d; }}\nthread t {{ {body} }} exists log;"
    ))
}

#[test]
fn operators_bind_as_documented() {
    for (expression, value) in [
        ("1 + 2 * 3 - 4", 3),
        ("7 - 2 - 1", 4),
        ("6 & 3 == 2", 1),
        ("1 | 2 ^ 3 & 5", 3),
        ("1 || 0 && 0", 1),
        ("3 > 2 > 1", 0),
        ("-7 / 2 * 10 + -7 % 2", -31),
        ("!5 + !null + true + (2 && 3)", 3),
        ("0x7fff_ffff_ffff_ffff + 1 == -9223372036854775808", 1),
        ("0xFFFFFFFFFFFFFFFF", -1),
    ] {
        let text =
            format!("const C = {expression}; shared c = C; thread t {{ let v = {expression}; }}");
        assert_eq!(run(&text), format!("c={value} t.v={value}"), "{expression}");
    }
}

#[test]
fn evaluation_goes_left_to_right() {
    assert_eq!(logged("a[note(1)] = note(2) + note(3) * note(4);"), "log=1234");
    assert_eq!(logged("cas(a[note(1)], note(2), note(3));"), "log=123");
    assert_eq!(
        logged("let (x, y) = (note(1), note(2)); (x, y) = (y, x); note(x); note(y);"),
        "log=1221"
    );
    assert_eq!(logged("log = log + note(5) + log;"), "log=10");
}

#[test]
fn logic_short_circuits() {
    assert_eq!(logged("note(1) || note(2); let x = note(0) && note(3); note(x + 7);"), "log=107");
    assert_eq!(
        logged("if !(note(1) && note(0)) || note(2) { note(note(3) && note(4)); }"),
        "log=10341"
    );
    assert_eq!(logged("let zero = 0; let x = zero && 1 / zero; note(1 || a[9]);"), "log=1");
}

#[test]
fn a_division_by_zero_fails_in_order_at_its_line() {
    let text =
        "fn stop() { assume(false); }\nthread t { let z = 0;\nlet v = 1 +\n1 / z + stop(); }";
    assert_eq!(run(text), "fails at 4");
    assert_eq!(run(&text.replace("1 / z + stop()", "stop() + 1 / z")), "");
    assert_eq!(run("thread t {\n1 % 0; }"), "fails at 2");
}

#[test]
fn loops() {
    assert_eq!(logged("for i in note(1)..note(4) { note(i); }"), "log=14123");
    assert_eq!(logged("let n = 3; for i in 1..n { n = 9; note(i); i = 7; }"), "log=12");
    assert_eq!(
        logged("for i in 1..9 { if i == 2 { continue; } if i == 4 { break; } note(i); }"),
        "log=13"
    );
    assert_eq!(
        logged("for i in 2..2 { note(1); } while log < 10 { note(2); } loop { break; }"),
        "log=22"
    );
    assert_eq!(
        logged(
            "for i in 0..3 { if i == 0 { note(1); } else if i == 1 { note(2); } else { note(3); } }"
        ),
        "log=123"
    );
}

#[test]
fn every_way_out_of_locked_ends_the_step() {
    for leave in [
        "loop { locked { locked { x = 1; break; } } }",
        "for i in 0..1 { locked { x = 1; continue; } }",
        "set();",
    ] {
        let text = format!(
            "shared x; fn set() {{ locked {{ x = 1; return; }} }} thread t {{ {leave} x = 2; }} thread u {{ let v = x; }} exists u.v;"
        );
        assert_eq!(run(&text), "u.v=0; u.v=1; u.v=2", "{leave}");
    }
}

#[test]
fn an_outcome_holds_top_level_locals_and_cells() {
    let text = "shared s[2] = 5; object O { shared f; } shared o: O;
        thread t[2] { let a = 1; let a = a + tid; let (_, b) = (0, 3); { let a = 9; } if tid { return; } let c = 4; }";
    assert_eq!(run(text), "s[0]=5 s[1]=5 t[0].a=1 t[0].b=3 t[0].c=4 t[1].a=2 t[1].b=3 t[1].c=0");
    assert_eq!(
        run(&format!("{text} const I = 1; forall t[I].a == s[I - 1] + s[0];")),
        "s[0]=5 t[1].a=2"
    );
}

#[test]
fn values_pass_through_calls() {
    let text = "
        object Inner { shared v; op set(x) { v = x; } op get() { return (v, twice(v)); } }
        object Outer { shared parts[2]: Inner; op fill() { parts[1].set(3); return get(); } op get() { return parts[1].get(); } }
        shared outer: Outer;
        fn twice(x) { return x * 2; }
        fn nothing() {}
        thread t { let (a, b) = outer.fill(); let c = nothing() + barrier() + 1; }";
    assert_eq!(run(text), "t.a=3 t.b=6 t.c=1");
}

#[test]
fn most_keywords_can_be_names() {
    let text = "shared locked; shared in = 2; object O { shared swap; op swap(v) { return swap(swap, v); } } shared object: O;
        thread thread { let spec = 1; for op in 0..in { locked = locked + op; } if spec { object.swap(locked); } let exists = object.swap(0); }";
    assert_eq!(run(text), "in=2 locked=1 thread.exists=1 thread.spec=1");
}

#[test]
fn defines_override_consts_in_every_file() {
    let text = "import \"a.orf\"; import \"b.orf\"; shared x = M; thread t[N - 5] {} thread u {}
//- a.orf
import \"b.orf\"; const M = N * 2; thread absent { assert(false); } exists 1;
//- b.orf
const N = 7;";
    let fixture = Fixture::new(text).with(|settings| _ = settings.defines.insert("N".into(), 5));
    assert_eq!(run_fixture(&fixture), "x=10");
}

#[test]
fn a_constant_condition_has_one_edge() {
    let fixture =
        Fixture::new("const ON = 1; shared x; fn f() { while ON { if !ON { x = 1; } } x = 2; }");
    let instrs = &linked(&fixture).program.functions[0].body.instrs;
    assert!(instrs.iter().all(|instr| matches!(instr.op, Op::Jump(_) | Op::Gap(_))));
}

#[test]
fn gaps() {
    let fixture = Fixture::new(
        "shared x; fn f() { g(); let a = g(); x = g(); while g() { break; } return g(); } fn g() {}",
    );
    let function = &linked(&fixture).program.functions[0];
    let gaps = function.body.instrs.iter().filter_map(|instr| match instr.op {
        Op::Gap(gap) => Some(format!(
            "{gap:?} {}\n",
            &fixture.text()[instr.range + function.span.range.start()]
        )),
        _ => None,
    });
    expect![[r#"
        BeforeStatement g();
        AfterStatement g();
        AfterStatement let a = g();
        AfterExpression g()
        AfterStatement x = g();
        AfterExpression g()
        BeforeStatement break;
        AfterStatement while g() { break; }
        AfterExpression g()
    "#]]
    .assert_eq(&gaps.collect::<String>());
}
