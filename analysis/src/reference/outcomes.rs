//! Outcomes, failures and hangs, from the whole graph of a machine's states.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::interpreter::Action;
use super::machine::{Machine, State};
use crate::ir::{ObservedSource, Site};

pub(super) const MAX_STATES: usize = 100_000;
const SMALL: usize = 2000;
const MAX_BUFFER: usize = 8;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Behaviour {
    pub(crate) outcomes: BTreeSet<Vec<i64>>,
    pub(crate) failures: BTreeSet<Site>,
    pub(crate) hangs: bool,
}

/// `None` if the program is too big for so plain a search.
pub(crate) fn behaviour(machine: &Machine<'_>) -> Option<Behaviour> {
    behaviour_from(machine, machine.start(), MAX_STATES)
}

/// Whether a test can afford to search the program many times over.
pub(crate) fn is_small(machine: &Machine<'_>) -> bool {
    behaviour_from(machine, machine.start(), SMALL).is_some()
}

pub(super) fn behaviour_from(
    machine: &Machine<'_>,
    start: State,
    max_states: usize,
) -> Option<Behaviour> {
    let mut found = Behaviour::default();
    let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
    let mut states = vec![start];
    let mut predecessors = vec![Vec::new()];
    // The states from which one move ends the execution or changes memory.
    let mut progressing = Vec::new();
    let mut current = 0;
    while let Some(state) = states.get(current).cloned() {
        if states.len() > max_states || state.threads.iter().any(|t| t.buffer.len() > MAX_BUFFER) {
            return None;
        }
        if machine.is_final(&state) {
            found.outcomes.insert(outcome(machine, &state));
            progressing.push(current);
        }
        for step in machine.moves(&state) {
            let failures = step.events.iter().filter(|event| event.action == Action::Fail);
            found.failures.extend(failures.filter_map(|event| event.site));
            if step.next.as_ref().is_none_or(|next| next.memory != state.memory) {
                progressing.push(current);
            }
            if let Some(next) = step.next {
                let number = *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    predecessors.push(Vec::new());
                    states.len() - 1
                });
                predecessors[number].push(current);
            }
        }
        current += 1;
    }
    let mut stuck = vec![true; states.len()];
    while let Some(state) = progressing.pop() {
        if std::mem::take(&mut stuck[state]) {
            progressing.extend(&predecessors[state]);
        }
    }
    let is_drained = |state: &State| state.threads.iter().all(|thread| thread.buffer.is_empty());
    found.hangs = states.iter().zip(stuck).any(|(state, stuck)| stuck && is_drained(state));
    Some(found)
}

pub(super) fn outcome(machine: &Machine<'_>, state: &State) -> Vec<i64> {
    let program = machine.program;
    let value = |source| match source {
        ObservedSource::Cell { variable, index } => {
            state.memory[machine.cells.find(0, variable, index as usize)]
        }
        ObservedSource::Local { thread, copy, local } => {
            let before: u32 = program.threads[..thread].iter().map(|t| t.copies.unwrap_or(1)).sum();
            state.threads[(before + copy) as usize].frames[0].locals[local.index()]
        }
    };
    program.observed.iter().map(|observed| value(observed.source)).collect()
}
