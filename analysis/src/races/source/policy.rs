//! The reasons to stay quiet about two sides that close a cycle.

use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses, Functions, Kind, Written, with_callers};
use super::decisions::{decides, dependents, only_retries, uses};
use super::locks::Locks;
use super::sides::Side;
use super::walk::Position;
use crate::ir::{Expr, FunctionId, Local, Op, Site, VariableId};
use crate::races::Check;

pub(super) struct Policy<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    locks: Locks<'a>,
    retries: FxHashMap<(Position, Written), bool>,
    /// For a cell that has one writing thread, the functions that must be that thread's.
    owners: FxHashMap<VariableId, Functions>,
}

impl<'a> Policy<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Policy<'a> {
        let (retries, owners) = Default::default();
        Policy { check, all, locks: Locks::new(check, all), retries, owners }
    }

    /// Whether a store and the load that overtakes it could be one side of a harmful cycle.
    pub(super) fn may_open(&mut self, side: &Side) -> bool {
        (side.first.cell != side.second.cell || self.are_apart(side)) && self.may_miss(side)
    }

    /// Whether a write and the access after it could be the other side of one.
    pub(super) fn may_close(&mut self, other: &Side) -> bool {
        (other.first.cell != other.second.cell || self.are_apart(other))
            && (self.may_miss(other) || self.signals(other))
    }

    pub(super) fn is_harmful(&mut self, side: &Side, other: &Side) -> bool {
        // Each then only checks for room or for work before its next round, as the two ends of a
        // ring do. An old answer is one that it might have had a moment earlier.
        let are_both_next_rounds = side.at.has_wrapped && other.at.has_wrapped;
        !are_both_next_rounds
            && (self.loses_signal(side, other) || self.acts_on_old_value(other, side))
            && !self.is_same_thread(side, other)
            && !self.only_retries(side, other.first.written)
            && !self.share_lock(side, other)
    }

    fn acts_on_old_value(&mut self, other: &Side, side: &Side) -> bool {
        self.may_miss(other) && !self.only_retries(other, side.first.written)
    }

    /// Whether the second access reads something that another thread writes, and acts on it.
    fn may_miss(&mut self, side: &Side) -> bool {
        decides(self.check, &side.second, side.calls_of_second()) && !self.is_own_cell(side)
    }

    fn only_retries(&mut self, side: &Side, missed: Written) -> bool {
        let (check, all) = (self.check, self.all);
        let known = self.retries.entry((side.at.clone(), missed));
        *known.or_insert_with(|| only_retries(check, all, &side.second, &side.at, missed))
    }

    /// Whether the second access raises a flag or a count.
    fn signals(&self, other: &Side) -> bool {
        matches!(other.second.written, Written::Constant(_) | Written::More)
            && !other.at.has_wrapped
    }

    /// Whether the store clears a flag that its thread waits on, and may do so after the other
    /// side has raised it again.
    fn loses_signal(&self, side: &Side, other: &Side) -> bool {
        let is_waited_on = || {
            let loads = self.all.of(side.first.cell).iter().filter(|it| it.kind != Kind::Store);
            let mut loads = loads.filter(|load| decides(self.check, load, &[]));
            let thread = with_callers(self.check, [side.first.site.function]);
            let is_near = |id: &FunctionId| thread.contains(id);
            loads.any(|load| with_callers(self.check, [load.site.function]).iter().any(is_near))
        };
        self.signals(other)
            && !decides(self.check, &other.second, other.calls_of_second())
            && matches!(side.first.written, Written::Constant(_))
            && side.first.written != other.second.written
            && is_waited_on()
    }

    /// Whether a side's accesses are to different elements of one array, as `flag[me]` and
    /// `flag[other]` are.
    fn are_apart(&self, side: &Side) -> bool {
        let (Some(first), Some(second)) = (side.first.element, side.second.element) else {
            return false;
        };
        let function = side.first.site.function;
        let is_comparable = function == side.second.site.function;
        let (first, second) = match is_comparable {
            true => (self.origin(function, first), self.origin(function, second)),
            false => (first, second),
        };
        let is_same = first == second && (is_comparable || matches!(first, Expr::Const(_)));
        let is_announcement = is_comparable || matches!(side.first.written, Written::Constant(_));
        !is_same && is_announcement && !side.at.has_wrapped && side.second.kind == Kind::Load
    }

    /// What a local that is assigned only once was assigned.
    fn origin(&self, function: FunctionId, expr: &'a Expr) -> &'a Expr {
        let instrs = &self.check.program[function].body.instrs;
        let mut values = instrs.iter().filter_map(|instr| match &instr.op {
            Op::Assign { to, value } if *expr == Expr::Local(*to) => Some(value),
            _ => None,
        });
        match (values.next(), values.next()) {
            (Some(only @ Expr::Const(_)), None) => only,
            _ => expr,
        }
    }

    /// Whether the side's thread is the one writer of the cell that it reads.
    fn is_own_cell(&mut self, side: &Side) -> bool {
        let (check, all, cell) = (self.check, self.all, side.second.cell);
        let owners = self.owners.entry(cell).or_insert_with(|| {
            let writes = || all.writes(cell);
            // To count with a load and a store is right only if no other thread writes.
            let has_one_writer = writes()
                .all(|write| write.kind == Kind::Store && write.element.is_none())
                && writes().any(|write| is_increment(check, all, write));
            with_callers(check, writes().filter(|_| has_one_writer).map(|it| it.site.function))
        });
        let innermost = side.calls_of_second().last().map(|call| call.function);
        owners.contains(&side.second.site.function)
            || innermost.is_some_and(|caller| owners.contains(&caller) && side.at.has_wrapped)
            || side.at.route.left.is_empty() && owners.contains(&side.at.meeting())
    }

    /// Whether the other side is this side's own code, further along the same path.
    fn is_same_thread(&self, side: &Side, other: &Side) -> bool {
        let program = &self.check.program;
        let start = |side: &Side| *side.at.route.left.last().unwrap_or(&side.first.site);
        let (own, others) = (start(side), start(other));
        // Lamport's fast lock: set `x`, test `y`, set `y`, test `x`.
        let is_splitter =
            !side.at.has_wrapped && !other.at.has_wrapped && other.second.kind == Kind::Load;
        program[own.function].span == program[others.function].span
            && other.first.kind == Kind::Store
            && !is_splitter
            && (self.leads(own, others) || self.leads(others, own))
    }

    fn leads(&self, from: Site, to: Site) -> bool {
        let body = &self.check.program[from.function].body;
        let mut seen = vec![false; body.instrs.len()];
        let mut work = vec![from.pc];
        while let Some(pc) = work.pop() {
            work.extend(
                body.successors(pc)
                    .filter(|&next| !std::mem::replace(&mut seen[next as usize], true)),
            );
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
    let function = store.site.function;
    let Op::Write { value, .. } = &check.program[store.site].op else { return false };
    let loads = all.of(store.cell).iter().filter(|load| load.site.function == function);
    let mut results = loads.filter_map(|load| load.result);
    results.any(|result: Local| uses(value, &dependents(check, function, result)))
}
