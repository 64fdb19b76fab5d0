//! Decides whether pairs of operations really race, and what each race costs.

mod attack;
mod cost;
mod cycle;
mod graph;
mod hunt;
mod library;

use cost::Appraiser;
use cycle::counterexample;
use hunt::{Fate, attackers, hunt};

use super::traces::Stage;
use super::{Budget, Code, Limit, Machine, Move, Trace, Verdict};
use crate::ir::Pair;
use crate::settings::MemoryModel;
use crate::workspace::Model;

/// Decides each pair, in order, on TSO or PSO.
pub(crate) fn confirm(
    model: &Model,
    machine: MemoryModel,
    pairs: &[Pair],
    budget: &Budget,
) -> Vec<Verdict> {
    let mut distinct = pairs.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let verdicts = match Code::without_outcomes(&model.program) {
        Err(limit) => vec![unknown(limit); distinct.len()],
        Ok(code) if code.program.threads.is_empty() => {
            library::confirm(&code, machine, &distinct, budget)
        }
        Ok(code) => decide(&code, machine, &distinct, budget),
    };
    pairs
        .iter()
        .map(|pair| verdicts[distinct.partition_point(|other| other < pair)].clone())
        .collect()
}

fn decide(code: &Code<'_>, model: MemoryModel, pairs: &[Pair], budget: &Budget) -> Vec<Verdict> {
    let fates = hunt(code, model, pairs, pairs.len(), u64::MAX, budget);
    // A cost may be an outcome.
    let observed = Code::new(code.program).expect("it has the same threads and cells");
    let mut appraiser = None;
    let verdict = |(fate, mut attackers): (Fate, Vec<usize>)| match fate {
        Fate::Raced(witness) => {
            attackers.sort_by_key(|&attacker| attacker != witness.attacker);
            let appraiser =
                appraiser.get_or_insert_with(|| Appraiser::new(&observed, model.into(), budget));
            Verdict::Confirmed {
                trace: Box::new(counterexample(code, model, &witness, None).0),
                cost: appraiser.cost(witness.pair, &attackers),
            }
        }
        Fate::Refuted => Verdict::Refuted,
        Fate::Unknown(limit) => unknown(limit),
    };
    fates.into_iter().zip(attackers(&observed, pairs)).map(verdict).collect()
}

/// Any one of `pairs` that races, with its counterexample as a trace and as moves. A search that
/// needs more than `max_states` ends as if for lack of memory.
pub(crate) fn first_race(
    code: &Code<'_>,
    model: MemoryModel,
    pairs: &[Pair],
    max_states: u64,
    budget: &Budget,
) -> Result<Option<(Pair, Trace, Vec<Move>)>, Limit> {
    let mut answer = Ok(None);
    for fate in hunt(code, model, pairs, 1, max_states, budget) {
        match fate {
            Fate::Raced(witness) => {
                let (trace, moves) = counterexample(code, model, &witness, None);
                let stage = Stage::new(code, |_| model.into());
                let records = stage.play(&moves).expect("a counterexample replays").records;
                let moves = records.into_iter().map(|record| record.step).collect();
                return Ok(Some((witness.pair, trace, moves)));
            }
            Fate::Refuted => {}
            Fate::Unknown(limit) => answer = Err(limit),
        }
    }
    answer
}

/// Only the attacker lets an operation respond with writes still buffered.
fn machine_of(thread: usize, attacker: usize, model: MemoryModel) -> Machine {
    let machine = Machine::from(model);
    if thread == attacker { machine } else { machine.response_synchronized() }
}

fn unknown(limit: Limit) -> Verdict {
    Verdict::Unknown(format!("the search {limit}"))
}
