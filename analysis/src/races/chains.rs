//! Whether other threads' code could lead from an overtaking access back to the buffered cell.
//!
//! A chain goes forward in one thread's timeline, and crosses to another thread at two accesses to
//! one cell of which one writes. Values play no part, so no real chain is missed.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{CellId, Cells};
use super::check::Check;
use super::timeline::{Timelines, Touch};
use crate::ir::{FunctionId, Site};

/// Code that threads run from start to end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Runner {
    pub(crate) function: FunctionId,
    pub(crate) copies: u32,
}

/// The two ends of a chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Chain {
    /// Meets the overtaking access.
    pub(crate) start: Link,
    /// Meets the buffered write.
    pub(crate) end: Link,
    /// Whether one thread makes both accesses.
    pub(crate) is_direct: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) runner: FunctionId,
    pub(crate) site: Site,
    pub(crate) writes: bool,
}

/// A cell, and whether the access to it writes.
type Access = (CellId, bool);
/// A runner, and an index in its timeline.
type Position = (u32, u32);
/// The earliest position that chains reach in each runner, sorted. The later ones follow.
type Reach = Rc<[Position]>;

pub(crate) struct Chains<'a> {
    cells: &'a Cells,
    pub(crate) runners: Vec<Runner>,
    timelines: Vec<Vec<Touch>>,
    /// For each cell, its touches in runner order.
    touches: Vec<Vec<Position>>,
    reaches: FxHashMap<(Option<u32>, Access), Reach>,
}

