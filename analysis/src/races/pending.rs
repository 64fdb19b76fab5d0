//! Which writes can still be buffered at which later operations, through calls, branches and loops.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Check;
use super::flow::Point;
use crate::ir::{FunctionId, Pair, Pc, Site};
use crate::settings::MemoryModel;

/// Two operations that some path joins with no sync. Whether another thread can tell is still open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub(crate) pair: Pair,
    /// The two instructions, of one function, that are or call the two operations.
    pub(crate) meeting: Pair,
}

impl Check {
    /// Visits the candidates that meet in `functions`, among the operations that the two filters
    /// keep. A pair comes once for each way that it meets.
    pub(crate) fn candidates(
        &self,
        model: MemoryModel,
        functions: impl IntoIterator<Item = FunctionId>,
        keep_write: impl Fn(Site) -> bool,
        keep_overtaker: impl Fn(Site) -> bool,
        mut visit: impl FnMut(Candidate),
    ) {
        let is_early = |point: &Point| point.before.unsynced && point.effect.overtakes(model);
        let mut writes = Operations::new(self, Point::leaves_write, keep_write);
        let mut overtakers = Operations::new(self, is_early, keep_overtaker);
        for function in functions {
            let leaving = self.events(function);
            let leaving =
                writes.at_each(leaving.filter(|&at| self.point(at).effect.returning.dirty));
            if leaving.is_empty() {
                continue;
            }
            let early = self.events(function).filter(|&at| {
                self.point(at).before.dirty && self.point(at).effect.overtakes(model)
            });
            let early = overtakers.at_each(early);
            if early.is_empty() {
                continue;
            }
            let ahead = Ahead::new(self, function, early.iter().map(|(site, _)| site.pc));
            for (from, writes) in &leaving {
                for (to, overtakers) in ahead.after(from.pc).map(|index| &early[index]) {
                    let meeting = Pair { write: *from, overtaker: *to };
                    for &write in writes.iter() {
                        for &overtaker in overtakers.iter() {
                            visit(Candidate { pair: Pair { write, overtaker }, meeting });
                        }
                    }
                }
            }
        }
    }

