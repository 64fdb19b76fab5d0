//! The reasons to stay quiet about two sides that close a cycle.

use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses, Functions, Kind, Written, expected, origin, with_callers};
use super::decisions::{decides, dependents, loads_pointer, uses};
use super::likelihood::Likelihood;
use super::locks::Locks;
use super::payload::has_payload;
use super::plain::Plain;
use super::retries::{is_guess, only_retries};
use super::sides::Side;
use super::waking::only_wakes_needlessly;
use super::walk::Position;
use crate::ir::{BinaryOp, Expr, Op, Pc, Site, VariableId};
use crate::races::Check;

pub(super) struct Policy<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    pub(super) likelihood: Likelihood<'a>,
    locks: Locks<'a>,
    plain: Plain<'a>,
    retries: FxHashMap<(Position, VariableId, Written, Option<i64>), bool>,
    /// For a cell that has one writing thread, the functions that must be that thread's.
    owners: FxHashMap<VariableId, Functions>,
}

impl<'a> Policy<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Policy<'a> {
        let (retries, owners) = Default::default();
        Policy {
            check,
            all,
            likelihood: Likelihood::new(check, all),
            locks: Locks::new(check, all),
            plain: Plain::new(check, all),
            retries,
            owners,
        }
    }

    /// Whether a store and the load that overtakes it could be one side of a harmful cycle.
    pub(super) fn may_open(&mut self, side: &Side<'a>) -> bool {
        (side.first.cell != side.second.cell || self.are_apart(side))
            && self.may_miss(side)
            && !is_guess(self.check, self.all, &side.second)
    }

    /// Whether a write and the access after it could be the other side of one.
    pub(super) fn may_close(&mut self, other: &Side<'a>) -> bool {
        (other.first.cell != other.second.cell || self.are_apart(other))
            && (self.may_miss(other) || self.signals(other) || self.contests(other))
    }

    pub(super) fn is_harmful(&mut self, side: &Side, other: &Side) -> bool {
        // Each then only checks for room or for work before its next round, as the two ends of a
        // ring do. An old answer is one that it might have had a moment earlier.
        let are_both_next_rounds = side.at.has_wrapped && other.at.has_wrapped;
        !are_both_next_rounds
            && !self.likelihood.is_far_fetched(side, other)
            && (self.loses_signal(side, other)
                || self.contests(other) && side.at.distance <= 1 && self.is_read_back(&side.first)
                || self.acts_on_old_value(other, side))
            && !self.is_same_thread(side, other)
            && !self.only_retries(side, &other.first)
            && !self.share_lock(side, other)
            && !has_payload(self.check, self.all, side, other)
            && !only_wakes_needlessly(self.check, self.all, other, &side.first)
            && !only_wakes_needlessly(self.check, self.all, side, &other.first)
    }

    /// The other side of a hazard pointer, whose users may be the ones to put its halves together:
    /// any write of the source, and any scan of the announcements.
    pub(super) fn reclaimer(&mut self, side: &Side<'a>) -> Option<Side<'a>> {
        let all = self.all;
        let first =
            *all.writes(side.second.cell).next().filter(|_| self.validates_pointer(side))?;
        let scans = all.of(side.first.cell).iter().filter(|it| it.kind == Kind::Load);
        let second = *scans
            .filter(|_| all.process_fencers.is_empty())
            .min_by_key(|it| !decides(self.check, it, &[]))?;
        let other = Side { first, second, at: Position::start(second.site) };
        (!self.share_lock(side, &other)).then_some(other)
    }

    /// Whether the side stores a pointer, loads one, and tests that they are the same.
    fn validates_pointer(&self, side: &Side) -> bool {
        let program = &self.check.program;
        let start = *side.at.route.left.last().unwrap_or(&side.first.site);
        let end = *side.calls_of_second().first().unwrap_or(&side.second.site);
        let stored = match &program[start].op {
            Op::Write { value, .. } => std::slice::from_ref(value),
            Op::Call { args, .. } => args,
            _ => return false,
        };
        let loaded = match &program[end].op {
            Op::Read { to, .. } => Some(to),
            Op::Call { results, .. } => results.first(),
            _ => None,
        };
        let Some(loaded) = loaded.map(|&local| dependents(self.check, end.function, local)) else {
            return false;
        };
        let compares = |a: &Expr, b: &Expr| {
            matches!(a, Expr::Local(_)) && stored.contains(a) && uses(b, &loaded)
        };
        loads_pointer(self.check, &side.second)
            && program[end.function].body.instrs[end.pc as usize..].iter().any(|instr| {
                matches!(&instr.op, Op::Branch { condition: Expr::Binary(BinaryOp::Equal | BinaryOp::NotEqual, a, b), .. }
                    if compares(a, b) || compares(b, a))
            })
    }

    fn acts_on_old_value(&mut self, other: &Side, side: &Side) -> bool {
        self.may_miss(other) && !self.only_retries(other, &side.first)
    }

    /// Whether the second access reads something that another thread writes, and acts on it.
    fn may_miss(&mut self, side: &Side) -> bool {
        decides(self.check, &side.second, side.calls_of_second())
            && !self.is_own_cell(side)
            && !self.plain.reads_as_writer(side)
            && !self.plain.fills_in(&side.first)
    }

    fn only_retries(&mut self, side: &Side, missed: &Access) -> bool {
        let (check, all) = (self.check, self.all);
        let Side { first, second, at } = side;
        let key = (at.clone(), first.cell, missed.written, expected(check, missed.site));
        let retries = || only_retries(check, all, second, at, Some(first.cell), missed);
        *self.retries.entry(key).or_insert_with(retries)
    }

    /// Whether the second access raises a flag or a count.
    fn signals(&self, other: &Side) -> bool {
        matches!(other.second.written, Written::Constant(_) | Written::More)
            && !other.at.has_wrapped
            && !self.plain.stands_out(&other.second)
    }

    /// Whether the second access is a store that its function then reads back to see who wrote
    /// last, as with the turn of Peterson's lock.
    fn contests(&self, other: &Side) -> bool {
        other.second.kind == Kind::Store
            && !other.at.has_wrapped
            && !self.plain.stands_out(&other.second)
            && self.is_read_back(&other.second)
    }

    fn is_read_back(&self, store: &Access) -> bool {
        let Site { function, pc } = store.site;
        let later = self
            .all
            .of(store.cell)
            .iter()
            .filter(|it| it.site.function == function && it.site.pc > pc);
        store.element.is_none()
            && later.take(1).any(|load| {
                load.kind == Kind::Load
                    && decides(self.check, load, &[])
                    && self.leads_on(store.site, load.site)
            })
    }

    /// Whether the store clears a flag that its thread waits on, and may do so after the other
    /// side has raised it again.
    fn loses_signal(&self, side: &Side, other: &Side) -> bool {
        let is_waited_on = || {
            let loads = self.all.of(side.first.cell).iter().filter(|it| it.kind != Kind::Store);
            let loads = loads.filter(|load| decides(self.check, load, &[]));
            let thread = with_callers(self.check, [side.first.site.function]);
            !thread.is_disjoint(&with_callers(self.check, loads.map(|load| load.site.function)))
        };
        self.signals(other)
            && !decides(self.check, &other.second, other.calls_of_second())
            && matches!(side.first.written, Written::Constant(_))
            && side.first.written != other.second.written
            && is_waited_on()
    }

    /// Whether a side's accesses are to different cells of one class, as `flag[me]` and
    /// `flag[other]` are, or `me.flag` and `peer.flag`.
    fn are_apart(&self, Side { first, second, at }: &Side<'a>) -> bool {
        let function = first.site.function;
        let is_comparable = function == second.site.function;
        let raises_flag = matches!(first.written, Written::Constant(1..) | Written::More);
        let differ = match (first.element, second.element) {
            (Some(own), Some(other)) if is_comparable => {
                origin(self.check, function, own) != origin(self.check, function, other)
            }
            (Some(own), Some(other)) => raises_flag && (own != other || own.constant().is_none()),
            (None, None) => raises_flag && is_comparable && first.spelling != second.spelling,
            _ => false,
        };
        differ && !at.has_wrapped && second.kind == Kind::Load
    }

    /// Whether the side's thread is the one writer of the cell that it reads.
    fn is_own_cell(&mut self, side: &Side) -> bool {
        let (check, all, cell) = (self.check, self.all, side.second.cell);
        let locks = &mut self.locks;
        let owners = self.owners.entry(cell).or_insert_with(|| {
            let writes = || all.writes(cell);
            // To count with a load and a store is right only if no other thread writes.
            let has_one_writer = writes()
                .all(|write| write.kind == Kind::Store && write.element.is_none())
                && writes().any(|it| is_increment(check, all, it) && locks.held(it.site, &[]) == 0);
            with_callers(check, writes().filter(|_| has_one_writer).map(|it| it.site.function))
        });
        let innermost = side.calls_of_second().last().map(|call| call.function);
        let is_checked_first = |caller| side.at.has_wrapped && owners.contains(&caller);
        // A locked step just before the load expects other writers, unless this is the counter.
        let counts = |store: &Access| is_computed_from(check, store, &side.second);
        side.second.element.is_none()
            && (side.first.kind == Kind::Store
                || side.at.distance > 0
                || all.writes(cell).any(counts))
            && (owners.contains(&side.second.site.function)
                || innermost.is_some_and(is_checked_first))
    }

    /// Whether the other side is this side's own code, further along the same path.
    fn is_same_thread(&self, side: &Side, other: &Side) -> bool {
        let program = &self.check.program;
        let start = |side: &Side| *side.at.route.left.last().unwrap_or(&side.first.site);
        let (own, others) = (start(side), start(other));
        // Lamport's fast lock: set `x`, test `y`, set `y`, test `x`.
        let is_splitter = !side.at.has_wrapped
            && !other.at.has_wrapped
            && (other.second.kind == Kind::Load || self.contests(other));
        program[own.function].span == program[others.function].span
            && other.first.kind == Kind::Store
            && !is_splitter
            && (self.leads(own, others) || self.leads(others, own))
    }

    /// Whether `to` can follow `from` before any loop goes round.
    fn leads_on(&self, from: Site, to: Site) -> bool {
        self.leads_by(from, to, |pc, next| next > pc)
    }

    fn leads(&self, from: Site, to: Site) -> bool {
        self.leads_by(from, to, |_, _| true)
    }

    fn leads_by(&self, from: Site, to: Site, may_go: fn(Pc, Pc) -> bool) -> bool {
        let body = &self.check.program[from.function].body;
        let mut seen = vec![false; body.instrs.len()];
        let mut work = vec![from.pc];
        while let Some(pc) = work.pop() {
            work.extend(body.successors(pc).filter(|&next| {
                may_go(pc, next) && !std::mem::replace(&mut seen[next as usize], true)
            }));
        }
        from.function == to.function && (from == to || seen[to.pc as usize])
    }

    /// A lock around either cell's two accesses orders them, whatever happens outside it.
    fn share_lock(&mut self, side: &Side, other: &Side) -> bool {
        let locks = &mut self.locks;
        let mut common = |writer: &Side, reader: &Side| {
            locks.held(writer.first.site, &writer.calls_of_first())
                & locks.held(reader.second.site, reader.calls_of_second())
        };
        let common = common(side, other) | common(other, side);
        common & !(locks.of_cell(side.first.cell) | locks.of_cell(side.second.cell)) != 0
    }
}

/// Whether `store` writes a value that its function computed from a load of the same cell.
fn is_increment(check: &Check, all: &Accesses, store: &Access) -> bool {
    all.of(store.cell).iter().any(|load| is_computed_from(check, store, load))
}

fn is_computed_from(check: &Check, store: &Access, load: &Access) -> bool {
    let function = store.site.function;
    let Op::Write { value, .. } = &check.program[store.site].op else { return false };
    load.site.function == function
        && load.result.is_some_and(|result| uses(value, &dependents(check, function, result)))
}
