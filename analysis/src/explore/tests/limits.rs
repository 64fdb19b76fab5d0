//! Programs that would never end, or would fill any memory.

use std::fmt::Write as _;
use std::time::{Duration, Instant};

use super::{explored, model};
use crate::MemoryModel::Tso;
use crate::explore::{Budget, Exploration, Limit, explore};

fn within_memory(text: &str) -> Exploration {
    let budget = Budget { max_memory: 2 << 20, max_local_steps: 100_000, ..Budget::default() };
    explore(&model(text), Tso, &budget)
}

fn within_time(text: &str) -> Exploration {
    let model = model(text);
    let deadline = Some(Instant::now() + Duration::from_millis(30));
    explore(&model, Tso, &Budget { deadline, max_local_steps: u64::MAX, ..Budget::default() })
}

/// Sixty functions, of which each calls the one before twice.
fn doubling(innermost: &str) -> String {
    let mut text = format!("shared x; fn f0() {{ {innermost} }} thread t {{ f60(); }}");
    for level in 1..=60 {
        let _ = write!(text, "fn f{level}() {{ f{0}(); f{0}(); }}", level - 1);
    }
    text
}

#[test]
fn every_endless_program_meets_a_limit() {
    for (text, limit) in [
        ("shared x; thread t { loop { x = x + 1; } }", Limit::Memory),
        ("thread t { let i = 0; while i >= 0 { i = i + 1; } }", Limit::LocalSteps),
        ("shared x; thread t { locked { loop { x = x + 1; } } }", Limit::Memory),
        ("shared x; thread t { x = choose(0, 0x7fffffffffffffff); }", Limit::Memory),
        ("shared x; thread t { locked { x = choose(0, 0x7fffffffffffffff); } }", Limit::LocalSteps),
        ("shared x[300]; thread t[300] { x[tid] = x[(tid + 1) % 300] + x[0]; }", Limit::Memory),
        (&doubling(""), Limit::LocalSteps),
        (&doubling("x = 1;"), Limit::Memory),
    ] {
        assert_eq!(within_memory(text).limit, Some(limit), "{text}");
        assert_eq!(within_time(text).limit, Some(Limit::Time), "{text}");
    }
}

#[test]
fn a_search_that_meets_a_limit_keeps_its_findings_and_claims_no_more() {
    let found = within_memory(
        "shared x; shared y;
        thread counter { loop { x = x + 1; } }
        thread wide { assert(choose(0, 1000000000000) != 100); }
        forall y == 0;",
    );
    assert_eq!((found.limit, found.failures.len()), (Some(Limit::Memory), 1));
    assert_eq!(found.condition.unwrap().holds, None);
}

#[test]
fn a_choice_that_nothing_uses_is_not_enumerated() {
    let found = within_memory("thread t { choose(0, 0x7fffffffffffffff); }");
    assert_eq!((found.limit, found.outcomes.len()), (None, 1));
}

#[test]
fn a_wide_choice_gives_every_value() {
    let found = explored("thread t { let v = choose(-100, 100); }", Tso);
    assert_eq!(found.outcomes, Vec::from_iter((-100..100).map(|value| vec![value])));
}

#[test]
fn many_threads_that_are_alike_take_few_states() {
    let found = explored("shared x; thread t[200] { fetch_add(x, 1); }", Tso);
    assert_eq!((found.states, found.outcomes), (200, vec![vec![200]]));
}

#[test]
fn a_cancelled_search_says_so() {
    let budget = Budget::default();
    budget.progress.cancel();
    assert_eq!(explore(&model("thread t {}"), Tso, &budget).limit, Some(Limit::Cancelled));
}

#[test]
fn a_huge_trace_loses_its_beginning() {
    let found = explored("shared a[600]; thread t { for i in 0..601 { a[i] = 1; } }", Tso);
    let trace = &found.failures[0].trace;
    assert!(trace.omitted > 0 && trace.omitted + trace.steps.len() > 600);
}
