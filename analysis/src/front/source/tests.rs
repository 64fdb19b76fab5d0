//! Resolution, lowering and linking, seen through the warnings that they lead to.

use crate::fixture::{Fixture, check, programs};

const PRELUDE: &str = "use std::sync::atomic::{AtomicBool, Ordering::*};
static A: AtomicBool = AtomicBool::new(false);
static B: AtomicBool = AtomicBool::new(false);
pub fn other() -> bool { B.store(true, SeqCst); A.load(SeqCst) }
struct Raise;
impl Drop for Raise { fn drop(&mut self) { A.store(true, Release); } }
";

fn program(items: &str) -> String {
    format!("//- a.rs\n{PRELUDE}{items}")
}

/// Whether `body` can load `B` while a store to `A` is buffered.
fn races(body: &str) -> bool {
    !Fixture::new(&program(&format!("pub fn f(c: bool) -> bool {{ {body} }}"))).races().is_empty()
}

#[test]
fn a_value_is_dropped_where_its_owner_ends() {
    for body in [
        "{ let _r = Raise; } B.load(Acquire)",
        "let r = Raise; drop(r); B.load(Acquire)",
        "Raise; B.load(Acquire)",
        "let _ = Raise; B.load(Acquire)",
        "loop { let _r = Some(Raise); if c { break; } } B.load(Acquire)",
        "fn eat(_r: Raise) {} eat(Raise); B.load(Acquire)",
        "let mut r = Raise; r = Raise; B.load(Acquire)",
        "struct Outer(u8, Raise); { let _o = Outer(0, Raise); } B.load(Acquire)",
    ] {
        assert!(races(body), "{body}");
    }
    for body in [
        "let _r = Raise; B.load(Acquire)",
        "{ let r = Raise; std::mem::forget(r); } B.load(Acquire)",
        "let _kept = { let r = Raise; r }; B.load(Acquire)",
        "let r = Raise; { let _s = &r; } B.load(Acquire)",
    ] {
        assert!(!races(body), "{body}");
    }
}

#[test]
fn control_flow_is_followed() {
    for body in [
        "'out: loop { loop { A.store(true, Release); break 'out; } } B.load(Acquire)",
        "(0..2).for_each(|_| A.store(true, Release)); B.load(Acquire)",
        "let put = || A.store(true, Release); put(); B.load(Acquire)",
        "A.store(true, if c { SeqCst } else { Release }); B.load(Acquire)",
        "AtomicBool::store(&A, true, Release); c && B.load(Acquire)",
        "A.store(true, Release); B.fetch_update(SeqCst, SeqCst, |b| b.then_some(false)).is_ok()",
    ] {
        assert!(races(body), "{body}");
    }
    for body in [
        "if c { A.store(true, Release); return true; } B.load(Acquire)",
        "if c { A.store(true, Release); panic!() } B.load(Acquire)",
        "match c { true => { A.store(true, Release); true } false => B.load(Acquire) }",
        "A.store(true, Release); std::thread::spawn(|| B.load(Acquire)); true",
        "A.store(true, Release); B.fetch_or(false, Relaxed)",
    ] {
        assert!(!races(body), "{body}");
    }
}

#[test]
fn goto_and_switch_are_followed() {
    check(
        "//- a.c
volatile int a, b;
int other(void) { b = 1; __sync_synchronize(); return a; }
int falls(int c) { switch (c) { case 0: a = 1; case 1: return b; } return 0; } //~ o-race by 3
int breaks(int c) { switch (c) { case 0: a = 1; break; default: return b; } return 0; }
int skips(int c) { a = 1; if (c) goto out; __sync_synchronize(); out: return b; } //~ o-race by 5
",
    );
}

#[test]
fn an_edit_in_a_body_lowers_that_body_alone() {
    let text = |body: &str| {
        format!("{PRELUDE}fn f() {{ {body} }}\nfn g() -> bool {{ f(); B.load(SeqCst) }}")
    };
    let mut fixture = Fixture::new(&format!("//- a.rs\n{}//- b.rs\nfn h() {{}}", text("")));
    assert_eq!(fixture.races(), []);
    let lowerings = |fixture: &Fixture| {
        let db = &fixture.analysis().db;
        super::kept_instances(db, super::Sources::new(db, fixture.unit())).lock().unwrap().lowerings
    };
    let before = lowerings(&fixture);
    fixture.analysis().db.take_executed();
    fixture.set("a.rs", &text("\nA.store(true, Release);"));
    assert_eq!(fixture.races().len(), 1);
    let executed = fixture.analysis().db.take_executed();
    let count = |query: &str| executed.iter().filter(|name| *name == query).count();
    assert_eq!((count("read"), count("index"), lowerings(&fixture) - before), (1, 0, 1));
}

