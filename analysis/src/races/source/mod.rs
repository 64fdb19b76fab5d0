//! Which of the check's candidates in C, C++ and Rust are worth a warning.
//!
//! Real code is full of stores that a load may overtake, nearly all of them harmless. A warning
//! needs a second side that closes the cycle, and both sides must act on what they may miss.

mod accesses;
mod approaches;
mod decisions;
mod likelihood;
mod locks;
mod payload;
mod plain;
mod policy;
mod retries;
mod sides;
#[cfg(test)]
mod tests;
mod waking;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use self::accesses::{Access, Accesses, Functions, Kind, Written};
use self::decisions::loads_pointer;
use self::likelihood::Allowance;
use self::policy::Policy;
use self::sides::{Goal, Side, Sides};
use super::Check;
use super::cells::{Cells, Target};
use super::chains::Chains;
use super::runners::Runners;
use crate::ir::{FunctionId, Pair, Site, VariableId};
use crate::settings::MemoryModel;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct SourceRace {
    pub(crate) pair: Pair,
    /// The innermost function that runs both the store and the load.
    pub(crate) within: FunctionId,
    pub(crate) other: OtherSide,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtherSide {
    /// One function writes the loaded cell and then accesses the buffered one.
    Direct { pair: Pair, within: FunctionId },
    /// It takes more than one other thread.
    Longer { start: Site, end: Site },
    /// Nothing in the source writes the loaded cell, so something outside it must.
    Outside,
}

/// The races in order of their stores. Without `hints`, just those with a direct other side.
pub(crate) fn races(
    check: &Check,
    trusted: &[FunctionId],
    thread_locals: &[VariableId],
    hints: bool,
) -> Vec<SourceRace> {
    let (all, meetings) = rayon::join(|| Accesses::new(check), || untrusted(check, trusted));
    let sides = Sides::new(check, &all);
    let mut policy = Policy::new(check, &all);
    let cells = hints.then(|| Cells::new(check));
    let runners = cells.as_ref().map(|cells| (cells, Runners::new(check, cells)));
    let mut weaker = runners.as_ref().map(|(cells, runners)| (*cells, Chains::new(cells, runners)));
    let candidates = candidates(check, &all, &meetings, thread_locals, hints);
    let mut open = overtaken_stores(check, &all, &sides, &mut policy, candidates);
    open.retain(|side| meetings.contains(&side.at.meeting()) && policy.may_open(side));
    let closers = closers(&sides, &mut policy, &open);
    let mut cycles: BTreeMap<Pair, Cycle> = BTreeMap::new();
    let mut found = BTreeMap::new();
    for side in open {
        let (pair, within) = (side.pair(), side.at.meeting());
        if cycles.contains_key(&pair) {
            continue;
        }
        let others = closers.get(&(side.second.cell, side.first.cell)).map_or(&[][..], |it| it);
        // A cycle with other code is easier to believe than one with the same function.
        let is_own =
            |other: &&Side| check.program[other.at.meeting()].span == check.program[within].span;
        let mut sorted = others.iter().filter(|it| !is_own(it)).chain(others.iter().filter(is_own));
        let other = sorted.find(|other| policy.is_harmful(&side, other)).cloned();
        if let Some(other) = other.or_else(|| policy.reclaimer(&side)) {
            cycles.insert(pair, Cycle { side, other });
        } else if let Some((cells, chains)) = weaker.as_mut().filter(|_| others.is_empty())
            && let Some(other) = suspicion(&all, cells, chains, &side)
        {
            found.insert(pair, SourceRace { pair, within, other });
        }
    }
    let mut cycles: Vec<Cycle> = cycles.into_values().collect();
    cycles.sort_by_key(|cycle| cycle.side.second.site);
    for same_load in cycles.chunk_by(|a, b| a.side.second.site == b.side.second.site) {
        let own =
            same_load.iter().filter(|it| !same_load.iter().any(|flag| it.is_covered_by(flag)));
        found.extend(own.map(|cycle| (cycle.side.pair(), cycle.race())));
    }
    found.into_values().collect()
}

/// Each way from a candidate's store to a load of its cell.
fn overtaken_stores<'a>(
    check: &Check,
    all: &Accesses<'a>,
    sides: &Sides<'a>,
    policy: &mut Policy,
    candidates: BTreeSet<(Site, VariableId)>,
) -> Vec<Side<'a>> {
    let with_goal = |(site, cell)| {
        let store = *all.at(site)?;
        let may_be_hazard_pointer = store.written == Written::Unknown
            && all.of(cell).iter().any(|load| loads_pointer(check, load));
        let allowance = match may_be_hazard_pointer {
            true => Allowance::ANY,
            false => policy.likelihood.allowance(store.cell, cell),
        };
        Some((store, Goal { cell, allowance }))
    };
    let walks: Vec<_> = candidates.into_iter().filter_map(with_goal).collect();
    // A few walks take most of the time.
    walks
        .into_par_iter()
        .with_max_len(1)
        .flat_map_iter(|(store, goal)| sides.overtaking(store, goal))
        .collect()
}

