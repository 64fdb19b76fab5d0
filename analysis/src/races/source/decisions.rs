//! Whether anything turns on a load, and whether an out-of-date answer could do harm.

use fixedbitset::FixedBitSet;

use super::accesses::{Access, Accesses, Kind, Written};
use super::walk::{Guide, Known, Position, Step, walk};
use crate::ir::{Expr, FunctionId, Local, Note, Op, Pc, Site, Update, VariableId};
use crate::races::Check;

/// The most old values of a cell that are tried.
const MAX_OLD_VALUES: usize = 4;

/// The locals of `function` whose values depend on `source`, anywhere in it.
pub(super) fn dependents(check: &Check, function: FunctionId, source: Local) -> FixedBitSet {
    let body = &check.program[function].body;
    let mut found = FixedBitSet::with_capacity(body.locals as usize);
    found.insert(source.index());
    // A second pass follows what a loop carries back. More would seldom find more.
    for instr in body.instrs.iter().chain(&body.instrs) {
        let to = match &instr.op {
            Op::Assign { to, value } if uses(value, &found) => to,
            Op::Call { args, results, .. } if args.iter().any(|arg| uses(arg, &found)) => {
                let Some(result) = results.first() else { continue };
                result
            }
            _ => continue,
        };
        found.insert(to.index());
    }
    found
}

pub(super) fn uses(expr: &Expr, locals: &FixedBitSet) -> bool {
    let mut found = false;
    expr.visit_locals(&mut |local| found |= locals.contains(local.index()));
    found
}

/// Whether what `access` finds chooses a branch, an answer or the memory behind a pointer.
/// `calls` are those that it is known to be inside, outermost first.
pub(super) fn decides(check: &Check, access: &Access, calls: &[Site]) -> bool {
    let mut search = Decision { check, fuel: 64 };
    loads_pointer(check, access)
        || access
            .result
            .is_some_and(|local| search.turns_on(access.site.function, local, Some(calls)))
}

pub(super) fn loads_pointer(check: &Check, access: &Access) -> bool {
    let next = Site { pc: access.site.pc + 1, ..access.site };
    matches!(check.program[next].op, Op::Note(Note::LoadedPointer))
}

struct Decision<'a> {
    check: &'a Check,
    fuel: u32,
}

impl Decision<'_> {
    /// Without `calls`, `local` is a parameter, and what is returned is the caller's business.
    fn turns_on(&mut self, function: FunctionId, local: Local, calls: Option<&[Site]>) -> bool {
        let check = self.check;
        let body = &check.program[function].body;
        if self.fuel == 0 || local.0 >= body.locals {
            return false;
        }
        self.fuel -= 1;
        let locals = dependents(check, function, local);
        let mut is_returned = false;
        for (instr, pc) in body.instrs.iter().zip(0..) {
            match &instr.op {
                Op::Branch { condition, if_true, if_false } if uses(condition, &locals) => {
                    if ![if_true, if_false].iter().any(|&&to| self.only_fails(function, to)) {
                        return true;
                    }
                }
                Op::Return(values) => is_returned |= values.iter().any(|it| uses(it, &locals)),
                Op::Call { args, .. } if let Some(callee) = check.callee(Site { function, pc }) => {
                    let mut passed = args.iter().zip(0..).filter(|(arg, _)| uses(arg, &locals));
                    if passed.any(|(_, at)| self.turns_on(callee, Local(at), None)) {
                        return true;
                    }
                }
                _ => {}
            }
        }
        is_returned && calls.is_some_and(|calls| self.answer_matters(function, calls))
    }

    fn answer_matters(&mut self, function: FunctionId, calls: &[Site]) -> bool {
        let (callers, outer) = match calls.split_last() {
            Some((call, outer)) => (std::slice::from_ref(call), outer),
            None => (self.check.callers(function), calls),
        };
        callers.is_empty()
            || callers.iter().any(|&call| match &self.check.program[call].op {
                Op::Call { results, .. } => {
                    results.iter().any(|&result| self.turns_on(call.function, result, Some(outer)))
                }
                _ => false,
            })
    }

    /// Whether the code at `pc` runs straight into a panic, as that of an assertion does.
    fn only_fails(&self, function: FunctionId, pc: Pc) -> bool {
        let ops = self.check.program[function].body.instrs[pc as usize..].iter().map(|it| &it.op);
        let mut ends = ops.filter(|op| {
            matches!(op, Op::Assume(_) | Op::Jump(_) | Op::Branch { .. } | Op::Return(_))
        });
        matches!(ends.next(), Some(Op::Assume(_)))
    }
}

/// Whether `reader`, if it misses `write`, does nothing before it looks again: it only spins, or
/// checks once more. `at` is where it stands.
pub(super) fn only_retries(
    check: &Check,
    all: &Accesses,
    reader: &Access,
    at: &Position,
    write: Written,
) -> bool {
    let Some(result) = reader.result else { return false };
    let mut start = at.clone();
    std::rc::Rc::make_mut(&mut start.route).left.clear();
    old_values(all, reader.cell, write).into_iter().all(|old| {
        let found = match (&check.program[reader.site].op, old) {
            (Op::Update { update: Update::Cas { old: expected, .. }, .. }, _) => {
                let is_expected = expected.evaluate(&[], 0).map(|it| Known::Exactly(it) == old);
                is_expected.map(|stored| Known::Exactly(stored.into()))
            }
            _ => Some(old),
        };
        let mut retry = Retry { check, all, reader, acts: false };
        walk(check, &start, found.map(|known| (result, known)), &mut retry);
        !retry.acts
    })
}

/// What a cell may hold before `write`.
fn old_values(all: &Accesses, cell: VariableId, write: Written) -> Vec<Known> {
    let new = match write {
        Written::Constant(new) => new,
        Written::Less => return vec![Known::Exactly(1)],
        Written::More | Written::Unknown => return vec![Known::Behind],
    };
    let constants = all.writes(cell).filter_map(|other| match other.written {
        Written::Constant(value) => Some(value),
        _ => None,
    });
    let mut values: Vec<i64> = constants.chain([0]).filter(|&value| value != new).collect();
    values.sort_unstable();
    values.dedup();
    values.extend(values.is_empty().then_some(1));
    values.into_iter().take(MAX_OLD_VALUES).map(Known::Exactly).collect()
}

struct Retry<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    reader: &'a Access<'a>,
    /// Some path does something else first.
    acts: bool,
}

impl Guide for Retry<'_> {
    fn visit(&mut self, at: &Position, op: &Op) -> Step {
        let access = op.place().and_then(|_| self.all.at(at.site));
        if access.is_some_and(|it| it.cell == self.reader.cell && it.kind != Kind::Store) {
            // In a scan, the next load is of another element.
            let is_scan = self.reader.element.is_some() && at.site != self.reader.site;
            if !is_scan {
                return Step::Stop;
            }
        }
        self.acts |= match op {
            Op::Write { .. } => !self.check.point(at.site).locked,
            Op::Note(Note::Opaque(_) | Note::Sleep) | Op::Call { .. } => true,
            _ => false,
        };
        if self.acts { Step::Stop } else { Step::Go }
    }

    fn enters(&mut self, _: FunctionId) -> bool {
        true
    }

    fn returns_to(&mut self, _: FunctionId) -> bool {
        true
    }

    fn lose_path(&mut self) {
        self.acts = true;
    }
}
