//! A search under a tight limit may know less than a free one, but nothing else. Short buffers
//! also bring in the searches that fold writes together.

use super::searches::every_pair;
use super::{WEAK_MODELS, holds, jobs};
use crate::explore::{Budget, Exploration, Verdict, confirm, explore};
use crate::verify::{Verification, verify};

fn tight_budgets() -> [Budget; 3] {
    [
        Budget { max_buffer: 1, ..jobs(1) },
        Budget { max_buffer: 2, ..jobs(1) },
        Budget { max_memory: 40_000, ..jobs(1) },
    ]
}

#[test]
fn a_limited_exploration_is_right_or_says_so() {
    holds(30, |case, kinds| {
        let places = |found: &Exploration| Vec::from_iter(found.failures.iter().map(|it| it.span));
        for model in WEAK_MODELS {
            let all = explore(&case.model, model, &jobs(1));
            for budget in tight_budgets() {
                let some = explore(&case.model, model, &budget);
                assert!(some.outcomes.iter().all(|it| all.outcomes.contains(it)), "{model}");
                assert!(places(&some).iter().all(|it| places(&all).contains(it)), "{model}");
                assert!(some.hang.is_none() || all.hang.is_some(), "{model}");
                let is_all = (&some.outcomes, places(&some), some.hang.is_some())
                    == (&all.outcomes, places(&all), all.hang.is_some());
                assert!(is_all || some.limit.is_some(), "{model}");
                kinds.note("finds less", !is_all);
            }
        }
    });
}

#[test]
fn a_limited_confirmation_is_right_or_unknown() {
    holds(15, |case, kinds| {
        let pairs = every_pair(case);
        for model in WEAK_MODELS {
            let all = confirm(&case.model, model, &pairs, &jobs(1));
            for budget in tight_budgets() {
                for (some, all) in confirm(&case.model, model, &pairs, &budget).iter().zip(&all) {
                    let is_unknown = matches!(some, Verdict::Unknown(_));
                    assert!(is_unknown || some.name() == all.name(), "{model}: {}", some.name());
                    kinds.note("misses a race", is_unknown && *all != Verdict::Refuted);
                }
            }
        }
    });
}

#[test]
fn a_limited_verification_is_right_or_unknown() {
    let answers = |found: Verification| -> Vec<Option<bool>> {
        let objects =
            found.objects.into_iter().flat_map(|it| [it.linearizable, it.rs_linearizable]);
        let program =
            [found.race_free, found.noninterfering, found.causally_linearizable, found.refines];
        objects.chain(program).map(|answer| answer.holds).collect()
    };
    holds(10, |case, kinds| {
        for model in WEAK_MODELS {
            let all = answers(verify(&case.model, model, &jobs(1)));
            for budget in tight_budgets() {
                let some = answers(verify(&case.model, model, &budget));
                for (&one, &known) in some.iter().zip(&all) {
                    assert_eq!(one.or(known), known.or(one), "{model}: {some:?} and {all:?}");
                    kinds.note("misses a violation", (one, known) == (None, Some(false)));
                }
            }
        }
    });
}