/// What may close a cycle with one of the `open` sides, by the cell that it writes and the next.
fn closers<'a>(
    sides: &Sides<'a>,
    policy: &mut Policy<'a>,
    open: &[Side<'a>],
) -> BTreeMap<(VariableId, VariableId), Vec<Side<'a>>> {
    let mut allowances = BTreeMap::new();
    for side in open {
        if let Some(rest) = policy.likelihood.rest(side) {
            let most = allowances.entry((side.second.cell, side.first.cell)).or_insert(rest);
            *most = rest.max(*most);
        }
    }
    let walk = |((written, cell), allowance)| {
        ((written, cell), sides.closing(written, Goal { cell, allowance }))
    };
    let mut found: BTreeMap<_, Vec<Side>> = allowances.into_par_iter().map(walk).collect();
    found.values_mut().for_each(|others| others.retain(|other| policy.may_close(other)));
    found
}

struct Cycle<'a> {
    side: Side<'a>,
    other: Side<'a>,
}

impl Cycle<'_> {
    /// Whether the warning of `flag`, and its fix, stand for this too. That is so if this stores
    /// data that the flag then publishes, or is left over from the round before the flag's.
    fn is_covered_by(&self, flag: &Cycle) -> bool {
        let is_payload = self.side.starts_before(&flag.side)
            && flag.other.second.kind != Kind::Store
            && flag.other.ends_before(&self.other);
        let is_left_over = self.side.at.has_wrapped
            && !flag.side.at.has_wrapped
            && self.side.first.cell != flag.side.first.cell
            && flag.side.at.route.left.is_empty()
            && self.side.calls_of_second().ends_with(flag.side.calls_of_second());
        is_payload || is_left_over
    }

    fn race(&self) -> SourceRace {
        let other = OtherSide::Direct { pair: self.other.pair(), within: self.other.at.meeting() };
        SourceRace { pair: self.side.pair(), within: self.side.at.meeting(), other }
    }
}

/// Each store, with each cell whose load may overtake it.
fn candidates(
    check: &Check,
    all: &Accesses,
    meetings: &Functions,
    thread_locals: &[VariableId],
    hints: bool,
) -> BTreeSet<(Site, VariableId)> {
    let is_seen = |store: &Access| hints || all.of(store.cell).len() > 1;
    let may_change = |load: &Access| hints || all.writes(load.cell).next().is_some();
    let shared = |site| all.at(site).filter(|access| !thread_locals.contains(&access.cell));
    let mut found = BTreeSet::new();
    check.candidates(
        MemoryModel::Tso,
        meetings.iter().copied(),
        |site| shared(site).is_some_and(is_seen),
        |site| shared(site).is_some_and(may_change),
        |candidate| {
            let Pair { write, overtaker } = candidate.pair;
            found.extend(all.at(overtaker).map(|load| (write, load.cell)));
        },
    );
    found
}

/// The functions that can run outside every trusted operation.
fn untrusted(check: &Check, trusted: &[FunctionId]) -> Functions {
    let program = &check.program;
    let below = |mut work: Vec<FunctionId>, skipped: &[FunctionId]| {
        let mut found = Functions::default();
        while let Some(function) = work.pop() {
            if !skipped.contains(&function) && found.insert(function) {
                work.extend(&program[function].callees);
            }
        }
        found
    };
    let inside = below(trusted.to_vec(), &[]);
    below(program.function_ids().filter(|id| !inside.contains(id)).collect(), trusted)
}

fn suspicion(all: &Accesses, cells: &Cells, chains: &mut Chains, side: &Side) -> Option<OtherSide> {
    if side.first.cell == side.second.cell || side.at.has_wrapped {
        return None;
    } else if all.writes(side.second.cell).next().is_none() {
        return Some(OtherSide::Outside);
    }
    let cell = |access: &Access| match cells.target(access.site)? {
        Target::Cell { cell, .. } => Some(cell),
        Target::Call(_) => None,
    };
    let chain = chains.find(None, (cell(&side.second)?, false), cell(&side.first)?)?;
    (!chain.is_direct).then_some(OtherSide::Longer { start: chain.start.site, end: chain.end.site })
}
