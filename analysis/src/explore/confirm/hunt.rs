//! Searches for the races of many pairs, with each thread in turn as the one that delays.

use super::attack::Attack;
use super::cycle::Witness;
use crate::explore::code::Code;
use crate::explore::survey::watch_until;
use crate::explore::{Budget, Limit, Machine};
use crate::ir::Pair;
use crate::settings::MemoryModel;

/// Every thread gets this many states before any gets more, so that one endless search does not
/// hide a quick answer. Each round also drops the pairs that are confirmed by then.
const ROUNDS: [u64; 3] = [10_000, 300_000, u64::MAX];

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
    let mut fates: Vec<Fate> = pairs.iter().map(|_| Fate::Refuted).collect();
    let mut tasks = vec![Vec::new(); code.threads.len()];
    for (index, attackers) in attackers(code, pairs).into_iter().enumerate() {
        attackers.into_iter().for_each(|attacker| tasks[attacker].push(index));
    }
    let mut raced = 0;
    for states in ROUNDS.map(|states| states.min(max_states)) {
        for (attacker, open) in tasks.iter_mut().enumerate() {
            open.retain(|&index| !matches!(fates[index], Fate::Raced(_)));
            if open.is_empty() || raced >= wanted {
                continue;
            }
            let asked: Vec<Pair> = open.iter().map(|&index| pairs[index]).collect();
            let attack =
                Attack { attacker, buffering: Machine::from(model).buffering, pairs: &asked };
            let enough = |found, seen| found >= asked.len().min(wanted - raced) || seen > states;
            let rules = |thread| super::machine_of(thread, attacker, model).into();
            let watched = watch_until(code, &rules, &attack, enough, budget);
            let cut_short = enough(watched.found.len(), watched.states);
            let limit = watched.limit.filter(|&limit| !cut_short || limit != Limit::BufferLength);
            if let Some(limit) = limit {
                open.iter().for_each(|&index| fates[index] = Fate::Unknown(limit));
            }
            for (found, moves) in watched.found {
                let (index, pair) = (open[found as usize], asked[found as usize]);
                fates[index] = Fate::Raced(Witness { attacker, pair, moves });
                raced += 1;
            }
            if limit.is_some() || !cut_short {
                open.clear();
            }
        }
        if states == max_states {
            break;
        }
    }
    for index in tasks.into_iter().flatten() {
        if let Fate::Refuted = fates[index] {
            fates[index] = Fate::Unknown(Limit::Memory);
        }
    }
    fates
}
