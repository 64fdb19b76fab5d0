//! Lists a machine's histories, with loops cut after a few turns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cell;
use super::interpreter::{Action, Event};
use super::machine::{Machine, Move, State};

/// How often a thread may do just the same thing in one history.
const MAX_REPEATS: usize = 2;
const MAX_HISTORIES: usize = 4000;

/// Whether `holds` of one history, prefixes included, from each class that `class` tells apart.
/// It is told whether nothing can follow the history. `None` if it holds of those tried, but
/// there are more.
pub(super) fn all_histories<Class: std::hash::Hash + Eq>(
    machine: &Machine<'_>,
    mut class: impl FnMut(&State, &[Event]) -> Class,
    mut holds: impl FnMut(&[Event], bool) -> bool,
) -> Option<bool> {
    let mut seen = FxHashSet::default();
    let mut todo = vec![(machine.start(), Vec::new())];
    let mut complete = true;
    while let Some((state, history)) = todo.pop() {
        let mut is_last = true;
        for step in prompt_moves(machine, &state) {
            let Some(next) = step.next else { continue };
            let event = &step.events[0];
            let repeats = history.iter().filter(|&earlier| earlier == event).count();
            if repeats >= MAX_REPEATS && event.site.is_some() {
                complete = false;
                continue;
            }
            is_last = false;
            let longer = [&history[..], &step.events].concat();
            if seen.insert(class(&next, &longer)) {
                todo.push((next, longer));
            }
        }
        if !holds(&history, is_last) {
            return Some(false);
        }
        if seen.len() > MAX_HISTORIES {
            return None;
        }
    }
    complete.then_some(true)
}

/// As [`all_histories`], with one history for each causal order.
pub(super) fn all_causal_orders(
    machine: &Machine<'_>,
    holds: impl FnMut(&[Event], bool) -> bool,
) -> Option<bool> {
    let mut numbers = FxHashMap::default();
    let class = |state: &State, history: &[Event]| {
        let mut steps = vec![0; state.threads.len()];
        let mut updates = vec![0; state.memory.len()];
        let mut class = Vec::new();
        for event in history {
            let (read, updated) = memory_accesses(&event.action);
            let versions: Vec<u32> = read.iter().chain(&updated).map(|&c| updates[c]).collect();
            updated.iter().for_each(|&cell| updates[cell] += 1);
            let step = event.site.map(|_| {
                steps[event.thread] += 1;
                steps[event.thread]
            });
            let fresh = numbers.len();
            class.push(*numbers.entry((event.clone(), step, versions)).or_insert(fresh));
        }
        class.sort_unstable();
        class
    };
    all_histories(machine, class, holds)
}

/// The cells that an action reads from memory, and those that it updates there.
pub(super) fn memory_accesses(action: &Action) -> (Vec<Cell>, Vec<Cell>) {
    let cells = |accesses: &[(Cell, i64)]| accesses.iter().map(|access| access.0).collect();
    match action {
        Action::Read { cell, from_buffer: false, .. } => (vec![*cell], Vec::new()),
        Action::Flush(cell, _) => (Vec::new(), vec![*cell]),
        Action::Locked { reads, writes } => (cells(reads), cells(writes)),
        _ => (Vec::new(), Vec::new()),
    }
}

/// An operation that can respond does so at once: waiting would only order fewer operations.
fn prompt_moves(machine: &Machine<'_>, state: &State) -> Vec<Move> {
    let mut moves = machine.moves(state);
    match moves.iter().position(|step| matches!(step.events[0].action, Action::Respond(_))) {
        Some(response) => vec![moves.swap_remove(response)],
        None => moves,
    }
}
