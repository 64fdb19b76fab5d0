//! The explorer's reduced and parallel searches.

use std::collections::BTreeSet;

use super::{Case, WEAK_MODELS, holds, jobs};
use crate::MemoryModel::{self, Pso, Rs, Sc, Tso};
use crate::explore::{self, Mark, Trace, Verdict};
use crate::ir::{FunctionKind, Op, Pair, Site};
use crate::reference::{
    Action, behaviour, confirmed_pairs, has_rs_cycle, pairs_of_history, replay,
};

#[test]
fn exploring_finds_what_the_reference_does() {
    holds(80, |case, kinds| {
        for model in [Sc, Rs, Tso, Pso] {
            let machine = case.machine(model);
            let expected = behaviour(&machine).unwrap();
            let found = explore::explore(&case.model, model, &jobs(1));
            assert_eq!(found.limit, None, "{model}");
            assert_eq!(found.outcomes, Vec::from_iter(expected.outcomes), "{model}");
            let places: BTreeSet<_> =
                expected.failures.iter().map(|&site| case.program().span(site).order()).collect();
            let failed: Vec<_> =
                found.failures.iter().map(|failure| failure.span.order()).collect();
            assert_eq!(failed, Vec::from_iter(places), "{model}");
            assert_eq!(found.hang.is_some(), expected.hangs, "{model}");

            for failure in &found.failures {
                let history = replay(&machine, &failure.trace).history;
                assert_eq!(
                    history.last().map(|event| &event.action),
                    Some(&Action::Fail),
                    "{model}"
                );
            }
            if let Some(trace) = &found.hang {
                assert!(replay(&machine, trace).hangs(&machine), "{model}");
            }
            let witness = found.condition.as_ref().and_then(|answer| answer.witness.as_ref());
            if let Some((outcome, trace)) = witness {
                assert_eq!(
                    replay(&machine, trace).outcome(&machine).as_ref(),
                    Some(outcome),
                    "{model}"
                );
            }
            assert_eq!(explore::explore(&case.model, model, &jobs(2)), found, "{model}");
            kinds.note("hangs", expected.hangs);
            kinds.note("fails", !failed.is_empty());
            kinds.note("has a witness", witness.is_some());
        }
    });
}

#[test]
fn confirmation_agrees_with_the_definitions() {
    holds(40, |case, kinds| {
        for model in WEAK_MODELS {
            let (expected, _) = confirmed_pairs(case.program(), model);
            let pairs = every_pair(case);
            let verdicts = explore::confirm(&case.model, model, &pairs, &jobs(1));
            let mut racy = false;
            for (pair, verdict) in pairs.iter().zip(&verdicts) {
                let lines = [pair.write, pair.overtaker]
                    .map(|site| case.model.files.line(case.program().span(site)));
                match verdict {
                    Verdict::Confirmed { trace, .. } => {
                        assert!(
                            pairs_of_trace(case, model, trace).contains(pair),
                            "{model}: lines {lines:?}"
                        );
                        racy = true;
                    }
                    Verdict::Refuted => {
                        assert!(!expected.contains(pair), "{model}: refuted {lines:?}")
                    }
                    Verdict::Unknown(why) => panic!("{model}: lines {lines:?}: {why}"),
                }
            }
            assert_ne!(has_rs_cycle(case.program(), model), Some(!racy), "{model}");
            assert_eq!(explore::confirm(&case.model, model, &pairs, &jobs(2)), verdicts, "{model}");
            kinds.note("racy", racy);
            kinds.note("race-free", !racy && !pairs.is_empty());
        }
    });
}

/// Each two operations that one thread can run, whatever the static check makes of them.
pub(super) fn every_pair(case: &Case) -> Vec<Pair> {
    let program = case.program();
    let clients = || program.function_ids().filter(|&id| is_client(program[id].kind));
    let operations: Vec<Site> = clients()
        .flat_map(|function| {
            (0..program[function].body.instrs.len() as u32).map(move |pc| Site { function, pc })
        })
        .filter(|&site| {
            matches!(
                program[site].op,
                Op::Read { .. } | Op::Write { .. } | Op::Call { receiver: Some(_), .. }
            )
        })
        .collect();
    let in_helper = |site: Site| program[site.function].kind == FunctionKind::Client;
    let pairs = operations
        .iter()
        .flat_map(|&write| operations.iter().map(move |&overtaker| Pair { write, overtaker }));
    pairs
        .filter(|pair| !matches!(program[pair.write].op, Op::Read { .. }))
        .filter(|it| {
            it.write.function == it.overtaker.function
                || in_helper(it.write)
                || in_helper(it.overtaker)
        })
        .collect()
}

fn is_client(kind: FunctionKind) -> bool {
    matches!(kind, FunctionKind::Client | FunctionKind::Thread)
}

/// Replays a counterexample with all but its delaying thread synchronized.
pub(super) fn pairs_of_trace(case: &Case, model: MemoryModel, trace: &Trace) -> BTreeSet<Pair> {
    let late =
        trace.steps.iter().find(|step| step.mark == Some(Mark::LateFlush)).expect("a late flush");
    let delayer = case.machine(model).thread_number(&trace.threads[late.thread]);
    let history = replay(&case.machine(model).synchronized(Some(delayer)), trace).history;
    pairs_of_history(&history, model, |thread| thread == delayer)
}
