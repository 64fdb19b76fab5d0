//! Each answer, and how it is reached.

use std::time::Instant;

use serde_json::{Value, json};

use super::{shortfalls, verified, verified_on};
use crate::MemoryModel::{Pso, Tso};
use crate::explore::{Action, Budget, Limit, Trace};
use crate::fixture::{Fixture, example_models, read};
use crate::verify::{Basis, Premise, verify};

const REGISTER: &str = "
object Register {
    shared value;
    op set(v) { value = v; }
    op get() { return value; }
}";

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    assert_eq!(shortfalls(&verified(text)), expected);
}

#[test]
fn the_example_models_get_their_known_answers() {
    for (name, fixture, known) in example_models() {
        let found = verify(&fixture.model(), Tso, &Budget::default());
        assert_eq!(found.limit(), None, "{name}");
        for (instance, answers) in known["objects"].as_object().unwrap() {
            let it = found.objects.iter().find(|it| it.instance == *instance).unwrap();
            let (plain, rs) = (it.linearizable.holds, it.rs_linearizable.holds);
            assert_eq!(json!({"linearizable": plain, "rs_linearizable": rs}), *answers, "{name}");
        }
        if let Value::Bool(holds) = known["causally_linearizable"] {
            assert_eq!(found.causally_linearizable.holds, Some(holds), "{name}");
        }
        assert_eq!(found.race_free.holds, Some(known["races"]["tso"] == json!([])), "{name}");
        assert_eq!(found.noninterfering.holds, Some(name != "interference"), "{name}");
    }
}

#[test]
fn a_late_release_is_shown_beside_its_reordering() {
    let found = verified(&read("examples/late_release.orf"));
    assert_eq!(found.causally_linearizable.basis, Basis::Composition);
    assert_eq!(found.refines.basis, Basis::Composition);
    assert!(!found.is_violated());
    let calls = |trace: &Option<Trace>| -> Vec<String> {
        let steps = trace.as_ref().unwrap().steps.iter();
        let words = steps.filter_map(|step| match &step.action {
            Action::Respond { operation, values } => Some(format!("{operation}{values:?}")),
            Action::Flush(_) => Some("flush".to_owned()),
            _ => None,
        });
        words.collect()
    };
    let (won, lost) = ("lock.try_acquire[1]", "lock.try_acquire[0]");
    let answer = &found.objects[0].linearizable;
    assert_eq!(calls(&answer.witness), [won, "lock.release[]", lost, "flush"]);
    assert_eq!(calls(&answer.reordered), [won, lost, "flush", "lock.release[]"]);
}

#[test]
fn a_witness_leaves_out_threads_that_play_no_part() {
    let found = verified(&read("examples/spinlock_and_seqlock.orf"));
    assert_eq!(
        found.objects[0].linearizable.witness.as_ref().unwrap().threads,
        ["holder", "observer"]
    );
}

#[test]
fn an_interfering_instance_gets_no_reordering() {
    let found = verified(&read("tests/models/interference.orf"));
    let answer = &found.objects[0].rs_linearizable;
    assert!(answer.witness.is_some() && answer.reordered.is_none());
}

#[test]
fn a_race_spares_the_causal_search() {
    let text =
        "shared x[8]; thread t[8] { x[tid] = 1; assert(x[(tid + 1) % 8] < 2); } exists x[0] == 0;";
    let budget = Budget { max_memory: 16 << 20, ..Budget::default() };
    let found = verify(&Fixture::new(text).model(), Tso, &budget);
    assert_eq!(found.causally_linearizable.holds, Some(false));
}

#[test]
fn the_failed_premises_are_named() {
    let premises = |path| verified(&read(path)).failed_premises;
    assert_eq!(premises("examples/two_registers.orf"), [Premise::RaceFreedom]);
    assert_eq!(premises("examples/try_lock.orf"), [Premise::RsLinearizability("lock".into())]);
    assert_eq!(premises("tests/models/interference.orf")[0], Premise::Noninterference);
}

