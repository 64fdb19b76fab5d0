//! Searches for the races of many pairs, with each thread in turn as the one that delays.

use super::attack::Attack;
use super::cycle::Witness;
use crate::explore::code::{Bound, Code, Rules};
use crate::explore::survey::watch_until;
use crate::explore::{Budget, Limit, Machine, Watched};
use crate::ir::Pair;
use crate::settings::MemoryModel;

/// Every thread gets this many states before any gets more, so that one endless search does not
/// hide a quick answer. Each round also drops the pairs that are decided by then.
const ROUNDS: [(u64, Bound); 3] =
    [(10_000, Bound::Short), (300_000, Bound::Short), (u64::MAX, Bound::Long)];
/// A search that has found every race still goes this far, for the sake of a plainer execution.
const MIN_STATES: u64 = 2000;
/// The executions that are compared, for all pairs together.
const EXECUTIONS: usize = 64;

pub(super) enum Fate {
    Raced(Witness),
    Refuted,
    Unknown(Limit),
}

/// The threads whose code holds both operations of a pair, but only one of those that are alike.
pub(super) fn attackers(code: &Code<'_>, pairs: &[Pair]) -> Vec<Vec<usize>> {
    let anonymous = code.anonymous_threads();
    let mut attackers = vec![Vec::new(); pairs.len()];
    for (declaration, thread) in code.program.threads.iter().enumerate() {
        let copies = code.thread_index(declaration, 0)..code.thread_index(declaration + 1, 0);
        let sample = copies.clone().find(|&copy| anonymous[copy]);
        let copies = copies.filter(|&copy| !anonymous[copy] || Some(copy) == sample);
        let mut functions = code.reachable(thread.function);
        functions.sort_unstable();
        for (pair, attackers) in pairs.iter().zip(&mut attackers) {
            let sites = [pair.write, pair.overtaker];
            if sites.iter().all(|site| functions.binary_search(&site.function).is_ok()) {
                attackers.extend(copies.clone());
            }
        }
    }
    attackers
}

/// Stops once `wanted` pairs have raced, and gives no search more than `max_states`. What it has
/// not finished then is unknown, as if for lack of memory.
pub(super) fn hunt(
    code: &Code<'_>,
    model: MemoryModel,
    pairs: &[Pair],
    wanted: usize,
    max_states: u64,
    budget: &Budget,
) -> Vec<Fate> {
    let fates = pairs.iter().map(|_| Fate::Refuted).collect();
    let mut hunt = Hunt { code, model, pairs, budget, wanted, fates };
    let mut tasks = vec![Vec::new(); code.threads.len()];
    for (index, attackers) in attackers(code, pairs).into_iter().enumerate() {
        attackers.into_iter().for_each(|attacker| tasks[attacker].push(index));
    }
    for (states, bound) in ROUNDS {
        for (attacker, open) in tasks.iter_mut().enumerate() {
            hunt.pursue(attacker, open, states.min(max_states), bound);
        }
        if states >= max_states {
            break;
        }
    }
    for index in tasks.into_iter().flatten() {
        if let Fate::Refuted = hunt.fates[index] {
            hunt.fates[index] = Fate::Unknown(Limit::Memory);
        }
    }
    hunt.fates
}

struct Hunt<'a> {
    code: &'a Code<'a>,
    model: MemoryModel,
    pairs: &'a [Pair],
    budget: &'a Budget,
    /// How many more races are asked for.
    wanted: usize,
    fates: Vec<Fate>,
}

impl Hunt<'_> {
    /// Leaves in `open` the pairs that need a longer search with this attacker.
    fn pursue(&mut self, attacker: usize, open: &mut Vec<usize>, states: u64, bound: Bound) {
        open.retain(|&index| !matches!(self.fates[index], Fate::Raced(_)));
        if open.is_empty() || self.wanted == 0 {
            return;
        }
        let (watched, cut_short) = self.search(attacker, open, states, bound);
        for ways in watched.found.chunk_by(|a, b| a.0 == b.0) {
            let index = open[ways[0].0 as usize];
            let executions = ways.iter().map(|way| way.1.clone()).collect();
            self.fates[index] =
                Fate::Raced(Witness { attacker, pair: self.pairs[index], executions });
            self.wanted = self.wanted.saturating_sub(1);
        }
        open.retain(|&index| !matches!(self.fates[index], Fate::Raced(_)));
        match watched.limit {
            None if cut_short => {}
            None => open.clear(),
            Some(Limit::BufferLength) if bound == Bound::Short || cut_short => {
                self.refute_by_folding(attacker, open, states);
            }
            Some(limit) => {
                open.drain(..).for_each(|index| self.fates[index] = Fate::Unknown(limit))
            }
        }
    }

    /// What cannot race even with a folded buffer cannot race with one of any length.
    fn refute_by_folding(&self, attacker: usize, open: &mut Vec<usize>, states: u64) {
        if open.is_empty() || self.wanted == 0 {
            return;
        }
        let (watched, cut_short) = self.search(attacker, open, states, Bound::Folded);
        if watched.limit.is_none() && !cut_short {
            let possible = watched.found.iter().map(|found| open[found.0 as usize]);
            *open = possible.collect();
        }
    }

    /// Also tells whether it stopped with states left.
    fn search(
        &self,
        attacker: usize,
        open: &[usize],
        states: u64,
        bound: Bound,
    ) -> (Watched, bool) {
        let pairs: Vec<Pair> = open.iter().map(|&index| self.pairs[index]).collect();
        let (buffering, folded) = (Machine::from(self.model).buffering, bound == Bound::Folded);
        let attack = Attack { attacker, buffering, folded, pairs: &pairs };
        let wanted = if folded { pairs.len() } else { pairs.len().min(self.wanted) };
        let enough = |found, seen| seen > if found >= wanted { MIN_STATES } else { states };
        let rules = |thread| {
            let rules = Rules::from(super::machine_of(thread, attacker, self.model));
            if thread == attacker { rules.bounded(bound) } else { rules }
        };
        let ways = if folded { 1 } else { (EXECUTIONS / self.pairs.len()).max(1) };
        let watched = watch_until(self.code, &rules, &attack, enough, ways, self.budget);
        let found = watched.found.chunk_by(|a, b| a.0 == b.0).count();
        let cut_short = enough(found, watched.states);
        (watched, cut_short)
    }
}
