use super::expand::expand;
use crate::fixture::Fixture;

fn expanded(text: &str) -> crate::front::source::expanded::Expanded {
    let fixture = Fixture::new(&format!("//- a.rs\n{text}"));
    let analysis = fixture.analysis();
    expand(&analysis.db, analysis.input(fixture.files[0])).0
}

#[track_caller]
fn check(text: &str, expected: &str) {
    let squeezed = |text: &str| text.replace([' ', '\n'], "");
    assert_eq!(squeezed(&expanded(text).text), squeezed(expected));
}

#[test]
fn keeps_the_side_for_x86_64_linux() {
    check("#[cfg(test)] mod t { fn f() {} } #[cfg(not(loom))] #[inline] fn g() {}", "fn g() {}");
    check(
        "#[tokio::test] async fn f<A, B>() where A: C, B: D {} #[cfg(windows)] pub mod w;",
        "mod __disabled_w;",
    );
    check(
        "struct S { #[cfg(miri)] a: M<A, B>, #[cfg(all(unix, feature = \"std\"))] b: u8 }",
        "struct S { b: u8 }",
    );
    check("{ #[cfg(any(loom, target_arch = \"arm\"))] if a { b } else { c } d }", "{ d }");
    check("match a { #[cfg(loom)] A { b } => { c } _ => d }", "match a { _ => d }");
    check("mod a { #![cfg(test)] fn f() {} } fn g() {}", "mod a {} fn g() {}");
    check(
        "cfg_if::cfg_if! { if #[cfg(loom)] { use a; } else if #[cfg(unix)] { use b; } else { use c; } }",
        "use b;",
    );
    check("if cfg!(target_arch = \"x86_64\") {}", "if (true) {}");
}

#[test]
fn comments_and_literals_hide_nothing() {
    check(
        "a /* /* */ m!() */ r#\"\" //\"# '\"' 'a \"\\\"\" // b\rc",
        "a r#\"\" //\"# '\"' 'a \"\\\"\" c",
    );
}

#[test]
fn expands_rules_and_repetitions() {
    let sum =
        "macro_rules! sum { () => { 0 }; ($a:expr $(, $r:expr)*) => { $a + sum!($($r),*) }; }";
    check(
        &format!("{sum} let x = sum!(a * 2, |b, c| d);"),
        "let x = ((a * 2) + ((|b, c| d) + (0)));",
    );
    let pairs = "macro_rules! m { ($($n:ident: $t:ty => [$($v:tt)*]);*) => { $(fn $n(a: $t) { $($v;)* })* } }";
    check(
        &format!("{pairs} m!(f: A<B, C> => [x y]; g: u8 => []);"),
        "fn f(a: A<B, C>) { x; y; } fn g(a: u8) {};",
    );
    check(
        "unknown! { pub struct S; } if !(a) { other::log!(a => b); }",
        "pub struct S; if !(a) { log!(); }",
    );
    check("thread_local!(static A: u8 = const { 0 });", "static A: __ThreadLocal<u8>;;");
}

#[test]
fn a_wrapper_of_another_crates_macro_does_not_call_itself() {
    check("macro_rules! note { ($a:tt) => { log::note!($a) } } note!(1);", "note!();");
    check(
        "macro_rules! m { () => { 0 }; ($a:tt) => { $crate::m!() } } m!(1); other::m!();",
        "0; 0;",
    );
}

#[test]
fn finds_macros_in_other_files() {
    let other = "//- m.rs\nmacro_rules! on { ($($i:item)*) => { $(#[cfg(unix)] $i)* } }
        #[cfg(loom)] macro_rules! on { ($($t:tt)*) => {} }";
    check(&format!("on! {{ fn f() {{}} use a::{{b}}; }}\n{other}"), "fn f() {} use a::{b};");
}

#[test]
fn a_fence_fits_beside_what_is_written_but_not_what_a_definition_gives() {
    let text =
        "macro_rules! m { ($e:expr, $i:item) => { $i a($e); b(); } } m!(x.y, fn f() { c(); });";
    let expanded = expanded(text);
    let bytes = |part: &str| expanded.text.find(part).map(|at| at..at + part.len()).unwrap();
    assert_eq!(&text[expanded.source(bytes("x.y"))], "x.y");
    assert_eq!(&text[expanded.source(bytes("b()"))], "m!(x.y, fn f() { c(); })");
    assert_eq!(expanded.exact_source(bytes("b();")), None);
    assert_eq!(&text[expanded.exact_source(bytes("c();")).unwrap()], "c();");
}

#[test]
fn endless_macros_stop() {
    assert!(
        expanded("macro_rules! m { () => { m!(); m!(); } } m!(); fn f() {}")
            .text
            .ends_with("fn f() {}")
    );
    assert!(
        expanded("macro_rules! m { ($($t:tt)*) => { m!($($t)* $($t)*) } } m!(a); fn f() {}")
            .text
            .ends_with("fn f() {}")
    );
}

#[test]
fn random_text_is_read_without_a_panic() {
    const PIECES: &[&str] = &[
        "macro_rules! m {",
        "m!(",
        "m! {",
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        "$",
        "$(",
        ")*",
        "$a:tt",
        "$a:expr",
        "$a:item",
        "$a",
        "=>",
        ";",
        ",",
        "#",
        "#[cfg(loom)]",
        "#!",
        "cfg_if!",
        "if ",
        "fn f() {",
        "use ",
        "::",
        "'",
        "\"",
        "r#",
        "/*",
        "é",
        "|",
        "<",
        "pub",
        " ",
        "let ",
        "match a {",
        "impl A {",
        "assert!(",
        "1",
        ".",
    ];
    for seed in 0..std::env::var("ORF_CASES").map_or(1_000, |cases| cases.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String = (0..50).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        let fixture = Fixture::new(&format!("//- a.rs\n{text}"));
        let analysis = fixture.analysis();
        for definition in super::read(&analysis.db, analysis.input(fixture.files[0])).definitions {
            assert!(
                text.get(std::ops::Range::<usize>::from(definition.range)).is_some(),
                "seed {seed}"
            );
        }
    }
}
