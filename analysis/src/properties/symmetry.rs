//! Exchanging like threads changes no answer. That shows only with several such threads, which are
//! too many for the reference's searches, so the same copies with `tid` in them stand in for it.

use super::searches::pairs_of_trace;
use super::{Case, WEAK_MODELS, holds, jobs};
use crate::explore::{Budget, Code, first_race};
use crate::fixture::Fixture;
use crate::races::model::possible_pairs;
use crate::reference::{is_linearizable, replay};
use crate::verify::verify;

/// `case` with three copies of its last thread: first told apart by `tid`, and then alike.
fn with_copies(case: &Case) -> Option<[Case; 2]> {
    let (before, last) = case.source.rsplit_once("thread ")?;
    let (name, body) = last.split_once('{')?;
    let name = name.split('[').next()?.trim();
    Some(["tid", "0"].map(|me| {
        let source = format!("{before}thread {name}[3] {{ let me = {me};{body}");
        Case { model: Fixture::new(&source).model(), source }
    }))
}

fn budget() -> Budget {
    Budget { max_memory: 1 << 20, ..jobs(1) }
}

#[test]
fn like_threads_race_as_unlike_ones_do() {
    let race = |case: &Case, model, pair| {
        let code = Code::without_outcomes(case.program())?;
        first_race(&code, model, &[pair], u64::MAX, &budget())
    };
    holds(30, |case, kinds| {
        let Some([unlike, alike]) = with_copies(case) else { return };
        for model in WEAK_MODELS {
            for pair in possible_pairs(&alike.model.program, model).into_iter().take(3) {
                let raced = [&unlike, &alike].map(|case| race(case, model, pair));
                let [Ok(expected), Ok(found)] = raced else { continue };
                assert_eq!(found.is_some(), expected.is_some(), "{model}");
                if let Some((_, trace, _)) = &found {
                    assert!(pairs_of_trace(&alike, model, trace).contains(&pair), "{model}");
                }
                kinds.note("confirmed", found.is_some());
                kinds.note("refuted", found.is_none());
            }
        }
    });
}

#[test]
fn like_threads_linearize_as_unlike_ones_do() {
    holds(20, |case, kinds| {
        let Some([unlike, alike]) = with_copies(case) else { return };
        for model in WEAK_MODELS.into_iter().filter(|_| !case.program().objects.is_empty()) {
            let [expected, found] = [&unlike, &alike].map(|it| verify(&it.model, model, &budget()));
            for (expected, found) in expected.objects.iter().zip(&found.objects) {
                for (expected, answer) in [
                    (expected.linearizable.holds, &found.linearizable),
                    (expected.rs_linearizable.holds, &found.rs_linearizable),
                ] {
                    assert_eq!(expected.or(answer.holds), answer.holds.or(expected), "{model}");
                    if let Some(witness) = &answer.witness {
                        let machine = alike.machine(model);
                        let history = replay(&machine, witness).history;
                        assert!(!is_linearizable(&machine, &found.instance, &history), "{model}");
                    }
                    kinds.note("yes", expected.and(answer.holds) == Some(true));
                    kinds.note("no", expected.and(answer.holds) == Some(false));
                }
            }
        }
    });
}
