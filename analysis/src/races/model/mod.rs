//! The rules for `.orf`, where the whole program is known and no race may be missed.

mod interference;
mod races;

pub(crate) use interference::{Interference, Party, interferences};
pub(crate) use races::{ModelRace, races};

use super::check::Check;
use crate::ir::{FunctionKind, Op, Site};

/// The barriers of client code at which no write can be buffered.
pub(crate) fn redundant_barriers(check: &Check) -> Vec<Site> {
    let program = &check.program;
    // A function that nothing here calls may be called from an importer, after a write.
    let dirty_entries = check.dirty_entries(|id| {
        program[id].kind != FunctionKind::Thread && check.callers(id).is_empty()
    });
    program
        .function_ids()
        .filter(|&id| check.is_client(id))
        .flat_map(|id| check.events(id))
        .filter(|&at| program[at].op == Op::Barrier && !check.is_dirty_before(at, &dirty_entries))
        .collect()
}
