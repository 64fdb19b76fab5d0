//! The two sides of a cycle: what a thread goes on to access after a write.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses, Kind};
use super::approaches::{AfterReturn, Approaches};
use super::likelihood::Allowance;
use super::walk::{Guide, Position, Step, walk};
use crate::ir::{FunctionId, Note, Op, Pair, Primitive, Site, Update, VariableId};
use crate::races::Check;
use crate::text::Span;

/// A function has an instance for each way that it is called, and most are alike.
const MAX_INSTANCES_OF_A_WRITE: usize = 6;

/// A write, and a later access by the same thread.
#[derive(Debug, Clone)]
pub(super) struct Side<'a> {
    pub(super) first: Access<'a>,
    pub(super) second: Access<'a>,
    /// Where the second stands, and the way to it.
    pub(super) at: Position,
}

impl Side<'_> {
    pub(super) fn pair(&self) -> Pair {
        Pair { write: self.first.site, overtaker: self.second.site }
    }

    /// The calls that the first access is known to be inside, outermost first.
    pub(super) fn calls_of_first(&self) -> Vec<Site> {
        self.at.route.left.iter().rev().copied().collect()
    }

    pub(super) fn calls_of_second(&self) -> &[Site] {
        &self.at.route.entered
    }

    /// The calls around the first access, outermost first, and then the access.
    pub(super) fn path_of_first(&self) -> Vec<Site> {
        [self.calls_of_first(), vec![self.first.site]].concat()
    }

    pub(super) fn path_of_second(&self) -> Vec<Site> {
        [self.calls_of_second(), &[self.second.site]].concat()
    }

    pub(super) fn starts_before(&self, other: &Side) -> bool {
        precedes(&self.path_of_first(), &other.path_of_first())
    }

    pub(super) fn ends_before(&self, other: &Side) -> bool {
        precedes(&self.path_of_second(), &other.path_of_second())
    }

    pub(super) fn length(&self) -> (bool, usize) {
        (self.at.has_wrapped, self.at.route.left.len() + self.at.route.entered.len())
    }
}

/// Whether one chain of calls ends earlier in the source than another from the same function.
pub(super) fn precedes(first: &[Site], second: &[Site]) -> bool {
    let parting = first.iter().zip(second).find(|(a, b)| a != b);
    parting.is_some_and(|(a, b)| a.function == b.function && a.pc < b.pc)
}

/// The cell that a walk looks for, and how far it may go.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    pub(super) cell: VariableId,
    pub(super) allowance: Allowance,
}

pub(super) struct Sides<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    /// By cell.
    approaches: Vec<OnceLock<Approaches<'a>>>,
}

impl<'a> Sides<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Sides<'a> {
        let approaches = check.program.variables.iter().map(|_| OnceLock::new()).collect();
        Sides { check, all, approaches }
    }

    /// The loads of the goal's cell that can run while `store` is still buffered.
    pub(super) fn overtaking(&self, store: Access<'a>, goal: Goal) -> Vec<Side<'a>> {
        self.follow(store, goal, true)
    }

    /// The first accesses to the goal's cell after each write of `written`, with no sleep between
    /// and no fence that drains other threads' buffers.
    pub(super) fn closing(&self, written: VariableId, goal: Goal) -> Vec<Side<'a>> {
        let mut instances: FxHashMap<Span, usize> = FxHashMap::default();
        let is_needed = |write: &&Access| {
            let count = instances.entry(self.check.program.span(write.site)).or_default();
            *count += 1;
            *count <= MAX_INSTANCES_OF_A_WRITE
        };
        let writes: Vec<&Access> = self.all.writes(written).filter(is_needed).collect();
        let mut found: Vec<Side> =
            writes.into_par_iter().flat_map_iter(|&write| self.unfenced(write, goal)).collect();
        found.extend(self.next_calls(written, goal));
        found.sort_by_key(Side::length);
        found
    }

    fn unfenced(&self, write: Access<'a>, goal: Goal) -> Vec<Side<'a>> {
        let mut sides = self.follow(write, goal, false);
        let end = |side: &Side| (side.second.site, side.at.has_wrapped);
        let fenced: Vec<_> = sides.iter().filter(|side| side.at.is_marked).map(end).collect();
        // A fence on one way there is meant for all, but one in a later round is not.
        sides.retain(|it| !fenced.contains(&end(it)) && !fenced.contains(&(it.second.site, false)));
        sides
    }

    /// A thief loads `written`, loads the goal's cell and then exchanges `written`. Its next call, or another
    /// thief's, closes the cycle even though no loop in the source says so.
    fn next_calls(&self, written: VariableId, goal: Goal) -> Vec<Side<'a>> {
        let (check, all) = (self.check, self.all);
        let mut found = Vec::new();
        let is_exchange = |it: &&Access| {
            matches!(check.program[it.site].op, Op::Update { update: Update::Cas { .. }, .. })
        };
        let exchanges: Vec<&Access> = all.writes(written).filter(is_exchange).collect();
        if exchanges.is_empty() {
            return found;
        }
        // The exchange is made after `end` by its function, or by a helper that this calls.
        let exchange_after = |end: Site| {
            let later = check.events(end.function).filter(|&site| site > end);
            later.into_iter().find_map(|site| {
                let is_made =
                    |it: &&&Access| it.site == site || check.callee(site) == Some(it.site.function);
                exchanges.iter().find(is_made).copied()
            })
        };
        let mut started = Vec::new();
        for &look in all.of(written).iter().filter(|it| it.kind == Kind::Load) {
            let calls = check.callers(look.site.function).iter().copied();
            if started.contains(&look.site.function)
                || calls.chain([look.site]).all(|at| exchange_after(at).is_none())
            {
                continue;
            }
            started.push(look.site.function);
            for side in self.follow(look, goal, false) {
                let end = *side.calls_of_second().first().unwrap_or(&side.second.site);
                let Position { has_wrapped, is_marked, route, .. } = &side.at;
                if !has_wrapped
                    && !is_marked
                    && route.left.len() <= 1
                    && let Some(&first) = exchange_after(end)
                {
                    found.push(Side {
                        first,
                        at: Position { has_wrapped: true, ..side.at },
                        ..side
                    });
                }
            }
        }
        found
    }

    fn follow(&self, first: Access<'a>, goal: Goal, is_buffered: bool) -> Vec<Side<'a>> {
        let (check, all, cell) = (self.check, self.all, goal.cell);
        let target =
            self.approaches[cell.index()].get_or_init(|| Approaches::new(check, all, cell));
        let (after_return, found) = Default::default();
        let mut guide =
            Follower { check, all, first, goal, is_buffered, target, after_return, found };
        if target.is_after(first.site, &mut guide.after_return) {
            walk(check, &Position::start(first.site), &[], &mut guide);
        }
        let mut found = guide.found;
        found.sort_by_key(Side::length);
        found
    }
}

