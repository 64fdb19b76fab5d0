//! Whether a thread that finds an old value only tries again, and so is delayed but not misled.

use super::accesses::{Access, Accesses, Kind, Written, expected};
use super::decisions::{dependents, uses};
use super::walk::{Guide, Known, Position, Step, walk};
use crate::ir::{Expr, FunctionId, Local, Note, Op, Site, Update, VariableId};
use crate::races::Check;

/// The most old values of a cell that are tried.
const MAX_OLD_VALUES: usize = 4;

/// Whether `load` only guesses what an exchange in a loop will find. An old guess fails there,
/// having at most chosen a slot.
pub(super) fn is_guess(check: &Check, all: &Accesses, load: &Access) -> bool {
    let (function, Some(result)) = (load.site.function, load.result) else { return false };
    let claims = all.writes(load.cell).filter(|it| it.site.function == function);
    let mut claims = claims.filter(|it| check.point(it.site).loop_depth > 0).peekable();
    if load.kind != Kind::Load || claims.peek().is_none() {
        return false;
    }
    let guess = dependents(check, function, result);
    let ops = || check.program[function].body.instrs.iter().map(|it| &it.op);
    let chooses_slot =
        ops().any(|op| matches!(op, Op::Note(Note::Element(at)) if uses(at, &guess)));
    let next_use = ops().skip(load.site.pc as usize + 1).find(|op| {
        matches!(op, Op::Read { .. } | Op::Update { .. } | Op::Branch { .. } | Op::Call { .. })
    });
    claims.map(|claim| &check.program[claim.site].op).any(|op| {
        matches!(op, Op::Update { update: Update::Cas { old, .. }, .. } if uses(old, &guess))
            && (chooses_slot || next_use == Some(op))
    })
}

/// The locals that hold what an earlier load of the reader's cell found, where it stands at `at`.
fn snapshots(
    check: &Check,
    all: &Accesses,
    reader: &Access,
    at: &Position,
) -> Vec<(FunctionId, Local)> {
    let mut found = Vec::new();
    for &site in at.route.entered.last().into_iter().chain([&reader.site]) {
        let code = |site| check.callee(site).map(|callee| check.program[callee].span);
        let instrs = &check.program[site.function].body.instrs[..site.pc as usize];
        for (instr, pc) in instrs.iter().zip(0..) {
            let earlier = Site { pc, ..site };
            let local = match &instr.op {
                Op::Read { to, .. }
                    if all.at(earlier).is_some_and(|it| {
                        it.cell == reader.cell && it.element == reader.element
                    }) =>
                {
                    Some(to)
                }
                Op::Call { results, .. }
                    if code(earlier).is_some() && code(earlier) == code(site) =>
                {
                    results.first()
                }
                Op::Assign { to, value: Expr::Local(from) }
                    if found.contains(&(site.function, *from)) =>
                {
                    Some(to)
                }
                _ => None,
            };
            found.extend(local.map(|&local| (site.function, local)));
        }
    }
    found
}

/// Whether `reader`, if it misses `write`, does nothing before it looks again: it only spins, or
/// checks once more. `at` is where it stands, and `announced` the cell that its thread has just
/// written.
pub(super) fn only_retries(
    check: &Check,
    all: &Accesses,
    reader: &Access,
    at: &Position,
    announced: Option<VariableId>,
    write: &Access,
) -> bool {
    let Some(result) = reader.result else { return false };
    if awaits_predicate(check, all, reader) {
        return true;
    }
    let mut start = at.clone();
    std::sync::Arc::make_mut(&mut start.route).left.clear();
    old_values(check, all, write).into_iter().all(|old| {
        let found = match (&check.program[reader.site].op, old) {
            (Op::Update { update: Update::Cas { old: expected, .. }, .. }, _) => {
                let is_expected = expected.evaluate(&[], 0).map(|it| Known::Exactly(it) == old);
                is_expected.map(|stored| Known::Exactly(stored.into()))
            }
            _ => Some(old),
        };
        // An old count may as well equal what it is compared with, as a ring's tail does its head.
        // A thread that goes on to take back its announcement was not spinning for a turn.
        let announced = announced.filter(|_| old == Known::Behind);
        let mut retry = Retry { check, all, reader, announced, acts: false };
        let mut known = Vec::from_iter(found.map(|known| (reader.site.function, result, known)));
        // A load that checks an earlier one, and misses a write, finds the same again.
        if old == Known::Behind && reader.kind == Kind::Load {
            let same = snapshots(check, all, reader, at).into_iter();
            known.extend(same.map(|(function, local)| (function, local, old)));
        }
        walk(check, &start, &known, &mut retry);
        !retry.acts
    })
}

/// Whether the reader's function does nothing but spin on the cell until a closure is content.
fn awaits_predicate(check: &Check, all: &Accesses, reader: &Access) -> bool {
    let events = || check.events(reader.site.function);
    let accesses = || events().filter_map(|site| all.at(site));
    let is_test = |site| {
        check.point(site).loop_depth > 0
            && check.callee(site).is_some_and(|it| check.program[it].name.ends_with("{closure}"))
    };
    accesses()
        .all(|it| it.cell == reader.cell && it.kind == Kind::Load && it.element == reader.element)
        && accesses().any(|it| check.point(it.site).loop_depth > 0)
        && events().any(is_test)
}

/// What a cell may hold before `write`.
pub(super) fn old_values(check: &Check, all: &Accesses, write: &Access) -> Vec<Known> {
    let new = match write.written {
        Written::Constant(_) if let Some(old) = expected(check, write.site) => {
            return vec![Known::Exactly(old)];
        }
        Written::Constant(new) => new,
        Written::Less => return vec![Known::Exactly(1)],
        Written::More | Written::Unknown => return vec![Known::Behind],
    };
    let constants = all.writes(write.cell).filter_map(|other| match other.written {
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
    announced: Option<VariableId>,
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
        self.acts |=
            access.is_some_and(|it| Some(it.cell) == self.announced && it.written == Written::Less);
        self.acts |= match op {
            Op::Write { .. } => !self.check.point(at.site).locked,
            Op::Note(Note::Opaque(_) | Note::Sleep) | Op::Call { .. } => true,
            _ => false,
        };
        if self.acts { Step::Stop } else { Step::Go }
    }

    fn enters(&mut self, _: &Position, _: FunctionId) -> bool {
        true
    }

    fn returns_to(&mut self, _: Site) -> bool {
        true
    }

    fn lose_path(&mut self) {
        self.acts = true;
    }
}
