//! Cells that one instance's operations share with another instance or with client code.

use rustc_hash::FxHashSet;

use crate::ir::Site;
use crate::races::cells::{CellId, Cells, Context, ContextId, Target};
use crate::races::check::Check;
use crate::races::runners::Runners;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Interference {
    pub(crate) cell: CellId,
    /// An instance that reaches outside itself.
    pub(crate) intruder: Party,
    pub(crate) other: Party,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Party {
    /// `None` is client code.
    pub(crate) instance: Option<CellId>,
    /// The access, or the call that leaves the instance, or the operation that stays inside it.
    pub(crate) site: Site,
    pub(crate) writes: bool,
    /// Whether the cell lies outside `instance`.
    is_outside: bool,
}

/// One for each place at which an operation reaches a shared cell outside its instance.
pub(super) fn interferences(check: &Check, cells: &Cells, runners: &Runners) -> Vec<Interference> {
    if !cells.contexts.iter().any(|context| can_reach_outside(cells, context)) {
        return Vec::new();
    }
    let mut parties: Vec<Vec<Party>> = vec![Vec::new(); cells.count()];
    let mut seen = FxHashSet::default();
    let mut work: Vec<(ContextId, Option<Party>)> =
        runners.all.iter().rev().map(|runner| (ContextId(runner.function.0), None)).collect();
    while let Some((context, operation)) = work.pop() {
        for &(site, target) in &cells.context(context).steps {
            let outermost = outermost(cells, target);
            let party = match operation {
                Some(party)
                    if party.is_outside || outermost.is_none_or(|o| Some(o) == party.instance) =>
                {
                    Some(party)
                }
                Some(party) => Some(Party { site, is_outside: true, ..party }),
                None if check.client_callee(site).is_some() => None,
                None => {
                    let instance = outermost.filter(|_| matches!(target, Target::Call(_)));
                    Some(Party { instance, site, writes: false, is_outside: false })
                }
            };
            match target {
                Target::Cell { cell, writes } => {
                    parties[cell.index()].extend(party.map(|party| Party { writes, ..party }));
                }
                Target::Call(callee) if seen.insert((callee, party.map(|p| p.instance))) => {
                    work.push((callee, party));
                }
                Target::Call(_) => {}
            }
        }
    }
    let mut found: Vec<Interference> = (0..)
        .map(CellId)
        .zip(&parties)
        .filter_map(|(cell, parties)| conflict(cells, cell, parties))
        .collect();
    found.sort_by_key(|interference| interference.intruder.site);
    found.dedup_by_key(|interference| interference.intruder.site);
    found
}

/// Whether an operation names a top-level variable, or calls a function, which may.
fn can_reach_outside(cells: &Cells, context: &Context) -> bool {
    let Some(own) = context.instance.map(|instance| cells.outermost(instance)) else {
        return false;
    };
    context.steps.iter().any(|&(_, target)| outermost(cells, target) != Some(own))
}

/// The top-level variable that an access or a call acts on.
fn outermost(cells: &Cells, target: Target) -> Option<CellId> {
    Some(cells.outermost(match target {
        Target::Cell { cell, .. } => cell,
        Target::Call(callee) => cells.context(callee).instance?,
    }))
}

fn conflict(cells: &Cells, cell: CellId, parties: &[Party]) -> Option<Interference> {
    if !parties.iter().any(|party| party.writes) {
        return None;
    }
    // The elements of one array of instances have one id, unless every index is constant.
    let is_several = |instance: CellId| {
        let instance = cells.cell(instance);
        instance.is_many || instance.is_per_copy && !cells.cell(cell).is_per_copy
    };
    parties.iter().filter(|party| party.is_outside).find_map(|&intruder| {
        let other = *parties.iter().find(|other| {
            (intruder.writes || other.writes)
                && (other.instance != intruder.instance
                    || intruder.instance.is_some_and(is_several))
        })?;
        Some(Interference { cell, intruder, other })
    })
}
