//! Linearizability, causal linearizability and interference, by trying every order.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::causality::{Causality, Operation};
use super::histories::{all_causal_orders, all_histories};
use super::interpreter::{Accesses, Action, Event};
use super::machine::{Machine, State};

/// Whether every history of `instance` is linearizable. `None` if those tried are, but there are more.
pub(crate) fn always_linearizable(machine: &Machine<'_>, instance: &str) -> Option<bool> {
    let mut checked = FxHashSet::default();
    let class =
        |state: &State, history: &[Event]| (state.clone(), calls_on(machine, instance, history));
    all_histories(machine, class, |history, _| {
        !checked.insert(calls_on(machine, instance, history))
            || is_linearizable(machine, instance, history)
    })
}

/// As [`always_linearizable`], for the whole program and the causal order.
pub(crate) fn always_causally_linearizable(machine: &Machine<'_>) -> Option<bool> {
    // Only a new operation, or a new response, can leave the operations without a legal order.
    let is_new = |event: &Event| !matches!(event.action, Action::Flush(..) | Action::Barrier);
    all_causal_orders(machine, |history, _| {
        !history.last().is_some_and(is_new) || is_causally_linearizable(machine, history)
    })
}

/// Whether no cell has two owners and a write. `None` as for [`always_linearizable`].
pub(crate) fn never_interferes(machine: &Machine<'_>) -> Option<bool> {
    let mut accesses = BTreeSet::new();
    let searched = all_histories(
        machine,
        |state, history| (state.clone(), history.last().cloned(), open_instances(history)),
        |history, _| {
            let Some(event) = history.last() else { return true };
            let owner = open_instances(history).into_iter().find(|open| open.0 == event.thread);
            let (reads, writes) = register_accesses(&event.action);
            let owner = owner.map(|open| open.1);
            accesses.extend(reads.iter().map(|read| (read.0, owner, false)));
            accesses.extend(writes.iter().map(|write| (write.0, owner, true)));
            true
        },
    );
    let clashes = |a: &(_, _, bool)| accesses.iter().any(|b| a.0 == b.0 && a.1 != b.1 && a.2);
    if accesses.iter().any(clashes) { Some(false) } else { searched }
}

pub(crate) fn is_linearizable(machine: &Machine<'_>, instance: &str, history: &[Event]) -> bool {
    let calls = calls_on(machine, instance, history);
    let order = Causality::new(&calls, machine.model);
    has_legal_order(machine, &order, |a, b| a.response.is_some_and(|end| end < b.invocation))
}

pub(crate) fn is_causally_linearizable(machine: &Machine<'_>, history: &[Event]) -> bool {
    let order = Causality::new(history, machine.model);
    let responses = order.operations.iter().filter_map(|operation| operation.response);
    let after: BTreeMap<_, _> = responses.map(|end| (end, order.reached(end, |_| true))).collect();
    has_legal_order(machine, &order, |a, b| a.response.is_some_and(|end| after[&end][b.invocation]))
}

/// Each thread that is in an operation, and the instance of that.
fn open_instances(history: &[Event]) -> BTreeSet<(usize, usize)> {
    let mut open = BTreeSet::new();
    for event in history {
        match &event.action {
            Action::Invoke(call) => open.extend([(event.thread, call.instance)]),
            Action::Respond(_) => open.retain(|open| open.0 != event.thread),
            _ => {}
        }
    }
    open
}

/// The invocations and responses of one instance.
fn calls_on(machine: &Machine<'_>, instance: &str, history: &[Event]) -> Vec<Event> {
    let mut inside = vec![false; machine.names.len()];
    let belongs = |event: &&Event| match &event.action {
        Action::Invoke(call) => {
            inside[event.thread] = machine.cells.scopes[call.instance].name == instance;
            inside[event.thread]
        }
        Action::Respond(_) => inside[event.thread],
        _ => false,
    };
    history.iter().filter(belongs).cloned().collect()
}

/// Whether the spec allows the finished operations, and any of the pending ones, in some order
/// that keeps `precedes`.
fn has_legal_order(
    machine: &Machine<'_>,
    order: &Causality<'_>,
    precedes: impl Fn(&Operation, &Operation) -> bool,
) -> bool {
    let operations = &order.operations;
    let before = |b| (0..operations.len()).filter(|&a| precedes(&operations[a], b)).collect();
    let before: Vec<Vec<usize>> = operations.iter().map(before).collect();
    let mut seen = FxHashSet::default();
    let mut todo = vec![(vec![false; operations.len()], machine.cells.initial.clone())];
    while let Some((placed, memory)) = todo.pop() {
        if operations.iter().zip(&placed).all(|(op, &placed)| placed || op.response.is_none()) {
            return true;
        }
        for (index, operation) in operations.iter().enumerate() {
            if !placed[index] && before[index].iter().all(|&earlier| placed[earlier]) {
                let mut placed = placed.clone();
                placed[index] = true;
                let memories = effects(machine, order.history, operation, &memory).into_iter();
                let next = memories.map(|memory| (placed.clone(), memory));
                todo.extend(next.filter(|next| seen.insert(next.clone())));
            }
        }
    }
    false
}

/// The memories that the spec can leave by doing `operation`, as it was seen, on `memory`.
fn effects(
    machine: &Machine<'_>,
    history: &[Event],
    operation: &Operation,
    memory: &[i64],
) -> Vec<Vec<i64>> {
    if let Action::Invoke(call) = &history[operation.event].action {
        let mut results = machine.apply(operation.thread, call, memory);
        if let Some(response) = operation.response {
            results.retain(|result| history[response].action == Action::Respond(result.0.clone()));
        }
        return results.into_iter().map(|result| result.1).collect();
    }
    let (reads, writes) = register_accesses(&history[operation.event].action);
    let mut after = memory.to_vec();
    writes.iter().for_each(|&(cell, value)| after[cell] = value);
    Vec::from_iter(reads.iter().all(|&(cell, value)| memory[cell] == value).then_some(after))
}

/// The values that a thread's action reads, and those that it writes.
fn register_accesses(action: &Action) -> (Accesses, Accesses) {
    match action {
        Action::Read { cell, value, .. } => (vec![(*cell, *value)], Vec::new()),
        Action::Write(cell, value) => (Vec::new(), vec![(*cell, *value)]),
        Action::Locked { reads, writes } => (reads.clone(), writes.clone()),
        _ => (Vec::new(), Vec::new()),
    }
}