    /// The operations whose writes can be buffered just before `site`, in any caller too.
    pub(crate) fn buffered_before(&self, site: Site) -> Vec<Site> {
        let mut writes = Operations::new(self, Point::leaves_write, |_| true);
        let mut found = Vec::new();
        let mut targets: FxHashMap<FunctionId, Vec<Pc>> = FxHashMap::default();
        let mut work = vec![site];
        while let Some(site) = work.pop() {
            let pcs = targets.entry(site.function).or_default();
            let entry_was_reached =
                pcs.iter().any(|&pc| self.point(Site { pc, ..site }).before.unsynced);
            if self.point(site).locked {
                continue;
            }
            pcs.push(site.pc);
            if self.point(site).before.unsynced && !entry_was_reached {
                work.extend(self.callers(site.function));
            }
        }
        for (function, pcs) in targets {
            let ahead = Ahead::new(self, function, pcs.into_iter());
            let leaving = self.events(function).filter(|&at| {
                self.point(at).effect.returning.dirty && ahead.after(at.pc).next().is_some()
            });
            for (_, operations) in writes.at_each(leaving) {
                found.extend(operations.iter());
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// For each function, whether its buffer can hold a write on entry.
    pub(crate) fn dirty_entries(&self, assumed: impl Fn(FunctionId) -> bool) -> Vec<bool> {
        let mut dirty = vec![false; self.program.functions.len()];
        let mut work: Vec<FunctionId> = self
            .program
            .function_ids()
            .filter(|&id| {
                assumed(id) || self.callers(id).iter().any(|&at| self.point(at).before.dirty)
            })
            .collect();
        while let Some(function) = work.pop() {
            if !std::mem::replace(&mut dirty[function.index()], true) {
                let unsynced = self.events(function).filter(|&at| self.point(at).before.unsynced);
                work.extend(unsynced.filter_map(|at| self.callee(at)));
            }
        }
        dirty
    }

    /// Whether a write can be buffered just before `site`, given [`Check::dirty_entries`].
    pub(crate) fn is_dirty_before(&self, site: Site, dirty_entries: &[bool]) -> bool {
        let before = self.point(site).before;
        before.dirty || before.unsynced && dirty_entries[site.function.index()]
    }
}

/// Opens calls of client functions down to the operations inside them that are of one kind.
struct Operations<'a, Select, Keep> {
    check: &'a Check,
    select: Select,
    keep: Keep,
    inside: FxHashMap<FunctionId, Rc<[Site]>>,
}

impl<'a, Select: Fn(&Point) -> bool, Keep: Fn(Site) -> bool> Operations<'a, Select, Keep> {
    fn new(check: &'a Check, select: Select, keep: Keep) -> Self {
        Operations { check, select, keep, inside: FxHashMap::default() }
    }

    /// The sites that stand for at least one operation, each with those operations.
    fn at_each(&mut self, sites: impl Iterator<Item = Site>) -> Vec<(Site, Rc<[Site]>)> {
        let operations = |site| match self.check.client_callee(site) {
            Some(callee) => Some((site, self.inside(callee))).filter(|(_, all)| !all.is_empty()),
            None => (self.keep)(site).then(|| (site, Rc::from([site]))),
        };
        sites.filter_map(operations).collect()
    }

    fn inside(&mut self, root: FunctionId) -> Rc<[Site]> {
        if let Some(known) = self.inside.get(&root) {
            return known.clone();
        }
        let mut found = Vec::new();
        let mut seen = FxHashSet::from_iter([root]);
        let mut work = vec![root];
        while let Some(function) = work.pop() {
            if let Some(known) = self.inside.get(&function) {
                found.extend_from_slice(known);
                // Kept along a whole chain of calls, these lists would take quadratic memory.
                if self.check.callers(function).len() == 1 {
                    self.inside.remove(&function);
                }
                continue;
            }
            for site in
                self.check.events(function).filter(|&at| (self.select)(self.check.point(at)))
            {
                match self.check.client_callee(site) {
                    Some(callee) => work.extend(seen.insert(callee).then_some(callee)),
                    None => found.extend((self.keep)(site).then_some(site)),
                }
            }
        }
        found.sort();
        found.dedup();
        self.inside.entry(root).or_insert(found.into()).clone()
    }
}

/// For each instruction of a function, the targets that can follow it with no sync between.
struct Ahead {
    /// A row of `width` words for each instruction: a bit for each target.
    rows: Vec<u64>,
    width: usize,
}

impl Ahead {
    fn new(
        check: &Check,
        function: FunctionId,
        targets: impl ExactSizeIterator<Item = Pc>,
    ) -> Ahead {
        let body = &check.program[function].body;
        let points = &check.flow(function).points;
        let width = targets.len().div_ceil(64);
        let mut target_at = vec![None; points.len()];
        for (index, pc) in targets.enumerate() {
            target_at[pc as usize] = Some(index);
        }
        let mut rows = vec![0u64; points.len() * width];
        let has_loop = points.iter().any(|point| point.loop_depth > 0);
        let mut again = true;
        while std::mem::take(&mut again) {
            for pc in (0..points.len()).rev() {
                let mut add = |word: usize, bits: &dyn Fn(&[u64]) -> u64| {
                    let new = bits(&rows) & !rows[pc * width + word];
                    rows[pc * width + word] |= new;
                    again |= has_loop && new != 0;
                };
                for next in body.successors(pc as Pc).map(|next| next as usize) {
                    if let Some(index) = target_at[next] {
                        add(index / 64, &|_| 1 << (index % 64));
                    }
                    if points[next].effect.returning.unsynced {
                        (0..width).for_each(|word| add(word, &|rows| rows[next * width + word]));
                    }
                }
            }
        }
        Ahead { rows, width }
    }

    fn after(&self, pc: Pc) -> impl Iterator<Item = usize> {
        let row = &self.rows[pc as usize * self.width..][..self.width];
        row.iter().enumerate().flat_map(|(word, &bits)| {
            std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
                .take_while(|&bits| bits != 0)
                .map(move |bits| word * 64 + bits.trailing_zeros() as usize)
        })
    }
}