struct Follower<'a, 'b> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    first: Access<'a>,
    goal: Goal,
    /// Whether the walk ends when the buffer drains.
    is_buffered: bool,
    target: &'b Approaches<'a>,
    after_return: AfterReturn,
    found: Vec<Side<'a>>,
}

impl Follower<'_, '_> {
    /// A marked way has to be found at any cost, since it speaks for the shorter ones.
    fn allowance(&self, at: &Position) -> Allowance {
        if at.is_marked { Allowance::ANY } else { self.goal.allowance }
    }

    fn visit_access(&mut self, at: &Position) -> Step {
        let Some(&second) = self.all.at(at.site).filter(|it| it.cell == self.goal.cell) else {
            return Step::Go;
        };
        let is_same =
            |side: &&mut Side| Position { distance: at.distance, ..side.at.clone() } == *at;
        if let Some(known) = self.found.iter_mut().find(is_same) {
            known.at.distance = at.distance.min(known.at.distance);
        } else if second.kind == Kind::Load || !self.is_buffered {
            let mut side = Side { first: self.first, second, at: at.clone() };
            side.first = side.first.inside(self.check, &side.calls_of_first());
            side.second = second.inside(self.check, &at.route.entered);
            self.found.push(side);
        }
        // A load after the thread's own store reads that, and not memory.
        let is_overwritten = second.kind == Kind::Store && second.element.is_none();
        if is_overwritten { Step::Stop } else { Step::Go }
    }
}

impl Guide for Follower<'_, '_> {
    fn visit(&mut self, at: &Position, op: &Op) -> Step {
        let drains = || !self.check.point(at.site).effect.returning.unsynced;
        let may_cost = op.place().is_some() || matches!(op, Op::Call { .. } | Op::Return(_));
        if may_cost && self.allowance(at).is_spent(self.check, at) || self.is_buffered && drains() {
            return Step::Stop;
        }
        match op {
            Op::Read { .. } | Op::Write { .. } | Op::Update { .. } => self.visit_access(at),
            Op::Note(Note::Sleep) => Step::Stop,
            Op::Note(Note::Primitive(Primitive::ProcessFence)) => Step::Mark,
            Op::Call { .. } => match self.check.callee(at.site) {
                Some(callee) if self.all.sleepers.contains(&callee) => Step::Stop,
                Some(callee) if self.all.process_fencers.contains(&callee) => Step::Mark,
                _ => Step::Go,
            },
            _ => Step::Go,
        }
    }

    fn enters(&mut self, at: &Position, callee: FunctionId) -> bool {
        let effect = self.check.flow(callee).summary;
        // What it returns may tell whether it drained the buffer.
        let may_drain = self.is_buffered && effect.syncs && effect.returning.unsynced;
        may_drain || self.target.is_inside(callee) && self.allowance(at).covers_call(self.check, at)
    }

    fn returns_to(&mut self, call: Site) -> bool {
        self.target.is_after(call, &mut self.after_return)
    }
}