impl<'a> Chains<'a> {
    pub(crate) fn new(check: &Check, cells: &'a Cells) -> Chains<'a> {
        let runners = runners(check);
        let mut builder = Timelines::new(check, cells);
        let timelines: Vec<_> = runners.iter().map(|runner| builder.of(runner.function)).collect();
        let mut touches = vec![Vec::new(); cells.count()];
        for (runner, timeline) in timelines.iter().enumerate() {
            for (index, touch) in timeline.iter().enumerate() {
                touches[touch.cell.index()].push((runner as u32, index as u32));
            }
        }
        Chains { cells, runners, timelines, touches, reaches: FxHashMap::default() }
    }

    /// For each cell, whether two threads can touch it with a write among their accesses.
    pub(crate) fn contended_cells(&self) -> Vec<bool> {
        let is_contended = |touches: &Vec<Position>| {
            touches.iter().any(|&at| self.touch(at).writes)
                && (touches[0].0 != touches[touches.len() - 1].0
                    || self.meets_own_copy(None, touches[0].0, self.touch(touches[0]).cell))
        };
        self.touches.iter().map(is_contended).collect()
    }

    /// A chain from `overtaking` to `buffered` that leaves out one thread of the runner `delaying`.
    pub(crate) fn find(
        &mut self,
        delaying: Option<u32>,
        overtaking: Access,
        buffered: CellId,
    ) -> Option<Chain> {
        // With copies to spare, leaving one out changes nothing, and searches can be shared.
        let spare = |runner: &u32| self.runners[*runner as usize].copies > 2;
        let delaying = delaying.filter(|runner| !spare(runner));
        let reach = self.reach(delaying, overtaking);
        let ends = self.touches[buffered.index()].iter().copied();
        let mut ends =
            ends.filter(|&at| covers(&reach, at) && self.is_other(delaying, at)).peekable();
        let first_end = *ends.peek()?;
        let is_start =
            |at: &Position| self.conflicts(overtaking, *at) && self.is_other(delaying, *at);
        let starts = &self.touches[overtaking.0.index()];
        let direct = ends.find_map(|end| {
            let own = &starts[starts.partition_point(|at| at.0 < end.0)..];
            let own = own.iter().copied().take_while(|at| at.0 == end.0);
            Some((own.filter(is_start).find(|&at| self.touch(at).onward <= end.1)?, end))
        });
        let (start, end) =
            direct.or_else(|| Some((starts.iter().copied().find(is_start)?, first_end)))?;
        let link = |at: Position, site| Link {
            runner: self.runners[at.0 as usize].function,
            site,
            writes: self.touch(at).writes,
        };
        Some(Chain {
            start: link(start, self.touch(start).first),
            end: link(end, self.touch(end).last),
            is_direct: direct.is_some(),
        })
    }

    fn reach(&mut self, delaying: Option<u32>, from: Access) -> Reach {
        if let Some(known) = self.reaches.get(&(delaying, from)) {
            return known.clone();
        }
        let reach = self.search(delaying, from);
        self.reaches.insert((delaying, from), reach.clone());
        reach
    }

    fn search(&self, delaying: Option<u32>, from: Access) -> Reach {
        let entries = |access: Access| {
            let touches = self.touches[access.0.index()].iter().copied();
            let others = touches
                .filter(move |&at| self.conflicts(access, at) && self.is_other(delaying, at));
            others.map(|at| (at.0, self.touch(at).onward))
        };
        let mut work: Vec<Position> = entries(from).collect();
        let mut reached: FxHashMap<u32, u32> = FxHashMap::default();
        let mut closed: Vec<&Reach> = Vec::new();
        // The runner that an access was followed from, or `None` once it has been followed from all.
        let mut followed: FxHashMap<Access, Option<u32>> = FxHashMap::from_iter([(from, None)]);
        let mut next = 0;
        while let Some(&(runner, start)) = work.get(next) {
            next += 1;
            let timeline = &self.timelines[runner as usize];
            let earliest = reached.entry(runner).or_insert(timeline.len() as u32);
            let unseen = start..std::mem::replace(earliest, start.min(*earliest));
            for index in unseen {
                if closed.last().is_some_and(|known| covers(known, (runner, index))) {
                    break;
                }
                let Touch { cell, writes, .. } = timeline[index as usize];
                let origin = Some(runner).filter(|_| !self.meets_own_copy(delaying, runner, cell));
                match followed.insert((cell, writes), origin) {
                    Some(earlier) if earlier.is_none() || earlier == origin => {
                        followed.insert((cell, writes), earlier);
                        continue;
                    }
                    Some(_) => drop(followed.insert((cell, writes), None)),
                    None => {}
                }
                // An earlier search from this access serves, unless it went back in this thread.
                let known = self.reaches.get(&(delaying, (cell, writes))).filter(|_| {
                    origin.is_none()
                        || entries((cell, writes)).all(|at| at.0 != runner || at.1 >= start)
                });
                match known {
                    Some(known) if entries(from).all(|at| covers(known, at)) => {
                        return known.clone();
                    }
                    Some(known) => closed.push(known),
                    None => work.extend(entries((cell, writes)).filter(|at| Some(at.0) != origin)),
                }
            }
        }
        let mut distinct = FxHashSet::default();
        closed.retain(|known| distinct.insert(Rc::as_ptr(known)));
        let mut all: Vec<Position> = reached.into_iter().collect();
        closed.iter().for_each(|known| all.extend_from_slice(known));
        all.sort();
        all.dedup_by_key(|at| at.0);
        all.into()
    }

    fn touch(&self, (runner, index): Position) -> &Touch {
        &self.timelines[runner as usize][index as usize]
    }

    fn conflicts(&self, (_, writes): Access, at: Position) -> bool {
        writes || self.touch(at).writes
    }

    fn other_copies(&self, delaying: Option<u32>, runner: u32) -> u32 {
        self.runners[runner as usize].copies - u32::from(delaying == Some(runner))
    }

    /// Whether a thread other than the delaying one can make this touch.
    fn is_other(&self, delaying: Option<u32>, at: Position) -> bool {
        self.other_copies(delaying, at.0) > 0
    }

    fn meets_own_copy(&self, delaying: Option<u32>, runner: u32, cell: CellId) -> bool {
        self.other_copies(delaying, runner) > 1 && !self.cells.cell(cell).is_per_copy
    }
}

fn covers(reach: &[Position], (runner, index): Position) -> bool {
    reach.binary_search_by_key(&runner, |at| at.0).is_ok_and(|found| reach[found].1 <= index)
}

/// The threads; or, in a library, any number of copies of each function that nothing calls.
fn runners(check: &Check) -> Vec<Runner> {
    let program = &check.program;
    if program.threads.is_empty() {
        let is_root = |&id: &FunctionId| check.is_client(id) && check.callers(id).is_empty();
        let roots = program.function_ids().filter(is_root);
        return roots.map(|function| Runner { function, copies: u32::MAX }).collect();
    }
    let threads = program.threads.iter();
    let runners = threads
        .map(|thread| Runner { function: thread.function, copies: thread.copies.unwrap_or(1) });
    runners.filter(|runner| runner.copies > 0).collect()
}
