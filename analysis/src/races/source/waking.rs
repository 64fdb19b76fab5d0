//! A thread that withdraws its wish to be woken needs no fence. Whoever misses that only wakes it
//! once too often.

use std::sync::Arc;

use super::accesses::{Access, Accesses, Kind, Written};
use super::retries::old_values;
use super::sides::Side;
use super::walk::{Guide, Known, Position, Step, walk};
use crate::ir::{BinaryOp, Expr, FunctionId, Note, Op, Site};
use crate::races::Check;

/// Whether `reader` wakes a thread if it misses `write`, and does not if it sees it.
pub(super) fn only_wakes_needlessly(
    check: &Check,
    all: &Accesses,
    reader: &Side,
    write: &Access,
) -> bool {
    let (Kind::Load, Some(result)) = (reader.second.kind, reader.second.result) else {
        return false;
    };
    let (new, old) = match (write.written, &check.program[write.site].op) {
        (Written::Constant(new), _) => (new, old_values(check, all, write)),
        (Written::Less, _) => (0, vec![Known::Exactly(1)]),
        (_, Op::Write { value: Expr::Binary(op, _, mask), .. }) => match (op, mask.constant()) {
            (BinaryOp::BitOr, Some(bits)) => (bits, vec![Known::Exactly(0)]),
            (BinaryOp::BitAnd, Some(kept)) => (0, vec![Known::Exactly(!kept)]),
            _ => return false,
        },
        _ => return false,
    };
    let mut start = Position { has_wrapped: false, ..reader.at.clone() };
    Arc::make_mut(&mut start.route).left.clear();
    let wakes = |value| {
        let mut waker = Waker { check, all, load: &reader.second, wakes: false };
        walk(check, &start, &[(start.site.function, result, value)], &mut waker);
        waker.wakes
    };
    !wakes(Known::Exactly(new)) && old.into_iter().all(wakes)
}

/// Whether a function's name says that it wakes another thread.
fn is_waking(name: &str) -> bool {
    const VERBS: [&str; 9] =
        ["wake", "wakeup", "unpark", "notify", "signal", "broadcast", "kick", "resume", "rouse"];
    // As in `wait_for_signal` and `needs_wakeup`.
    const OTHERS: [&str; 12] = [
        "wait", "await", "block", "sleep", "enable", "disable", "need", "needs", "should", "is",
        "has", "on",
    ];
    let name = name.rsplit("::").next().unwrap_or(name).to_ascii_lowercase();
    let has = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
    has(&VERBS) && !has(&OTHERS) || matches!(&*name, "eventfd_write" | "sem_post")
}

struct Waker<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    load: &'a Access<'a>,
    wakes: bool,
}

impl Guide for Waker<'_> {
    fn visit(&mut self, at: &Position, op: &Op) -> Step {
        let looks_again = |it: &Access| it.cell == self.load.cell && it.kind == Kind::Load;
        if self.wakes || at.has_wrapped || self.all.at(at.site).is_some_and(looks_again) {
            return Step::Stop;
        }
        self.wakes = match (op, self.check.callee(at.site)) {
            (Op::Note(Note::Opaque(name)), _) => is_waking(name),
            (_, Some(callee)) => is_waking(&self.check.program[callee].name),
            _ => false,
        };
        Step::Go
    }

    fn enters(&mut self, _: &Position, callee: FunctionId) -> bool {
        let function = &self.check.program[callee];
        // One that reads first, as `maybe_wake` does, may not wake.
        !is_waking(&function.name) || function.variables.contains(&self.load.cell)
    }

    fn returns_to(&mut self, _: Site) -> bool {
        true
    }
}
