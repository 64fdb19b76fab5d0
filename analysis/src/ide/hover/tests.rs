use expect_test::{Expect, expect};

use crate::fixture::Fixture;
use crate::{TextRange, TextSize};

const LOCK: &str = "
//- lock.orf
object Lock {
    shared held;
    op acquire() { while swap(held, 1) {} }
    op release() { held = 0; }
}
shared lock: Lock; shared x; shared y;";

fn with_lock(text: &str) -> Fixture {
    Fixture::new(&format!("import \"lock.orf\";\n{text}{LOCK}"))
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    let fixture = with_lock(text);
    let (file, offset) = fixture.cursor();
    expected.assert_eq(&fixture.analysis().hover(file, offset).expect("a hover").markdown);
}

#[test]
fn a_call_gives_its_status_reasons_and_the_buffered_writes() {
    check(
        "thread t {\n lock.acquire();\n x = 1;\n lock.rel$0ease();\n}",
        expect![[r#"
            ```orf
            op Lock.release()
            ```

            `Lock.release` **is not a sync point**. It can return with a write still buffered.

            - `write_free`: **no**, since `held = 0` writes (`lock.orf:4`)
            - `sync_invocation`: **no**, since `held = 0` can come first, and is no sync (`lock.orf:4`)
            - `sync_response`: **no**, since `held = 0` can come last, and is no sync (`lock.orf:4`)
            - `leaves_writes`: **yes**, since `held = 0` can return with no sync after it (`lock.orf:4`)
            - `reads_early`: **no**, since no path reads

            **May still be buffered when this starts:**

            - `x = 1` (line 4)"#]],
    );
}

#[test]
fn a_definition_gives_reasons_from_inside_its_callees() {
    check(
        "fn ta$0ke() { lock.acquire(); }",
        expect![[r#"
            ```orf
            fn take()
            ```

            `take` **is a sync point** at its invocation and its response. The buffer is empty when it returns.

            - `write_free`: **yes**, since no path writes
            - `sync_invocation`: **yes**, since every path starts with a sync, such as `swap(held, 1)` (`lock.orf:3`)
            - `sync_response`: **yes**, since every path ends with a sync, such as `swap(held, 1)` (`lock.orf:3`)
            - `leaves_writes`: **no**, since no path writes
            - `reads_early`: **no**, since no read comes before a sync, such as `swap(held, 1)` (`lock.orf:3`)
        "#]],
    );
}

#[test]
fn writes_of_callers_and_callees_are_buffered_at_a_read() {
    check(
        "fn put() { x = 1; }\nfn look() { return $0y; }\nthread t { y = 2; barrier(); put(); lock.release(); look(); }",
        expect![[r#"
            ```orf
            shared y = 0
            ```

            `y` is a read and **not a sync point**: it can pass buffered writes.

            **May still be buffered when this starts:**

            - `x = 1` (line 2)
            - `lock.release()` (line 4)"#]],
    );
}

#[test]
fn inlay_hints_mark_buffering_and_draining() {
    let fixture = with_lock(
        "thread t { lock.acquire(); x = 1; let a = y; locked { y = 1; } lock.release(); }",
    );
    let whole = TextRange::up_to(TextSize::of(fixture.text()));
    let mut text = fixture.text().to_owned();
    for hint in fixture.analysis().inlay_hints(fixture.files[0], whole).iter().rev() {
        text.insert_str(hint.offset.into(), &format!("<{}>", hint.label));
    }
    expect!["thread t { lock.acquire(); x = 1;<buffered> let a = y; locked<drains> { y = 1; } lock.release();<buffered> }"].assert_eq(text.lines().nth(1).unwrap());
}
