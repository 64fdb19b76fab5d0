//! Whether anything turns on a load.

use fixedbitset::FixedBitSet;

use super::accesses::Access;
use crate::ir::{Body, Expr, FunctionId, Instr, Local, Note, Op, Pc, Site, VariableId};
use crate::races::Check;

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
    let mut search = Decision { check, cell: access.cell, fuel: 64 };
    loads_pointer(check, access)
        || access
            .result
            .is_some_and(|local| search.turns_on(access.site.function, local, Some(calls)))
}

pub(super) fn loads_pointer(check: &Check, access: &Access) -> bool {
    let next = Site { pc: access.site.pc + 1, ..access.site };
    matches!(check.program[next].op, Op::Note(Note::LoadedPointer))
}

/// The local that a branch sets, if all that it does is to give `a && b` or `a || b` a value.
fn truth_value(body: &Body, if_true: Pc, if_false: Pc) -> Option<Local> {
    let arm = |pc: Pc| match body.instrs.get(pc as usize..pc as usize + 2)? {
        [
            Instr { op: Op::Assign { to, value: Expr::Const(_) }, .. },
            Instr { op: Op::Jump(end), .. },
        ] => Some((*to, *end)),
        _ => None,
    };
    arm(if_true).filter(|&first| arm(if_false) == Some(first)).map(|(local, _)| local)
}

struct Decision<'a> {
    check: &'a Check,
    cell: VariableId,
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
                    let matters = match truth_value(body, *if_true, *if_false) {
                        Some(truth) => {
                            !locals.contains(truth.index()) && self.turns_on(function, truth, calls)
                        }
                        None => {
                            !self.only_fails(function, *if_true)
                                && !self.only_fails(function, *if_false)
                                && !self.only_updates(function, *if_true, *if_false)
                        }
                    };
                    if matters {
                        return true;
                    }
                }
                Op::Note(Note::Answer(value)) if uses(value, &locals) => return true,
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

    /// Whether a branch only chooses whether to update the cell, as for a running maximum, or to
    /// clear it. To skip raising it could lose a signal.
    fn only_updates(&self, function: FunctionId, then: Pc, otherwise: Pc) -> bool {
        let instrs = &self.check.program[function].body.instrs;
        let Some([arm @ .., end]) = instrs.get(then as usize..otherwise as usize) else {
            return false;
        };
        let is_update = |op: &Op, pc| match op {
            Op::Write { cell, value } => {
                self.check.program[function].variable(cell.variable) == self.cell
                    && value.constant().is_none_or(|it| it == 0)
            }
            Op::Call { args, .. } => {
                args.last() == Some(&Expr::Const(0)) && self.is_setter(Site { function, pc })
            }
            _ => false,
        };
        let is_idle = |op: &Op| {
            matches!(op, Op::Gap(_) | Op::Note(Note::Primitive(_) | Note::Spelling(_)))
                || matches!(op, Op::Assign { value: Expr::Unknown, .. })
                || matches!(op, Op::Jump(to) if (then..otherwise).contains(to))
        };
        let mut deeds = arm.iter().zip(then..).filter(|(instr, _)| !is_idle(&instr.op));
        matches!(end.op, Op::Jump(_))
            && end.op == instrs[otherwise as usize].op
            && deeds.next().is_some_and(|(instr, pc)| is_update(&instr.op, pc))
            && deeds.next().is_none()
    }

    /// Whether the callee does nothing but store to the cell.
    fn is_setter(&self, call: Site) -> bool {
        self.check.callee(call).is_some_and(|callee| {
            let function = &self.check.program[callee];
            self.check.flow(callee).summary.writes
                && function.body.instrs.iter().all(|instr| match &instr.op {
                    Op::Write { cell, .. } => function.variable(cell.variable) == self.cell,
                    op => !matches!(
                        op,
                        Op::Call { .. } | Op::Update { .. } | Op::Note(Note::Opaque(_))
                    ),
                })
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