#[test]
fn array_elements_are_judged_one_by_one() {
    let client = "shared r[3]: Register;
        thread a { r[1].set(1); r[2].set(1); }
        thread b { let seen = r[1].get(); }";
    let found = verified(&[REGISTER, client].concat());
    assert_eq!(shortfalls(&found), ["r[1] linearizable"]);
    let is_idle = found.objects.iter().map(|it| it.rs_linearizable.reason.contains("never calls"));
    assert_eq!(Vec::from_iter(is_idle), [true, false, false]);
}

#[test]
fn endless_clients_are_decided() {
    let text = r#"import "std/spinlock.orf";
        shared lock: Spinlock;
        thread t[3] { loop { if lock.try_acquire() { lock.release(); } } }"#;
    check(text, &["lock linearizable"]);
}

#[test]
fn a_pending_operation_may_have_taken_effect() {
    let text = "object Slow {
            shared value;
            op set(v) { value = v; loop {} }
            op get() { return value; }
            spec { shared value; op set(v) { value = v; } op get() { return value; } }
        }
        shared s: Slow;
        thread a { s.set(1); }
        thread b { let seen = s.get(); }";
    check(text, &[]);
}

#[test]
fn an_operation_may_not_return_while_its_spec_blocks() {
    let text = "object Gate {
            op pass() {}
            spec { shared open; op pass() { while !open {} } }
        }
        shared gate: Gate;
        thread a { gate.pass(); }";
    check(text, &["gate linearizable", "gate rs", "causal", "refines"]);
}

#[test]
fn a_spec_sees_its_callers_tid() {
    let text = "object Mirror { op me() { return tid; } }
        shared mirror: Mirror;
        thread t[2] { let id = mirror.me(); }";
    check(text, &[]);
}

#[test]
fn a_nested_instance_is_part_of_its_holder() {
    let text = |acquire: &str| {
        format!(
            r#"import "std/spinlock.orf";
            object Counter {{
                shared lock: Spinlock;
                shared count;
                op next() {{ {acquire} let n = count; count = n + 1; lock.release(); return n; }}
            }}
            shared counter: Counter;
            thread t[2] {{ let n = counter.next(); }}"#
        )
    };
    check(&text("lock.acquire();"), &[]);
    check(&text(""), &["counter linearizable", "counter rs", "causal", "refines"]);
}

#[test]
fn a_race_that_changes_no_value_is_causally_linearizable() {
    let text = "shared x; shared y;
        thread a { x = 0; let seen = y; }
        thread b { y = 0; let seen = x; }";
    check(text, &["race-free"]);
}

#[test]
fn waiting_loops_leave_the_causal_search_complete() {
    let text = "shared x; shared y; shared go; shared stop;
        thread a { x = 0; let seen = y; go = 1; }
        thread b { y = 0; let seen = x; while !go && !stop {} }";
    check(text, &["race-free"]);
}

#[test]
fn an_endless_history_leaves_it_unknown() {
    let text = "shared x; shared y; shared turn;
        thread a { x = 0; let seen = y; loop { swap(turn, 0); } }
        thread b { y = 0; let seen = x; loop { swap(turn, 1); } }";
    let budget = Budget { max_memory: 16 << 20, ..Budget::default() };
    let found = verify(&Fixture::new(text).model(), Tso, &budget);
    assert_eq!(shortfalls(&found), ["race-free", "causal?"]);
    assert_eq!(found.limit(), Some(Limit::HistoryLength));
}

#[test]
fn a_later_write_does_not_excuse_an_earlier_history() {
    let text = "shared x; shared y;
        thread a { x = 1; let seen = y; }
        thread b { y = 1; let seen = x; }
        thread c { x = 0; }";
    assert_eq!(verified(text).causally_linearizable.holds, Some(false));
}

#[test]
fn final_values_count_for_refinement_alone() {
    let text = "shared x; shared y;
        thread a { x = 1; y = 1; }
        thread b { y = 2; let seen = x; }";
    check(text, &["race-free", "refines"]);
}

#[test]
fn a_failure_within_an_operation_is_not_left_to_the_theorem() {
    let text = "object Door {
            shared inside;
            op pass() { assert(fetch_add(inside, 1) == 0); fetch_add(inside, -1); }
        }
        shared door: Door;
        thread t[2] { door.pass(); }";
    check(text, &["refines"]);
    assert!(verified(text).refines.witness.is_some());
}

