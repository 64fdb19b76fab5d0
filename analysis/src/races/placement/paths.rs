//! Finds sync-free paths from a write to later operations, as the gaps that lie on them.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::GapSpan;
use crate::ir::{FunctionId, Gap, Op, Site};
use crate::races::check::Check;
use crate::text::FileId;

/// The nearest overtakers say most about where a barrier must go.
const PATHS_FOR_EACH_WRITE: usize = 4;

/// Among equally few barriers, the lower cost wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    loop_depth: u32,
    is_in_expression: bool,
    /// In gaps, from the nearest write.
    distance: usize,
}

/// A point on a path. A path returns to callers first, and only then enters callees.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    site: Site,
    may_return: bool,
}

/// Where each node was reached from.
type Parents = FxHashMap<Node, Option<Node>>;

pub(super) struct PathFinder<'a> {
    check: &'a Check,
    is_editable: &'a dyn Fn(FileId) -> bool,
    /// How many loops can surround each function's calls.
    call_depths: Vec<u32>,
    gaps: Vec<GapSpan>,
    costs: Vec<Cost>,
    numbers: FxHashMap<GapSpan, usize>,
    blocked: FxHashSet<GapSpan>,
    /// For each client function, the gaps on one open path from its entry to a return.
    crossings: Vec<Option<Vec<Site>>>,
}

impl<'a> PathFinder<'a> {
    pub(super) fn new(check: &'a Check, is_editable: &'a dyn Fn(FileId) -> bool) -> Self {
        let mut call_depths = vec![0; check.program.functions.len()];
        for &function in check.bottom_up.iter().rev() {
            let depth = |site: &Site| {
                call_depths[site.function.index()] + u32::from(check.point(*site).loop_depth)
            };
            call_depths[function.index()] =
                check.callers(function).iter().map(depth).max().unwrap_or(0);
        }
        PathFinder {
            check,
            is_editable,
            call_depths,
            gaps: Vec::new(),
            costs: Vec::new(),
            numbers: FxHashMap::default(),
            blocked: FxHashSet::default(),
            crossings: Vec::new(),
        }
    }

    pub(super) fn gap(&self, number: usize) -> GapSpan {
        self.gaps[number]
    }

    pub(super) fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// From now on, supposes a barrier at just these gaps.
    pub(super) fn block(&mut self, gaps: &[usize]) {
        let check = self.check;
        self.blocked = gaps.iter().map(|&number| self.gaps[number]).collect();
        self.crossings = vec![None; check.program.functions.len()];
        let mut open: Vec<FunctionId> = check.bottom_up.clone();
        open.retain(|&id| {
            let summary = check.flow(id).summary;
            check.is_client(id) && summary.returning.unsynced && !check.callers(id).is_empty()
        });
        // Recursion can open a function after its caller was tried.
        loop {
            let count = open.len();
            open.retain(|&function| {
                self.crossings[function.index()] = self.crossing(function);
                self.crossings[function.index()].is_none()
            });
            if open.len() == count {
                break;
            }
        }
    }

    /// Open paths to the nearest of `overtakers`, as gap numbers.
    pub(super) fn open_paths(
        &mut self,
        write: Site,
        overtakers: &FxHashSet<Site>,
    ) -> Vec<(Site, Vec<usize>)> {
        let starts = self.after(Node { site: write, may_return: true });
        let is_goal = |site| overtakers.contains(&site);
        let limit = overtakers.len().min(PATHS_FOR_EACH_WRITE);
        let found = self.search(starts.collect(), true, is_goal, limit);
        let numbered = |(goal, gaps): (Site, Vec<Site>)| {
            let number = |(distance, site)| self.number(site, distance);
            (goal, gaps.into_iter().enumerate().filter_map(number).collect())
        };
        found.into_iter().map(numbered).collect()
    }