#[test]
fn expansion_is_bounded() {
    let doubling: String = (1..60)
        .map(|n| format!("fn f{n}(c: &W) {{ f{0}(&c.left); f{0}(&c.right); }}\n", n - 1))
        .collect();
    let hostile = [
        format!(
            "struct W {{ left: Box<W>, right: Box<W>, a: AtomicBool }} fn f0(c: &W) {{ c.a.load(SeqCst); }} {doubling}"
        ),
        "fn grow<T>(a: &AtomicBool, t: T) { grow(a, (&t, &t)); grow(a, Some(a)); grow(a, || t) }"
            .into(),
        "type X = (X, X); const P: u8 = Q + Q; const Q: u8 = P + P; fn f(x: X) -> u8 { P }".into(),
        "mod m { pub use super::n::*; } mod n { pub use super::m::*; } fn f() { m::g() }".into(),
        format!("fn f() -> u8 {{ {}1{} }}", "(-".repeat(20_000), ")".repeat(20_000)),
        format!("fn f() {{ {}{} }}", "if c { ".repeat(5_000), "}".repeat(5_000)),
    ];
    for items in hostile {
        let racy = "pub fn racy() -> bool { A.store(true, Release); B.load(Acquire) }\n";
        assert_eq!(Fixture::new(&program(&format!("{racy}{items}"))).races().len(), 1);
    }
}

/// Splices pieces of the cases into one another, as half-typed code is.
#[test]
fn after_random_edits_the_incremental_result_is_the_fresh_one() {
    let count = std::env::var("ORF_CASES").map_or(150, |count| count.parse().unwrap());
    let texts = programs("rust").into_iter().chain(programs("source")).map(|(_, text)| text);
    let texts: Vec<String> = texts.filter(|text| text.matches("//- ").count() == 1).collect();
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..count {
        let (header, text) = random.choice(&texts).unwrap().split_once('\n').unwrap();
        let mut words: Vec<&str> = text.split_inclusive([' ', '(', '.', ';']).collect();
        let mut fixture = Fixture::new(&format!("{header}\n{text}"));
        fixture.diagnostics();
        for _ in 0..random.usize(1..4) {
            let (from, to) = (random.usize(..words.len()), random.usize(..words.len()));
            let piece = words[from..].iter().copied().take(random.usize(..6)).collect::<Vec<_>>();
            words.splice(to..words.len().min(to + random.usize(..3)), piece);
        }
        let edited = words.concat();
        fixture.set(header.trim_start_matches("//- "), &edited);
        let fresh = Fixture::new(&format!("{header}\n{edited}"));
        assert_eq!(fixture.diagnostics(), fresh.diagnostics(), "{edited}");
    }
}

#[test]
fn a_limit_that_is_met_is_said() {
    let deep = format!("{}1{}", "(".repeat(300), ")".repeat(300));
    let doubling: String = (1..40).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    check(&format!("//- a.c\nint a;\nint f(void) {{ return {deep}; }} //~ limit"));
    check(&format!("//- a.rs\nstruct A;\nfn f() -> u8 {{ {deep} }} //~ limit"));
    check(&format!("//- a.c\n{doubling}void f(void) {{ M39; }} //~ limit"));
    check("//- a.rs\nmacro_rules! m { () => { m!(); m!(); } }\nfn f() { m!(); } //~ limit");
}

#[test]
fn code_that_cannot_be_parsed_is_said() {
    check("//- a.rs\nfn (a: u8) { a; } //~ limit\n");
    check("//- a.c\nint x;\n) { x = 1; } //~ limit\n");
    check("//- lib.rs\n#[cfg(test)] mod mocks;\n//- mocks.rs\nmock! { pub File { a; } }\n");
}

#[test]
fn a_half_typed_line_leaves_the_warnings_in_place() {
    const RUST: &[&str] = &["fn half(", "struct S {", "f(a,", "let x =", "if a.", "impl", "@@"];
    const C: &[&str] = &["int half(", "void f(void) {", "f(a,", "x =", "if (a", "\"abc", "@@"];
    for (name, text) in programs("source").into_iter().filter(|it| it.0.contains("/bug.")) {
        let lines: Vec<&str> = text.lines().collect();
        let expected = Fixture::new(&text).races().len();
        let mut random = fastrand::Rng::with_seed(1);
        let mut blanks: Vec<usize> =
            (1..lines.len() - 1).filter(|&at| lines[at].is_empty()).collect();
        for typed in if name.ends_with(".rs") { RUST } else { C } {
            random.shuffle(&mut blanks);
            let (at, next) = (blanks[0], lines[blanks[0] + 1]);
            let typed = format!("{}{typed}", &next[..next.len() - next.trim_start().len()]);
            let edited = [&lines[..at], &[&typed], &lines[at + 1..]].concat().join("\n");
            assert_eq!(Fixture::new(&edited).races().len(), expected, "{name}:{at}: {typed}");
        }
    }
}
