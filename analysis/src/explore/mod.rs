//! The explorer: runs a program on a machine in every way that matters. IR in, traces out.

mod budget;
mod results;
mod trace;

pub use crate::ir::Quantifier;
pub use budget::{Budget, Limit, Progress};
pub use results::*;
pub use trace::*;

use crate::ir::Pair;
use crate::settings::MemoryModel;
use crate::workspace::Model;

/// Finds a model's outcomes, failed assertions and hangs.
pub fn explore(_model: &Model, _machine: MemoryModel, _budget: &Budget) -> Exploration {
    todo!()
}

/// Decides each pair, in order, on TSO or PSO.
pub(crate) fn confirm(
    _model: &Model,
    _machine: MemoryModel,
    _pairs: &[Pair],
    _budget: &Budget,
) -> Vec<Verdict> {
    todo!()
}