    fn crossing(&self, function: FunctionId) -> Option<Vec<Site>> {
        if self.check.program[function].body.instrs.is_empty() {
            return Some(Vec::new());
        }
        let entry = Node { site: Site { function, pc: 0 }, may_return: false };
        let is_return = |site: Site| matches!(self.check.program[site].op, Op::Return(_));
        self.search(vec![entry], false, is_return, 1).pop().map(|(_, gaps)| gaps)
    }

    /// Breadth first, so that paths are short.
    fn search(
        &self,
        starts: Vec<Node>,
        enters_calls: bool,
        is_goal: impl Fn(Site) -> bool,
        limit: usize,
    ) -> Vec<(Site, Vec<Site>)> {
        let check = self.check;
        let mut parents: Parents = starts.iter().map(|&start| (start, None)).collect();
        let mut queue = VecDeque::from(starts);
        let mut found: Vec<(Site, Vec<Site>)> = Vec::new();
        let mut nexts = Vec::new();
        while let Some(node) = queue.pop_front().filter(|_| found.len() < limit) {
            let site = node.site;
            if is_goal(site) && found.iter().all(|&(goal, _)| goal != site) {
                found.push((site, self.gaps_before(node, &parents)));
            }
            if let Some(function) = check.client_callee(site)
                && enters_calls
                && check.flow(function).summary.starts_plain
            {
                nexts.push(Node { site: Site { function, pc: 0 }, may_return: false });
            }
            if self.is_passable(site) {
                nexts.extend(self.after(node));
            }
            if node.may_return && matches!(check.program[site].op, Op::Return(_)) {
                let calls = check.callers(site.function).iter().copied();
                let calls =
                    calls.filter(|&at| check.is_client(at.function) && !check.point(at).locked);
                nexts.extend(calls.flat_map(|site| self.after(Node { site, ..node })));
            }
            for next in nexts.drain(..) {
                parents.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some(node)
                });
            }
        }
        found
    }

    fn after(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let successors = self.check.program[node.site.function].body.successors(node.site.pc);
        successors.map(move |pc| Node { site: Site { pc, ..node.site }, ..node })
    }

    fn is_passable(&self, site: Site) -> bool {
        self.check.point(site).effect.returning.unsynced
            && self.gap_at(site).is_none_or(|gap| !self.blocked.contains(&gap))
            && self.check.client_callee(site).is_none_or(|id| self.crossings[id.index()].is_some())
    }

    fn gaps_before(&self, goal: Node, parents: &Parents) -> Vec<Site> {
        let mut gaps = Vec::new();
        let mut node = goal;
        while let Some(parent) = parents[&node] {
            // A call is followed by the instruction after it, never by an entry, when it is crossed.
            let crossed = self.check.client_callee(parent.site).filter(|_| node.site.pc != 0);
            match crossed.and_then(|callee| self.crossings[callee.index()].as_ref()) {
                Some(inside) => gaps.extend(inside.iter().rev()),
                None => gaps.extend(self.gap_at(parent.site).map(|_| parent.site)),
            }
            node = parent;
        }
        gaps.reverse();
        let mut seen = FxHashSet::default();
        gaps.retain(|&site| seen.insert(site));
        gaps
    }

    fn gap_at(&self, site: Site) -> Option<GapSpan> {
        let Op::Gap(gap) = self.check.program[site].op else { return None };
        let span = self.check.program.span(site);
        (self.is_editable)(span.file).then_some(GapSpan { span, gap })
    }

    fn number(&mut self, site: Site, distance: usize) -> Option<usize> {
        let gap = self.gap_at(site)?;
        let cost = Cost {
            loop_depth: self.call_depths[site.function.index()]
                + u32::from(self.check.point(site).loop_depth),
            is_in_expression: matches!(gap.gap, Gap::BeforeExpression | Gap::AfterExpression),
            distance,
        };
        let number = *self.numbers.entry(gap).or_insert(self.gaps.len());
        if number == self.gaps.len() {
            self.gaps.push(gap);
            self.costs.push(cost);
        }
        self.costs[number] = self.costs[number].min(cost);
        Some(number)
    }
}
