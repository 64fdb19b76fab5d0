//! Reads the outcomes off the final states. They can be half of all states, so all cores do it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;

use super::Search;
use super::expand::Workspace;
use super::store::Store;
use super::tables::{Lease, Tables};
use crate::explore::Cell;
use crate::ir::{Local, ObservedSource};

/// The chunks of final states that are worth sharing out.
const SHARED_FINALS: usize = 16;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Outcome {
    /// Sorts as the values do, and nearly always spares a sort the cache miss of reading them.
    digest: [u64; 2],
    values: Vec<i64>,
    /// A final state that has them.
    state: u32,
}

impl Outcome {
    fn new(values: Vec<i64>, state: u32) -> Outcome {
        let mut digest = [0; 2];
        for (at, value) in values.iter().enumerate().take(32) {
            let digit = value.saturating_add(1).clamp(0, 15) as u64;
            digest[at / 16] |= digit << (60 - 4 * (at % 16));
            // These two stand for many values, so what follows no longer decides the order.
            if matches!(digit, 0 | 15) {
                break;
            }
        }
        Outcome { digest, values, state }
    }

    fn is_like(&self, other: &Outcome) -> bool {
        self.digest == other.digest && self.values == other.values
    }
}

enum Source {
    Cell(Option<Cell>),
    Local { thread: usize, local: Local },
}

impl Search<'_> {
    /// The distinct outcomes, sorted, each with the first final state that has it.
    pub(in crate::explore) fn outcomes(&mut self) -> (Vec<Vec<i64>>, Vec<u32>) {
        let parts = self.sorted_parts();
        let most = parts.iter().map(Vec::len).sum();
        let mut all = (Vec::with_capacity(most), Vec::with_capacity(most));
        let distinct = parts.into_iter().kmerge().dedup_by(Outcome::is_like);
        all.extend(distinct.map(|it| (it.values, it.state)));
        all
    }

    fn sorted_parts(&mut self) -> Vec<Vec<Outcome>> {
        let Search { tables, workspace, workers, queue } = self;
        let (finals, store) = (&queue.finals, &queue.store);
        if finals.len() < SHARED_FINALS * tables.budget.chunk {
            return vec![read(tables, workspace, store, finals)];
        }
        let parts: Vec<&[u32]> = finals.chunks(finals.len().div_ceil(workers.jobs)).collect();
        let (next, all) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = |workspace: &mut Workspace| {
            while let Some(part) = parts.get(next.fetch_add(1, Ordering::Relaxed)) {
                let sorted = read(tables, workspace, store, part);
                all.lock().expect("no worker panics").push(sorted);
            }
        };
        workers.run(tables, work, work);
        all.into_inner().expect("no worker panics")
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
        outcomes.push(Outcome::new(values.collect(), id));
    }
    outcomes.sort_unstable();
    outcomes.dedup_by(|later, first| later.is_like(first));
    outcomes
}

#[cfg(test)]
mod tests {
    use super::Outcome;

    #[test]
    fn outcomes_sort_as_their_values_do() {
        const VALUES: [i64; 8] = [i64::MIN, -2, -1, 0, 13, 14, 15, i64::MAX];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let first: Vec<i64> = (0..34).map(|_| random.i64(0..14)).collect();
            let mut rows = [first.clone(), first];
            for _ in 0..4 {
                rows[random.usize(..2)][random.usize(..34)] = VALUES[random.usize(..VALUES.len())];
            }
            let [a, b] = rows.clone().map(|row| Outcome::new(row, 0));
            assert_eq!(a.cmp(&b), rows[0].cmp(&rows[1]), "{rows:?}");
        }
    }
}
