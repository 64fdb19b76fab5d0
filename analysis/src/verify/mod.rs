//! The correctness of objects and of their composition. docs/theory.md has the definitions.

mod abstraction;
mod atomic;
mod causal;
mod clocks;
mod history;
mod interference;
mod linearizability;
mod objects;
mod race_freedom;
mod refinement;
mod reorder;
mod results;
mod spec;
mod subject;
#[cfg(test)]
mod tests;
mod watcher;

pub use results::*;

use crate::explore::{Budget, Code};
use crate::settings::MemoryModel;
use crate::workspace::Model;
use subject::Subject;

/// Most races show within this many states.
const QUICK_STATES: u64 = 10_000;

/// Judges each instance against its spec, and the program as a whole, on TSO or PSO.
pub fn verify(model: &Model, machine: MemoryModel, budget: &Budget) -> Verification {
    match Code::without_outcomes(&model.program) {
        Ok(code) => judge(&Subject::new(model, code, machine, budget)),
        Err(limit) => Verification {
            model: machine,
            objects: Vec::new(),
            race_free: Answer::unknown(limit),
            noninterfering: Answer::unknown(limit),
            causally_linearizable: Answer::unknown(limit),
            refines: Answer::unknown(limit),
            failed_premises: Vec::new(),
        },
    }
}

/// The searches share one budget, and any may use it up. So quick ones go first, and then those
/// that can fail the run.
fn judge(subject: &Subject<'_>) -> Verification {
    let instances = objects::instances(subject.program);
    // The histories that break a premise. They often break causal linearizability too.
    let mut suspects = Vec::new();
    let mut race_free = race_freedom::answer(subject, QUICK_STATES, &mut suspects);
    let not_causal = causal::refuted_by(subject, &std::mem::take(&mut suspects));
    let rs_linearizable = objects::rs_linearizable(subject, &instances, &mut suspects);
    if race_free.holds.is_none() {
        race_free = race_freedom::answer(subject, u64::MAX, &mut suspects);
    }
    let not_causal = not_causal.or_else(|| causal::refuted_by(subject, &suspects));
    let noninterfering = interference::answer(subject);

    let of_instances = instances.iter().zip(&rs_linearizable).map(|(&instance, answer)| {
        (Premise::RsLinearizability(subject.instance_name(instance)), answer)
    });
    let of_program =
        [(Premise::RaceFreedom, &race_free), (Premise::Noninterference, &noninterfering)];
    let premises = of_program.into_iter().chain(of_instances);
    let failed_premises: Vec<Premise> = premises
        .filter(|(_, answer)| answer.holds != Some(true))
        .map(|(premise, _)| premise)
        .collect();

    let by_theorem = || Answer::yes(Basis::Composition, "by the Composition theorem");
    let composes = failed_premises.is_empty() && !subject.specs_name_top_level();
    let refines = match composes && refinement::shows_only_results(subject) {
        true => by_theorem(),
        false => refinement::answer(subject),
    };
    let causally_linearizable =
        not_causal.unwrap_or_else(|| if composes { by_theorem() } else { causal::answer(subject) });
    Verification {
        model: subject.machine,
        objects: objects::answers(subject, &instances, rs_linearizable),
        race_free,
        noninterfering,
        causally_linearizable,
        refines,
        failed_premises,
    }
}
