//! Past a limit the refusal is clear; within it, nothing overflows a test thread's 2 MB stack.

use std::fmt::Write;

use super::linked;
use crate::fixture::Fixture;
use crate::front::orf::limits;
use crate::ide::Code;

fn codes(text: &str) -> Vec<Code> {
    let diagnostics = Fixture::new(text).diagnostics().into_iter();
    diagnostics.filter(|it| it.severity == crate::ide::Severity::Error).map(|it| it.code).collect()
}

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

/// Each way to nest, `n` deep.
fn nests(n: usize) -> [String; 8] {
    let around = |open: &str, inside: &str, close: &str| open.repeat(n) + inside + &close.repeat(n);
    [
        format!("x = {};", around("(", "1", ")")),
        format!("x = {};", around("!", "x", "")),
        format!("x = {};", around("x + ", "x", "")),
        format!("x = {};", around("x && ", "x", "")),
        format!("x = {};", around("a[", "0", "]")),
        around("if x { ", "x = 1;", "}"),
        around("locked { ", "x = 1;", "}"),
        around("for i in 0..x { ", "", "}"),
    ]
}

#[test]
fn nesting_is_limited() {
    let model = |body: &str| format!("shared x; shared a[1]; thread t {{ {body} }}");
    for body in nests(limits::NESTING - 4) {
        assert_eq!(codes(&model(&body)), [], "{}", &body[..20]);
    }
    for body in nests(20_000) {
        assert_eq!(codes(&model(&body)), [Code::Limit], "{}", &body[..20]);
    }
    assert_eq!(codes(&model(&"(".repeat(200_000))), [Code::Limit]);
    let calls = format!("{}1{};", "f(".repeat(120), ")".repeat(120));
    assert_eq!(codes(&format!("fn f(a) {{ return a; }} {}", model(&calls))), []);
}

#[test]
fn sizes_are_limited() {
    assert_eq!(codes("shared a[4000000000];"), [Code::Limit]);
    assert_eq!(codes("thread t[1000000000] {}"), [Code::Limit]);
    assert_eq!(codes("thread t[4000] {} thread u[4000] {}"), [Code::Limit]);
    assert_eq!(codes("const N = 99999999999999999999;"), [Code::Limit]);
    assert_eq!(codes("object O { shared a[65536]; } shared o[65536]: O;"), [Code::Limit]);
    assert_eq!(codes(&";".repeat(limits::FILE_BYTES + 1)), [Code::Limit]);
    let doubling =
        repeated(60, |i| format!("object O{i} {{ shared a: O{0}; shared b: O{0}; }}\n", i - 1));
    assert!(codes(&format!("object O0 {{}} {doubling}")).iter().all(|&code| code == Code::Limit));
    let chain = repeated(100, |i| format!("object O{i} {{ shared a: O{}; }}\n", i - 1));
    assert_eq!(codes(&format!("object O0 {{}} {chain}")), [Code::Limit]);
}

#[test]
fn imports_nest_up_to_the_limit() {
    let chain = |n: usize| repeated(n, |i| format!("import \"{i}.orf\";\n//- {i}.orf\n"));
    assert_eq!(codes(&chain(limits::IMPORT_DEPTH)), []);
    assert_eq!(codes(&chain(limits::IMPORT_DEPTH + 1)), [Code::Limit]);
    assert_eq!(codes(&chain(2000)), [Code::Limit]);
}

#[test]
fn chains_have_no_limit() {
    const LINKS: usize = 5000;
    let mut text = repeated(LINKS, |i| {
        format!("const C{} = C{i} + 1;\nfn f{0}() {{ return f{i}(); }}\n", i - 1)
    });
    let branches = " else if x { x = 1; }".repeat(LINKS);
    write!(text, "const C{LINKS} = 0; fn f{LINKS}() {{ return (x, 2); }} shared x = C0;").unwrap();
    write!(text, "thread t {{ let (a, b) = f0(); if a {{}}{branches} }}").unwrap();
    assert_eq!(codes(&text), []);
    let content = linked(&Fixture::new(&text)).program.variables[0].content;
    assert_eq!(content, crate::ir::Content::Cell { initial: LINKS as i64 });
}

#[test]
fn calls_are_not_expanded() {
    let doubling = repeated(60, |i| format!("fn f{i}() {{ f{0}(); f{0}(); }}\n", i - 1));
    assert_eq!(
        codes(&format!("shared x; fn f0() {{ x = x; }} {doubling} thread t[2] {{ f60(); }}")),
        []
    );
}
