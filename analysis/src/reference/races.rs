//! Operation races by their two definitions: a cycle of the RS relation, and a confirmed pair.

use std::collections::BTreeSet;

use super::causality::{Causality, Node};
use super::histories::{all_causal_orders, memory_accesses};
use super::interpreter::{Action, Event};
use super::machine::Machine;
use crate::ir::{Pair, Program};
use crate::settings::MemoryModel;

/// Whether some history's RS relation has a cycle. `None` if none has among those tried, but
/// there are more.
pub(crate) fn has_rs_cycle(program: &Program, model: MemoryModel) -> Option<bool> {
    let is_cyclic = |history: &[Event]| {
        let order = Causality::new(history, model).with_response_edges();
        order.flushes.iter().any(|&(_, flush)| order.reached(flush, |_| true)[flush])
    };
    // A cycle stays one however its history goes on.
    let machine = Machine::new(program, model);
    all_causal_orders(&machine, |history, is_last| !(is_last && is_cyclic(history))).map(|all| !all)
}

/// The pairs that some history confirms, and whether every history was tried.
pub(crate) fn confirmed_pairs(program: &Program, model: MemoryModel) -> (BTreeSet<Pair>, bool) {
    let mut pairs = BTreeSet::new();
    let mut complete = true;
    for delayer in 0..Machine::new(program, model).names.len() {
        let machine = Machine::new(program, model).synchronized(Some(delayer));
        let searched = all_causal_orders(&machine, |history, is_last| {
            if is_last {
                pairs.extend(pairs_of_history(history, model, |thread| thread == delayer));
            }
            true
        });
        complete &= searched.is_some();
    }
    (pairs, complete)
}

/// The pairs of the `delaying` threads for which `history` has the chain that confirms them.
pub(crate) fn pairs_of_history(
    history: &[Event],
    model: MemoryModel,
    delaying: impl Fn(usize) -> bool,
) -> BTreeSet<Pair> {
    let order = Causality::new(history, model).with_response_edges();
    let operation = |node: Node| order.operation_of[node].expect("an access is in an operation");
    let site = |node: Node| history[order.operations[operation(node)].event].site;
    let mut pairs = BTreeSet::new();
    for (overtaking, event) in history.iter().enumerate() {
        let overtakes = match event.action {
            Action::Read { from_buffer, .. } => !from_buffer,
            Action::Flush(..) => model == MemoryModel::Pso,
            _ => false,
        };
        if !overtakes || !delaying(event.thread) {
            continue;
        }
        let chain = order.reached(overtaking, |node| order.thread_of[node] != event.thread);
        for &(_, flush) in &order.flushes {
            let Action::Flush(cell, _) = history[flush].action else { continue };
            let is_missed = |access: Node| {
                let (read, updated) = memory_accesses(&history[access].action);
                chain[access] && (read.contains(&cell) || updated.contains(&cell))
            };
            if order.thread_of[flush] == event.thread
                && operation(flush) < operation(overtaking)
                && (overtaking..flush).any(is_missed)
            {
                let sites = site(flush).zip(site(overtaking));
                pairs.extend(sites.map(|(write, overtaker)| Pair { write, overtaker }));
            }
        }
    }
    pairs
}
