//! Who runs what: each thread's timeline, and the threads that meet at each cell.

use petgraph::graph::DiGraph;

use super::cells::{CellId, Cells};
use super::check::Check;
use super::timeline::{Timelines, Touch};
use crate::ir::FunctionId;

/// Code that threads run from start to end.
#[derive(Debug)]
pub(crate) struct Runner {
    pub(crate) function: FunctionId,
    pub(super) copies: u32,
    /// Of contended cells only.
    pub(super) timeline: Vec<Touch>,
}

/// A runner, and an index in its timeline.
pub(super) type Position = (u32, u32);

pub(crate) struct Runners {
    pub(crate) all: Vec<Runner>,
    /// For each cell, its touches in order.
    touches: Vec<Vec<Position>>,
    classes: Vec<u32>,
}

impl Runners {
    pub(crate) fn new(check: &Check, cells: &Cells) -> Runners {
        let mut timelines = Timelines::new(check, cells);
        let runner =
            |(function, copies)| Runner { function, copies, timeline: timelines.of(function) };
        let mut all: Vec<Runner> = roots(check).into_iter().map(runner).collect();
        let contended = contended_cells(&all, cells);
        let mut touches = vec![Vec::new(); cells.count()];
        for (id, runner) in (0..).zip(&mut all) {
            keep_touches(&mut runner.timeline, &contended);
            for (index, touch) in (0..).zip(&runner.timeline) {
                touches[touch.cell.index()].push((id, index));
            }
        }
        Runners { classes: classes(&all, cells.count()), all, touches }
    }

    /// All the cells of one cycle have the same class. A cell that is not contended has none.
    pub(crate) fn class(&self, cell: CellId) -> Option<u32> {
        (!self.touches(cell).is_empty()).then(|| self.classes[cell.index()])
    }

    pub(super) fn touches(&self, cell: CellId) -> &[Position] {
        &self.touches[cell.index()]
    }

    pub(super) fn touch(&self, (runner, index): Position) -> &Touch {
        &self.all[runner as usize].timeline[index as usize]
    }
}

/// The threads; or, in a library, any number of copies of each function that nothing calls.
fn roots(check: &Check) -> Vec<(FunctionId, u32)> {
    let program = &check.program;
    if program.threads.is_empty() {
        let is_root = |&id: &FunctionId| check.is_client(id) && check.callers(id).is_empty();
        return program.function_ids().filter(is_root).map(|id| (id, u32::MAX)).collect();
    }
    let threads =
        program.threads.iter().map(|thread| (thread.function, thread.copies.unwrap_or(1)));
    threads.filter(|&(_, copies)| copies > 0).collect()
}

/// For each cell, whether two threads can touch it, with a write among the accesses.
fn contended_cells(runners: &[Runner], cells: &Cells) -> Vec<bool> {
    let mut first_runner = vec![None; cells.count()];
    let mut is_shared = vec![false; cells.count()];
    let mut is_written = vec![false; cells.count()];
    for (id, runner) in runners.iter().enumerate() {
        for &Touch { cell, writes, .. } in &runner.timeline {
            is_written[cell.index()] |= writes;
            is_shared[cell.index()] |= *first_runner[cell.index()].get_or_insert(id) != id
                || runner.copies > 1 && !cells.cell(cell).is_per_copy;
        }
    }
    is_shared
        .iter()
        .zip(is_written)
        .map(|(&is_shared, is_written)| is_shared && is_written)
        .collect()
}

fn keep_touches(timeline: &mut Vec<Touch>, is_kept: &[bool]) {
    let mut kept = 0;
    let kept_before = |touch: &Touch| {
        let before = kept;
        kept += u32::from(is_kept[touch.cell.index()]);
        before
    };
    let new_indices: Vec<u32> = timeline.iter().map(kept_before).collect();
    timeline.retain_mut(|touch| {
        touch.onward = new_indices[touch.onward as usize];
        is_kept[touch.cell.index()]
    });
}

/// The strongly connected components of "some thread can touch this cell and then that one".
fn classes(runners: &[Runner], cell_count: usize) -> Vec<u32> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(cell_count, 0);
    for _ in 0..cell_count {
        graph.add_node(());
    }
    for Runner { timeline, .. } in runners {
        for (index, touch) in timeline.iter().enumerate() {
            let followers = [timeline.get(index + 1), timeline.get(touch.onward as usize)];
            for follower in followers.into_iter().flatten().filter(|next| next.cell != touch.cell) {
                graph.add_edge(touch.cell.0.into(), follower.cell.0.into(), ());
            }
        }
    }
    let mut classes = vec![0; cell_count];
    for (class, members) in (0..).zip(petgraph::algo::kosaraju_scc(&graph)) {
        members.iter().for_each(|cell| classes[cell.index()] = class);
    }
    classes
}
