//! The rules for `.orf`, where the whole program is known and no race may be missed.

mod interference;
mod races;

use std::sync::Arc;

pub(crate) use interference::{Interference, Party};
pub(crate) use races::ModelRace;

use super::cells::Cells;
use super::check::Check;
use super::flow_cache::FlowCache;
use super::runners::Runners;
use crate::ir::{FunctionKind, Op, Pair, Program, Site};
use crate::settings::MemoryModel;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Findings {
    pub(crate) cells: Cells,
    /// Sorted by pair.
    pub(crate) races: Vec<ModelRace>,
    /// For each operation on an object that has no race on TSO, its first race on PSO.
    pub(crate) fifo_reliances: Vec<ModelRace>,
    pub(crate) interferences: Vec<Interference>,
    pub(crate) redundant_barriers: Vec<Site>,
}

pub(crate) fn findings(check: &Check, machine: MemoryModel) -> Findings {
    let cells = Cells::new(check);
    let runners = Runners::new(check, &cells);
    let mut finder = races::Finder::new(check, &cells, &runners);
    let races = finder.races(machine, |_| true);
    let mut fifo_reliances = Vec::new();
    if machine == MemoryModel::Tso && !check.program.objects.is_empty() {
        let is_safe_operation = |site| {
            check.callee(site).is_some()
                && races.binary_search_by_key(&site, |race| race.pair.write).is_err()
        };
        fifo_reliances = finder.races(MemoryModel::Pso, is_safe_operation);
        fifo_reliances.dedup_by_key(|race| race.pair.write);
    }
    let interferences = interference::interferences(check, &cells, &runners);
    Findings {
        cells,
        races,
        fifo_reliances,
        interferences,
        redundant_barriers: redundant_barriers(check),
    }
}

/// Every pair that can be a confirmed race.
pub(crate) fn possible_pairs(program: &Arc<Program>, machine: MemoryModel) -> Vec<Pair> {
    let check = Check::new(program.clone(), &mut FlowCache::default());
    findings(&check, machine).races.iter().map(|race| race.pair).collect()
}

/// The barriers of client code at which no write can be buffered.
fn redundant_barriers(check: &Check) -> Vec<Site> {
    let program = &check.program;
    // A function that nothing here calls may be called from an importer, after a write.
    let dirty_entries = check.dirty_entries(|id| {
        program[id].kind != FunctionKind::Thread && check.callers(id).is_empty()
    });
    program
        .function_ids()
        .filter(|&id| check.is_client(id))
        .flat_map(|id| check.events(id))
        .filter(|&at| {
            check.point(at).effect.syncs
                && !check.is_dirty_before(at, &dirty_entries)
                && program[at].op == Op::Barrier
        })
        .collect()
}
