//! Whether other threads' code could lead from an overtaking access back to the buffered cell.
//!
//! A chain goes forward in one thread's timeline, and crosses to another thread at two accesses to
//! one cell of which one writes. Values play no part, so no real chain is missed.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{CellId, Cells};
use super::runners::{Position, Runners};
use super::timeline::Touch;
use crate::ir::{FunctionId, Site};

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
/// The earliest position that chains reach in each runner, sorted. Later ones of its class follow.
type Reach = Rc<[Position]>;

pub(crate) struct Chains<'a> {
    cells: &'a Cells,
    runners: &'a Runners,
    reaches: FxHashMap<(Option<u32>, Access), Reach>,
    /// For each access, the last search that followed it and from which runner (`None`: from all).
    followed: Vec<(usize, Option<u32>)>,
}

/// All the threads but the one that delays its write.
#[derive(Clone, Copy)]
struct Others<'a> {
    runners: &'a Runners,
    delaying: Option<u32>,
}

impl<'a> Chains<'a> {
    pub(crate) fn new(cells: &'a Cells, runners: &'a Runners) -> Chains<'a> {
        let followed = vec![(usize::MAX, None); 2 * cells.count()];
        Chains { cells, runners, reaches: FxHashMap::default(), followed }
    }

    /// A chain from `overtaking` to `buffered` that leaves out one thread of the runner `delaying`.
    pub(crate) fn find(
        &mut self,
        delaying: Option<u32>,
        overtaking: Access,
        buffered: CellId,
    ) -> Option<Chain> {
        let runners = self.runners;
        if runners.class(overtaking.0)? != runners.class(buffered)? {
            return None;
        }
        // With copies to spare, leaving one out changes nothing, and searches can be shared.
        let delaying = delaying.filter(|&runner| runners.all[runner as usize].copies <= 2);
        let others = Others { runners, delaying };
        let direct = others.direct_chain(overtaking, buffered);
        let (start, end) = direct.or_else(|| {
            let start = others.meeting(overtaking).next()?;
            let reach = self.reach(others, overtaking);
            let (last, _) = others.meeting((buffered, true)).find(|&end| covers(&reach, end))?;
            let ends =
                of_runner(runners.touches(buffered), last).filter(|&end| covers(&reach, end));
            // A stale read explains a race better than a lost write.
            Some((start, ends.min_by_key(|&end| runners.touch(end).writes)?))
        })?;
        let link = |at: Position, site| Link {
            runner: runners.all[at.0 as usize].function,
            site,
            writes: runners.touch(at).writes,
        };
        Some(Chain {
            start: link(start, runners.touch(start).first),
            end: link(end, runners.touch(end).last),
            is_direct: direct.is_some(),
        })
    }

    fn reach(&mut self, others: Others, from: Access) -> Reach {
        if let Some(known) = self.reaches.get(&(others.delaying, from)) {
            return known.clone();
        }
        let reach = self.search(others, from);
        self.reaches.insert((others.delaying, from), reach.clone());
        reach
    }

    fn search(&mut self, others: Others, from: Access) -> Reach {
        let (search, class) = (self.reaches.len(), self.runners.class(from.0));
        // Taken one entry at a time: a lock has many, and the first often leads to an earlier result.
        let crossings =
            |access, origin| others.entries(access).filter(move |at| Some(at.0) != origin);
        let mut work = vec![crossings(from, None)];
        let mut reached: FxHashMap<u32, u32> = FxHashMap::default();
        // Earlier results that this one includes.
        let mut closed: Vec<&Reach> = Vec::new();
        while let Some(entries) = work.last_mut() {
            let Some((runner, start)) = entries.next() else {
                work.pop();
                continue;
            };
            let timeline = &self.runners.all[runner as usize].timeline;
            let earliest = reached.entry(runner).or_insert(timeline.len() as u32);
            for index in start..std::mem::replace(earliest, start.min(*earliest)) {
                let Touch { cell, writes, .. } = timeline[index as usize];
                if self.runners.class(cell) != class
                    || closed.last().is_some_and(|known| covers(known, (runner, index)))
                {
                    break;
                }
                // A chain crosses to another thread, which is the same runner only if it has copies.
                let has_twin = others.copies(runner) > 1 && !self.cells.cell(cell).is_per_copy;
                let origin = Some(runner).filter(|_| !has_twin);
                let followed = &mut self.followed[2 * cell.index() + usize::from(writes)];
                *followed = match *followed {
                    (earlier, _) if earlier != search => (search, origin),
                    (_, earlier) if earlier.is_none() || earlier == origin => continue,
                    _ => (search, None),
                };
                let entries = || others.entries((cell, writes));
                let stays_ahead =
                    || has_twin || entries().all(|at| at.0 != runner || at.1 >= start);
                match self.reaches.get(&(others.delaying, (cell, writes))).filter(|_| stays_ahead())
                {
                    Some(known) if others.entries(from).all(|at| covers(known, at)) => {
                        return known.clone();
                    }
                    Some(known) => closed.push(known),
                    None => work.push(crossings((cell, writes), origin)),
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
}

impl Others<'_> {
    fn copies(self, runner: u32) -> u32 {
        self.runners.all[runner as usize].copies - u32::from(self.delaying == Some(runner))
    }

    /// The touches that conflict with `access`.
    fn meeting(self, (cell, writes): Access) -> impl Iterator<Item = Position> {
        let touches = self.runners.touches(cell).iter().copied();
        touches
            .filter(move |&at| (writes || self.runners.touch(at).writes) && self.copies(at.0) > 0)
    }

    /// Where chains go on after they meet `access`.
    fn entries(self, access: Access) -> impl Iterator<Item = Position> {
        self.meeting(access).map(move |at| (at.0, self.runners.touch(at).onward))
    }

    /// One thread that meets `overtaking` and then `buffered`, by a read if it can.
    fn direct_chain(
        self,
        (cell, writes): Access,
        buffered: CellId,
    ) -> Option<(Position, Position)> {
        let touch = |at| self.runners.touch(at);
        let (starts, ends) = (self.runners.touches(cell), self.runners.touches(buffered));
        let fewer = if starts.len() < ends.len() { starts } else { ends };
        fewer.iter().filter(|at| self.copies(at.0) > 0).find_map(|&(runner, _)| {
            let starts = of_runner(starts, runner).filter(|&at| writes || touch(at).writes);
            let start = starts.min_by_key(|&at| touch(at).onward)?;
            let ends = of_runner(ends, runner).filter(|end| touch(start).onward <= end.1);
            Some((start, ends.min_by_key(|&at| touch(at).writes)?))
        })
    }
}

fn of_runner(touches: &[Position], runner: u32) -> impl Iterator<Item = Position> {
    let own = &touches[touches.partition_point(|at| at.0 < runner)..];
    own.iter().copied().take_while(move |at| at.0 == runner)
}

fn covers(reach: &[Position], (runner, index): Position) -> bool {
    reach.binary_search_by_key(&runner, |at| at.0).is_ok_and(|found| reach[found].1 <= index)
}
