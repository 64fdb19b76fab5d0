//! The correctness of objects and of their composition.

mod results;

pub use results::*;

use crate::explore::Budget;
use crate::settings::MemoryModel;
use crate::workspace::Model;

/// Judges each instance against its spec, and the program as a whole, on TSO or PSO.
pub fn verify(_model: &Model, _machine: MemoryModel, _budget: &Budget) -> Verification {
    todo!()
}
