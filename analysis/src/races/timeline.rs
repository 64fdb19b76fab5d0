//! The order in which a thread can touch cells, without expanding its calls.
//!
//! Think of the thread's code with every call written out. Each access then has a position, and all
//! the accesses of a loop or of a locked step share theirs. One access can follow another only if
//! its last position is not before the other's first.

use rustc_hash::FxHashMap;

use super::cells::{CellId, Cells, ContextId, Target};
use super::check::Check;
use crate::ir::{FunctionId, Site};

/// A thread's reads of a cell, or its writes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Touch {
    pub(super) cell: CellId,
    pub(super) writes: bool,
    /// The index, in the thread's timeline, of the first touch that can follow this one.
    pub(super) onward: u32,
    /// The operations that make the first and the last of these accesses.
    pub(super) first: Site,
    pub(super) last: Site,
}

/// A step's place within its context, counted in accesses.
#[derive(Clone, Copy)]
struct Extent {
    start: u64,
    end: u64,
    /// Whether all the accesses from `start` to `end` are unordered.
    is_blurred: bool,
}

pub(super) struct Timelines<'a> {
    check: &'a Check,
    cells: &'a Cells,
    extents: Vec<Vec<Extent>>,
    /// The last walk that entered each context.
    entered: Vec<u32>,
    walk: u32,
}

impl<'a> Timelines<'a> {
    pub(super) fn new(check: &'a Check, cells: &'a Cells) -> Timelines<'a> {
        let mut extents: Vec<Vec<Extent>> = vec![Vec::new(); check.program.functions.len()];
        // Contexts of one function differ in their cells alone, so the first stands for them all.
        for &function in &check.bottom_up {
            let mut own: Vec<Extent> = Vec::new();
            let mut position = 0u64;
            for &(site, target) in &cells.contexts[function.index()].steps {
                let size = match target {
                    Target::Cell { .. } => 1,
                    Target::Call(callee) => size(&extents[cells.context(callee).function.index()]),
                };
                let point = check.point(site);
                let start = position;
                position = position.saturating_add(size);
                let is_blurred = point.loop_depth > 0 || point.locked;
                own.push(Extent { start, end: position, is_blurred });
            }
            widen_blurs(check, &cells.contexts[function.index()].steps, &mut own);
            extents[function.index()] = own;
        }
        Timelines { check, cells, extents, entered: vec![0; cells.contexts.len()], walk: 0 }
    }

    /// The touches of a thread that runs `root`, ordered by their last positions.
    pub(super) fn of(&mut self, root: FunctionId) -> Vec<Touch> {
        let total = size(&self.extents[root.index()]);
        let mut firsts = FxHashMap::default();
        self.walk(root, false, |access, position, site| {
            firsts.entry(access).or_insert((position, site));
        });
        let mut touches = Vec::with_capacity(firsts.len());
        self.walk(root, true, |access, from_end, last| {
            if let Some((position, first)) = firsts.remove(&access) {
                // Positions too large to count tell nothing of order.
                let latest =
                    if total == u64::MAX { total } else { total.saturating_sub(from_end + 1) };
                let (cell, writes) = access;
                touches.push((position, latest, Touch { cell, writes, onward: 0, first, last }));
            }
        });
        touches.reverse();
        let onward = |position| touches.partition_point(|&(_, latest, _)| latest < position) as u32;
        touches
            .iter()
            .map(|&(position, _, touch)| Touch { onward: onward(position), ..touch })
            .collect()
    }

    /// Visits accesses from the start, or from the end, with their distance from there.
    /// It enters each context once: a second call could only give greater distances.
    fn walk(
        &mut self,
        root: FunctionId,
        from_end: bool,
        mut visit: impl FnMut((CellId, bool), u64, Site),
    ) {
        self.walk += 1;
        let mut work = vec![(Target::Call(ContextId(root.0)), 0u64, false, None)];
        while let Some((target, distance, is_blurred, operation)) = work.pop() {
            let context = match (target, operation) {
                (Target::Call(context), _) => context,
                (Target::Cell { cell, writes }, operation) => {
                    operation.into_iter().for_each(|site| visit((cell, writes), distance, site));
                    continue;
                }
            };
            if std::mem::replace(&mut self.entered[context.index()], self.walk) == self.walk {
                continue;
            }
            let context = self.cells.context(context);
            let extents = &self.extents[context.function.index()];
            let pushed = work.len();
            work.extend(context.steps.iter().zip(extents).map(|(&(site, target), extent)| {
                let offset = if from_end { size(extents) - extent.end } else { extent.start };
                let distance = if is_blurred { distance } else { distance.saturating_add(offset) };
                let own = self.check.client_callee(site).is_none().then_some(site);
                (target, distance, is_blurred || extent.is_blurred, operation.or(own))
            }));
            if !from_end {
                work[pushed..].reverse();
            }
        }
    }
}

fn size(extents: &[Extent]) -> u64 {
    extents.last().map_or(0, |last| last.end)
}

/// Gives all the steps of one loop or locked block the extent of the whole.
fn widen_blurs(check: &Check, steps: &[(Site, Target)], extents: &mut [Extent]) {
    let mut first = 0;
    for index in 0..steps.len() {
        let joins_next = steps.get(index + 1).is_some_and(|(next, _)| {
            let points = &check.flow(next.function).points;
            let between = &points[steps[index].0.pc as usize..=next.pc as usize];
            between.iter().all(|point| point.loop_depth > 0 || point.locked || !point.before.any)
                || between[0].locked && between[between.len() - 1].locked
        });
        if !joins_next {
            let (start, end) = (extents[first].start, extents[index].end);
            for extent in &mut extents[first..=index] {
                *extent = Extent { start, end, is_blurred: extent.is_blurred || first < index };
            }
            first = index + 1;
        }
    }
}
