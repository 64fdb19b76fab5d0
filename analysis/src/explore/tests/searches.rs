//! Hangs, failures and traces, in the cases that a reduction could get wrong.

use expect_test::expect;

use super::{explored, show};
use crate::MemoryModel::{Pso, Sc, Tso};
use crate::explore::Limit;

#[track_caller]
fn hangs(text: &str) -> bool {
    let found = explored(text, Tso);
    assert_eq!(found.limit, None);
    found.hang.is_some()
}

#[test]
fn a_loop_that_changes_no_memory_is_a_hang() {
    assert!(hangs("thread t { loop {} }"));
    assert!(hangs("thread t { let i = 0; loop { i = i + 1; } }"));
    assert!(hangs("shared x; shared y; thread t[2] { while !x || !y {} }"));
    assert!(hangs("shared lock = 1; thread t { while swap(lock, 1) {} }"));
    assert!(hangs("shared x; thread t { loop { x = 1; } }"));
    assert!(hangs("shared x; thread t { locked { while !x {} } }"));
    assert!(hangs("shared a[999]; thread t { let i = 0; while !a[i] { i = (i + 1) % 999; } }"));
}

#[test]
fn a_loop_that_can_end_or_changes_memory_is_none() {
    assert!(!hangs("thread t { while choose(0, 2) {} }"));
    assert!(!hangs("shared x; thread t { loop { x = 1 - x; } }"));
    assert!(!hangs("shared x; thread a { locked { while !x {} } } thread b { x = 1; }"));
    assert!(!hangs("thread a { loop {} } thread b { assume(false); }"));
    assert!(!hangs("thread a { loop {} } thread b { assert(false); }"));
}

#[test]
fn a_loop_that_reads_twice_sees_each_value_in_its_own_time() {
    let found = explored(
        "shared x = 1; shared y;
        thread a { while !(x && y) {} }
        thread b { x = 0; y = 1; }",
        Sc,
    );
    assert_eq!((found.outcomes.len(), found.hang.is_some()), (1, true));
}

#[test]
fn a_thread_that_never_stops_hides_no_failure() {
    let found = explored(
        "shared own; shared x;
        thread busy { loop { own = 1; barrier(); own = 0; barrier(); } }
        thread a { x = 1; }
        thread b { assert(x == 0); }",
        Tso,
    );
    assert_eq!((found.limit, found.failures.len()), (None, 1));
}

#[test]
fn one_failure_hides_no_other() {
    let found = explored(
        "shared a[2]; shared zero;
        thread first { assert(false); }
        thread second { let i = 2; a[i] = 1; }
        thread third { let q = 1 / zero; }",
        Tso,
    );
    let reasons: Vec<&str> = found.failures.iter().map(|failure| &*failure.reason).collect();
    assert_eq!(reasons, ["assertion failed", "index out of range", "division by zero"]);
}

#[test]
fn a_locked_block_that_aborts_stores_nothing() {
    let text = "shared x; thread a { locked { x = 1; assume(false); } } thread b { assert(!x); }";
    assert_eq!(explored(text, Tso).failures, []);
}

#[test]
fn a_failure_within_a_locked_block_shows_what_it_read() {
    let found = explored("shared x; thread t { locked { let q = 2 / swap(x, 1); } }", Tso);
    expect![[r#"
        0 t: locked x=0 / x=1
        1 t: Fail("division by zero")
    "#]]
    .assert_eq(&show(&found.failures[0].trace));
}

#[test]
fn writes_that_no_read_overtakes_need_no_long_buffer() {
    let found = explored(
        "shared slots[200]; shared ready;
        thread writer { for i in 0..200 { slots[i] = 1; } ready = 1; }
        thread reader { while !ready {} assert(slots[choose(0, 200)]); }
        forall ready;",
        Tso,
    );
    assert_eq!((found.limit, found.failures.len()), (None, 0));
}

#[test]
fn a_loop_that_repeats_its_write_is_searched_to_the_end() {
    let text = "shared beat; shared stop;
        thread a { while !stop { beat = 1; } }
        thread b { stop = 1; let saw = beat; }";
    for machine in [Tso, Pso] {
        let found = explored(text, machine);
        assert_eq!((found.limit, found.outcomes.len()), (None, 3));
    }
}

#[test]
fn a_loop_that_can_fill_any_buffer_is_searched_to_the_end() {
    let text = "shared flag[2]; shared inside;
        thread t[2] {
            loop { flag[tid] = 1; if !flag[1 - tid] { break; } flag[tid] = 0; }
            assert(fetch_add(inside, 1) == 0);
            fetch_add(inside, -1);
            flag[tid] = 0;
        }";
    for machine in [Tso, Pso] {
        let found = explored(text, machine);
        assert_eq!((found.limit, found.outcomes.len(), found.failures.len()), (None, 1, 1));
    }
}

#[test]
fn a_buffer_that_is_too_long_is_reported_with_what_was_found() {
    let found = explored(
        "shared x; shared y;
        thread a { for i in 0..100 { x = i; } let saw = y; }
        thread b { swap(y, 1); let saw = x; assert(saw != 5); }
        exists a.saw == 0 && b.saw == 0;",
        Tso,
    );
    assert_eq!((found.limit, found.failures.len()), (Some(Limit::BufferLength), 1));
    assert_eq!(found.condition.unwrap().holds, None);
}

#[test]
fn a_failure_shows_only_what_leads_to_it() {
    let found = explored(
        "shared data; shared ready; shared other;
        thread bystander[2] { other = other + 1; }
        thread producer { data = 42; ready = true; other = 7; }
        thread consumer { while !ready {} assert(data == 42); }",
        Pso,
    );
    expect![[r#"
        0 producer: write data=42
        1 producer: write ready=1
        2 producer: flush ready=1
        3 consumer: read ready=1
        4 consumer: read data=0
        5 consumer: Fail("assertion failed")
    "#]]
    .assert_eq(&show(&found.failures[0].trace));
}

#[test]
fn a_hang_shows_one_round_of_the_loop() {
    let found = explored("shared lock; thread worker[2] { while swap(lock, 1) {} }", Tso);
    expect![[r#"
        0 worker[0]: locked lock=0 / lock=1
        1 worker[1]: locked lock=1 / lock=1
        2 worker[1]: Stuck
    "#]]
    .assert_eq(&show(&found.hang.unwrap()));
}