#[test]
fn interference_goes_by_cells_and_needs_a_write() {
    let text = |slot: &str| {
        format!(
            "shared slots[2]; shared step = 1;
            object Writer {{ op put(at) {{ swap(slots[at], step); }} }}
            shared w[2]: Writer;
            thread t[2] {{ w[tid].put({slot}); }}"
        )
    };
    check(&text("tid"), &[]);
    let shared = verified(&text("0")).noninterfering;
    assert_eq!(shared.holds, Some(false));
    assert!(shared.reason.ends_with("share `slots[0]`") && shared.witness.is_some(), "{shared:?}");
}

#[test]
fn an_operation_may_be_called_in_a_locked_block() {
    let client = "shared r: Register; shared x;
        thread t[2] { let n = 0; locked { n = r.get(); r.set(n + 1); x = n; } }";
    check(&[REGISTER, client].concat(), &[]);
}

#[test]
fn pso_breaks_the_seqlock_itself() {
    let text = r#"import "std/seqlock.orf";
        shared pair: Seqlock;
        thread writer { pair.write(1, 1); }
        thread reader { let (a, b) = pair.read(); }"#;
    check(text, &["pair linearizable"]);
    let expected = ["pair linearizable", "pair rs", "causal", "refines"];
    assert_eq!(shortfalls(&verified_on(Pso, text)), expected);
}

#[test]
fn a_search_that_was_cut_short_says_nothing() {
    let model = Fixture::new(&read("examples/two_registers.orf")).model();
    let found =
        verify(&model, Tso, &Budget { deadline: Some(Instant::now()), ..Budget::default() });
    let unknown = [
        "x linearizable?",
        "x rs?",
        "y linearizable?",
        "y rs?",
        "race-free?",
        "causal?",
        "refines?",
    ];
    assert_eq!(shortfalls(&found), unknown);
    assert_eq!((found.limit(), found.is_violated()), (Some(Limit::Time), false));
}

#[test]
fn a_spec_that_counts_for_ever_meets_a_limit() {
    let text = "object Idle {
            op rest() {}
            spec { shared n; op rest() { loop { n = n + 1; } } }
        }
        shared idle: Idle;
        thread t { idle.rest(); }";
    let budget = Budget { max_local_steps: 1000, ..Budget::default() };
    let found = verify(&Fixture::new(text).model(), Tso, &budget);
    assert_eq!(found.objects[0].rs_linearizable.basis, Basis::Limit(Limit::LocalSteps));
}

#[test]
fn a_spec_that_uses_tid_tells_copies_apart() {
    let text = "object Door {
            op enter() { return 0; }
            spec { op enter() { return tid; } }
        }
        shared door: Door;
        thread guest[2] { door.enter(); }";
    assert_eq!(verified(text).objects[0].rs_linearizable.holds, Some(false));
}

#[test]
fn many_callers_that_are_alike_take_few_states() {
    let text = "import \"std/ticket_lock.orf\"; shared lock: TicketLock; shared count;
        thread worker[9] { lock.acquire(); let seen = count; count = seen + 1; lock.release(); }
        forall count == 9;";
    let budget = Budget { max_memory: 8 << 20, ..Budget::default() };
    assert_eq!(shortfalls(&verify(&Fixture::new(text).model(), Tso, &budget)), [""; 0]);
}

#[test]
fn an_endless_search_does_not_hide_a_race() {
    let text = "object Counter { shared n; op add() { fetch_add(n, 1); } op get() { return n; } }
        shared counter: Counter; shared flag;
        thread busy { loop { counter.add(); let saw = flag; } }
        thread late { flag = 1; let saw = counter.get(); }";
    let (model, budget) = (Fixture::new(text).model(), Budget::default());
    let found = std::thread::scope(|scope| {
        let search = scope.spawn(|| verify(&model, Tso, &budget));
        while budget.progress.states() < 12_000 && !search.is_finished() {
            std::thread::yield_now();
        }
        budget.progress.cancel();
        search.join().unwrap()
    });
    assert_eq!((found.race_free.holds, found.limit()), (Some(false), Some(Limit::Cancelled)));
}
