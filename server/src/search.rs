//! An exploration together with the one on SC that tells which of its outcomes are surprising.

use orf_analysis::explore::{Budget, Exploration, Quantifier, Verdict, explore};
use orf_analysis::{MemoryModel, Model};

/// Past this many states, a lone outcome is not worth a second search.
const CHEAP_SEARCH: u64 = 10_000;

pub(crate) struct Explored {
    pub(crate) machine: MemoryModel,
    pub(crate) found: Exploration,
    /// `None` if there was nothing to compare.
    pub(crate) on_sc: Option<Exploration>,
}

impl Explored {
    pub(crate) fn run(model: &Model, machine: MemoryModel, budget: &Budget) -> Explored {
        let found = explore(model, machine, budget);
        let worth_comparing = match found.outcomes.len() {
            0 => false,
            1 => found.states <= CHEAP_SEARCH,
            _ => true,
        };
        let on_sc = (worth_comparing && machine != MemoryModel::Sc)
            .then(|| explore(model, MemoryModel::Sc, budget));
        Explored { machine, found, on_sc }
    }

    pub(crate) fn breaks_forall(&self) -> bool {
        let condition = self.found.condition.as_ref();
        condition.is_some_and(|it| it.quantifier == Quantifier::Forall && it.holds == Some(false))
    }

    /// Whether SC is known not to produce `outcome`.
    pub(crate) fn is_beyond_sc(&self, outcome: &Vec<i64>) -> bool {
        self.on_sc
            .as_ref()
            .is_some_and(|sc| sc.limit.is_none() && sc.outcomes.binary_search(outcome).is_err())
    }
}

/// Of several verdicts on one warning, the gravest stands.
pub(crate) fn gravity(verdict: &Verdict) -> u8 {
    match verdict {
        Verdict::Refuted => 0,
        Verdict::Unknown(_) => 1,
        Verdict::Confirmed { .. } => 2,
    }
}
