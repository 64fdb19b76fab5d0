//! Each error, with its place and its words.

use expect_test::{Expect, expect};

use super::{errors, linked};
use crate::fixture::Fixture;
use crate::ide::Code;

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&errors(&Fixture::new(text)));
}

#[test]
fn syntax_in_bodies() {
    check(
        "
fn a() { let x = ; }
fn b() { x += 1; }
fn c() { let mut x = 1; }
fn d(x: int) {}
fn e() { if x = 1 {} }
fn f() { for i in 0..=3 {} }
fn g() { g(1 2); }
fn h() { let x = 1 << 2; }
fn i() { shared x; }
fn j() { let x = 12ab; }
fn k() { let 😀 = 1; }
fn l() { let loop = 1; }
fn m() {
    let x = 1
    m(x)
}
fn n() {
    if 1 {
        a();
    a();
}
fn o() { else {} }
fn p() { let x; }
fn q() { if (1) return; }
object R {
    op last() {
        if 1 {
    }
}
",
        expect![[r#"
            1 «;» syntax: expected an expression, found `;`
            2 «=» syntax: expected an expression, found `=`; write an update in full, as in `x = x + 1`
            3 «x» syntax: expected `=`, found `x`; every local can be assigned, with no `mut`
            4 «:» syntax: expected `,` or `)`, found `:`; every value is an integer, so no type is written
            5 «=» syntax: expected `{`, found `=`; compare with `==`
            6 «=» syntax: expected an expression, found `=`; a range excludes its end, so write `low..high + 1`
            7 «2» syntax: expected `,` or `)`, found `2`
            8 «<» syntax: expected an expression, found `<`; there are no shifts, so multiply or divide
            9 «shared» syntax: this cannot be declared in a body; move it out, or use `let`
            10 «12ab» syntax: expected an expression, found `12ab`
            11 «😀» syntax: unexpected `😀`
            12 «loop» syntax: expected a name, found `loop`
            14 «1» syntax: expected `;` after `1`
            15 «)» syntax: expected `;` after `)`
            18 «{» syntax: this `{` lacks its closing `}`
            22 «else» syntax: expected a statement, found `else`
            23 «;» syntax: expected `=`, found `;`; this needs a value from the start
            24 «return» syntax: expected `{`, found `return`; a body is always in braces
            26 «last» syntax: a block in `last` lacks its closing `}`
        "#]],
    );
}

#[test]
fn syntax_between_items() {
    check(
        "
shared x
thred t { x = 1; }
const N;
}
op lonely() {}
object O {
    fn f() {}
    let y = 1;
}
object P {
    shared y;
fn g() {}
import \"open
/* open
",
        expect![[r#"
            1 «x» syntax: expected `;` after `x`
            3 «;» syntax: expected `=`, found `;`; this needs a value from the start
            4 «}» syntax: this `}` closes nothing
            5 «op» syntax: an `op` belongs in an object; here, write `fn`
            7 «fn» syntax: an object holds no `fn`; here, write `op`
            8 «let» syntax: expected `shared`, `op` or `spec`, found `let`
            10 «object P {» syntax: this object lacks its closing `}`
            13 «"open» syntax: this string lacks its closing `"`
            14 «/*» syntax: this comment lacks its closing `*/`
        "#]],
    );
}

#[test]
fn names() {
    check(
        "
import \"std/spinlock.orf\";
shared counter;
shared counter;
shared lock: Spinlock;
shared other: Spinlok;
object Spinlock {}
fn swap(a, b) {}
fn helper(first, first) {
    countr = frist;
    helpr();
    barier();
    lock.aquire();
    lock.held = 1;
    if 1 { let inner = 1; }
    return inner;
}
",
        expect![[r#"
            3 «counter» duplicate-name: `counter` is defined twice
            5 «Spinlok» unknown-name: cannot find an object named `Spinlok`; did you mean `Spinlock`?
            6 «Spinlock» duplicate-name: `Spinlock` is already defined by an import
            7 «swap» duplicate-name: `swap` is built in; give this function another name
            8 «first» duplicate-name: `first` is bound twice
            9 «countr» unknown-name: cannot find a variable named `countr`; did you mean `counter`?
            9 «frist» unknown-name: cannot find a variable named `frist`; did you mean `first`?
            10 «helpr» unknown-name: cannot find a function named `helpr`; did you mean `helper`?
            11 «barier» unknown-name: cannot find a function named `barier`; did you mean `barrier`?
            12 «aquire» unknown-name: `Spinlock` has no operation `aquire`; did you mean `acquire`?
            13 «held» private-field: `held` is a private field of `Spinlock`; only its operations can use it
            15 «inner» unknown-name: cannot find a variable named `inner`
        "#]],
    );
}

#[test]
fn calls_and_tuples() {
    check(
        "
shared x;
fn pair() { return (1, 2); }
fn forward() { return pair(); }
fn mixed(a) { if a { return (1, 2); } return 1; }
thread t {
    pair(1);
    cas(x, 1);
    let a = forward();
    let (b, c, d) = pair();
    let (e, f) = 1;
    x = pair();
    x = (1, 2) + 1;
    (a, x) = pair();
}
",
        expect![[r#"
            4 «1» tuple-width: this returns 1 value, but an earlier `return` gives 2
            6 «pair(1)» arity: `pair` takes 0 arguments, but this call passes 1
            7 «cas(x, 1)» arity: `cas` takes 3 arguments, but this call passes 2
            8 «forward()» tuple-width: this gives 2 values for 1 name
            9 «pair()» tuple-width: this gives 2 values for 3 names
            10 «1» tuple-width: this gives 1 value for 2 names
            11 «pair()» tuple-width: this gives 2 values where one is needed; bind them first, with `let (…) =`
            12 «(1, 2)» tuple-width: a tuple can only be returned, or bound to as many names
            13 «x» misuse: a tuple assigns only to locals; write each shared cell by itself
        "#]],
    );
}

#[test]
fn misuse() {
    check(
        "
const N = 2;
const BAD = 1 / (N - 2);
shared x;
shared slots[N];
shared empty[0];
shared sized[x];
object O { op f() {} }
shared o: O;
thread t {
    let a = 0;
    N = tid;
    slots = x[0];
    a[0] = o;
    x.f();
    O.f();
    a = o.f;
    swap(a, 1);
    x();
    1 = 2;
    break;
}
",
        expect![[r#"
            2 «1 / (N - 2)» misuse: this divides by zero
            5 «0» misuse: an array's length is 0, but must be at least 1
            6 «x» misuse: `x` is shared, but only a constant can stand here
            11 «N» misuse: `N` is a constant, so it cannot be assigned
            12 «slots» misuse: `slots` is an array; name one element, as in `slots[0]`
            12 «x[0]» misuse: `x` is not an array
            13 «a» misuse: `a` is a local, so it cannot be indexed
            13 «o» misuse: `o` is an instance of `O` and cannot be read; call one of its operations
            14 «x» misuse: `x` is a cell, not an instance of an object
            15 «O» misuse: `O` is an object, not a variable; declare an instance with `shared name: O;`
            16 «f» misuse: `f` is an operation of `O`, not a value; a body can call it as `f(…)`
            17 «a» misuse: `a` is a local, so it cannot be the cell of `swap`
            18 «x» misuse: `x` is a variable, not a function
            19 «1» misuse: this is no variable, so it cannot be assigned
            20 «break;» misuse: `break` stands outside any loop
        "#]],
    );
}

#[test]
fn recursion() {
    check(
        "
const A = B;
const B = A + 1;
object Outer { shared inner: Inner; }
object Inner { shared outer: Outer; op f() { outer.g(); } }
fn even() { return odd(); }
fn odd() { return even(); }
",
        expect![[r#"
            2 «B» recursion: a const is defined by itself: `B` → `A` → `B`
            4 «outer» recursion: an object holds itself: `Inner` → `Outer` → `Inner`
            6 «even()» recursion: this call is recursive (`odd` → `even` → `odd`); use a loop
        "#]],
    );
}

#[test]
fn specs() {
    check(
        "
object O {
    op a(x) {}
    op b() { return (1, 2); }
    op helper() {}
    spec {
        op a() {}
        op b() { return 1; }
        op c() {}
    }
    spec {}
}
shared o: O;
thread t { o.helper(); }
",
        expect![[r#"
            6 «a» spec-mismatch: `O.a` takes 1 argument, but its spec takes 0
            7 «b» spec-mismatch: `O.b` gives 2 values, but its spec gives 1
            8 «c» spec-mismatch: `O` has no operation `c` for this to specify
            10 «spec» duplicate-name: `O` already has a spec
            13 «helper» spec-mismatch: the spec of `O` has no `helper`, so only the object itself can call it
        "#]],
    );
}

#[test]
fn imports() {
    check(
        "
import \"absent.orf\";
import \"std/spinlok.orf\";
import \"sub/back.orf\";
import \"one.orf\";
import \"./sub/../two.orf\";
shared lock: FromAbsent;
//- sub/back.orf
import \"../main.orf\";
//- one.orf
shared x;
//- two.orf
shared x;
thread ignored { nowhere(); }
",
        expect![[r#"
            1 «"absent.orf"» missing-import: cannot find `absent.orf`; a path is relative to the importing file
            2 «"std/spinlok.orf"» missing-import: the built-in library has no `std/spinlok.orf`; did you mean `"std/spinlock.orf"`?
            3 «"sub/back.orf"» import-cycle: a file imports itself: `main.orf` → `back.orf` → `main.orf`
            5 «"./sub/../two.orf"» duplicate-name: this brings in `x`, which an earlier import also defines
        "#]],
    );
}

#[test]
fn conditions() {
    let model = "object O { shared f; } shared o: O; shared a[2];\nthread t[2] { let seen = 1; if 1 { let inner = 1; } }\n";
    let conditions = [
        "t.seen",
        "t[2].seen",
        "t[0].sen",
        "t[0].inner",
        "a",
        "a[a[0]]",
        "o.f",
        "f()",
        "1; forall 1",
    ];
    let all = conditions.map(|it| errors(&Fixture::new(&format!("{model}exists {it};"))));
    expect![[r#"
        3 «t» misuse: `t` needs an index, as in `t[0]`
        3 «t[2]» misuse: index 2 is out of range: the size of `t` is 2
        3 «sen» unknown-name: `t` has no `let sen` at its top level; did you mean `seen`?
        3 «inner» unknown-name: `t` has no `let inner` at its top level
        3 «a» misuse: `a` needs an index, as in `a[0]`
        3 «a[0]» misuse: only numbers, consts and operators can stand here
        3 «f» private-field: `f` is a private field of `O`; only its operations can use it
        3 «f()» misuse: a condition can only mention consts, shared cells and threads' locals
        3 «forall» duplicate-name: a file has at most one `exists` or `forall`
    "#]]
    .assert_eq(&all.concat());
}

/// A page's first example has just its error, and the second has none.
#[test]
fn the_explanations_show_what_they_say() {
    use Code::*;
    for code in [
        Syntax,
        UnknownName,
        DuplicateName,
        Arity,
        TupleWidth,
        PrivateField,
        Recursion,
        MissingImport,
        ImportCycle,
        SpecMismatch,
        Misuse,
        Limit,
    ] {
        let examples = code.explanation().split("```orf\n").skip(1);
        let found = examples.map(|rest| {
            let fixture = Fixture::new(rest.split_once("```").unwrap().0);
            linked(&fixture).errors.iter().map(|error| error.code).collect::<Vec<_>>()
        });
        assert_eq!(found.collect::<Vec<_>>(), [vec![code], vec![]]);
    }
}

#[test]
fn the_examples_of_the_language_page_have_no_errors() {
    let page = include_str!("../../../../../docs/language.md");
    for rest in page.split("```orf\n").skip(1) {
        assert_eq!(errors(&Fixture::new(rest.split_once("```").unwrap().0)), "");
    }
}
