//! Reads the outcomes off the final states. They can be half of all states, so all cores do it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Search;
use super::expand::Workspace;
use super::store::Store;
use super::tables::{Lease, Tables};
use crate::explore::Cell;
use crate::ir::{Local, ObservedSource};

/// The chunks of final states that are worth sharing out.
const SHARED_FINALS: usize = 16;

/// Its values, and a final state that has them.
type Outcome = (Vec<i64>, u32);

enum Source {
    Cell(Option<Cell>),
    Local { thread: usize, local: Local },
}

impl Search<'_> {
    /// The distinct outcomes, sorted, each with the first final state that has it.
    pub(in crate::explore) fn outcomes(&mut self) -> Vec<Outcome> {
        let Search { tables, workspace, workers, queue } = self;
        let (finals, store) = (&queue.finals, &queue.store);
        if finals.len() < SHARED_FINALS * tables.budget.chunk {
            return read(tables, workspace, store, finals);
        }
        let parts: Vec<&[u32]> = finals.chunks(finals.len().div_ceil(workers.jobs)).collect();
        let (next, all) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = |workspace: &mut Workspace| {
            while let Some(part) = parts.get(next.fetch_add(1, Ordering::Relaxed)) {
                let mut sorted = read(tables, workspace, store, part);
                let mut all = all.lock().expect("no worker panics");
                sorted.append(&mut all);
                *all = sorted;
            }
        };
        workers.run(tables, work, work);
        let mut all = all.into_inner().expect("no worker panics");
        if parts.len() > 1 {
            // The stable sort only merges runs that are sorted.
            all.sort();
            all.dedup_by(|later, first| later.0 == first.0);
        }
        all
    }
}

fn read(
    tables: &Tables<'_>,
    workspace: &mut Workspace,
    store: &Store,
    ids: &[u32],
) -> Vec<Outcome> {
    let code = tables.code;
    let sources = code.program.observed.iter().map(|observed| match observed.source {
        ObservedSource::Cell { variable, index } => {
            Source::Cell(code.layout.locate(variable, Cell(0), index.into()))
        }
        ObservedSource::Local { thread, copy, local } => {
            Source::Local { thread: code.thread_index(thread, copy), local }
        }
    });
    let sources: Vec<Source> = sources.collect();
    let mut machine = workspace.expander(Lease::Frozen(tables)).machine;
    let mut outcomes = Vec::with_capacity(ids.len());
    for &id in ids {
        machine.load(store.packed(id));
        let values = sources.iter().map(|source| match *source {
            Source::Cell(cell) => cell.map_or(0, |cell| machine.memory(cell)),
            Source::Local { thread, local } => {
                tables.automaton(thread).cursor(machine.id(thread)).local(local)
            }
        });
        outcomes.push((values.collect::<Vec<_>>(), id));
    }
    outcomes.sort_unstable();
    outcomes.dedup_by(|later, first| later.0 == first.0);
    outcomes
}
