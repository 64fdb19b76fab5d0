//! Turns a causally linearizable history into a linearizable one that no thread can tell from it.

use super::clocks::{Clock, Clocks};
use super::history::{History, OperationId};
use super::subject::Subject;
use crate::explore::{Cell, Event, Move};

/// Longer histories are not worth reading, and the work here is cubic.
const MAX_MOVES: usize = 400;

/// `moves` with each response straight after its thread's last step, and then the flushes of the
/// writes that they leave buffered. That makes no history linearizable, and shows what came late.
pub(super) fn tidied(mut moves: Vec<Move>) -> Vec<Move> {
    for at in 0..moves.len() {
        if matches!(moves[at].event, Event::Respond(_)) {
            let last = moves[..at].iter().rposition(|step| step.thread == moves[at].thread);
            moves[last.map_or(0, |last| last + 1)..=at].rotate_right(1);
        }
    }
    let flushes = track_buffers(&mut moves).into_iter().map(|(thread, cell, value)| Move {
        thread,
        client: None,
        event: Event::Flush { cell, value },
    });
    moves.extend(flushes);
    moves
}

/// `None` if the history is not causally linearizable, or too long. Where it can, each operation
/// responds after its flushes.
pub(super) fn linearizable_equivalent(subject: &Subject<'_>, moves: &[Move]) -> Option<Vec<Move>> {
    if moves.len() > MAX_MOVES {
        return None;
    }
    let mut spec = subject.spec();
    let (mut history, mut clocks) = (History::default(), Clocks::default());
    let mut order = Order { before: Vec::new() };
    // The operation of each move, or that of its thread's last one.
    let mut operations: Vec<OperationId> = Vec::new();
    let (mut invocations, mut responses) = (Vec::new(), Vec::new());
    for (at, step) in moves.iter().enumerate() {
        let past = clocks.step(subject.machine, step.thread, &step.event, &Clock::at(at, 1));
        order.before.push((0..moves.len()).map(|other| past.get(other) > 0).collect());
        let invoked = history.length(step.thread);
        let responded = history.record(&mut spec, subject.machine, step);
        let length = history.length(step.thread);
        operations.push((step.thread, length.saturating_sub(1)));
        invocations.extend((invoked..length).map(|index| ((step.thread, index), at)));
        responses.extend(responded.then_some((operations[at], at)));
    }
    let sequence = history.legal_order(&mut spec).ok()??;
    let place = |of: &[(OperationId, usize)], id| {
        of.iter().find(|entry| entry.0 == id).map(|entry| entry.1)
    };
    for (index, &later) in sequence.iter().enumerate() {
        let Some(response) = place(&responses, later) else { continue };
        for invocation in sequence[..index].iter().filter_map(|&id| place(&invocations, id)) {
            order.require(invocation, response);
        }
    }
    for (write, flush) in flushes(moves) {
        if let Some(response) = place(&responses, operations[write]) {
            order.require(flush, response);
        }
    }
    let mut reordered: Vec<Move> = order.sorted().into_iter().map(|at| moves[at].clone()).collect();
    track_buffers(&mut reordered);
    Some(reordered)
}

/// A partial order on moves.
struct Order {
    /// `before[b][a]` says that `a` comes before `b`, or is `b`.
    before: Vec<Vec<bool>>,
}

impl Order {
    /// Puts `first` before `second`, unless it must come after.
    fn require(&mut self, first: usize, second: usize) {
        if self.before[first][second] || self.before[second][first] {
            return;
        }
        let past = self.before[first].clone();
        for later in self.before.iter_mut().filter(|later| later[second]) {
            later.iter_mut().zip(&past).for_each(|(known, &earlier)| *known |= earlier);
        }
    }

    /// Takes the earliest move that can go next, so that few change places.
    fn sorted(&self) -> Vec<usize> {
        let mut left: Vec<usize> = (0..self.before.len()).collect();
        let mut sorted = Vec::new();
        while let Some(next) =
            left.iter().position(|&b| left.iter().all(|&a| a == b || !self.before[b][a]))
        {
            sorted.push(left.remove(next));
        }
        sorted
    }
}

/// The places of each write and its flush.
fn flushes(moves: &[Move]) -> Vec<(usize, usize)> {
    let mut buffered = Vec::new();
    let mut pairs = Vec::new();
    for (at, step) in moves.iter().enumerate() {
        match step.event {
            Event::Write { cell, .. } => buffered.push((step.thread, cell, at)),
            Event::Flush { cell, .. } => {
                let oldest =
                    buffered.iter().position(|write| (write.0, write.1) == (step.thread, cell));
                pairs.extend(oldest.map(|oldest| (buffered.remove(oldest).2, at)));
            }
            _ => {}
        }
    }
    pairs
}

/// Sets how many writes each access finds in its buffer, and gives the writes left there.
fn track_buffers(moves: &mut [Move]) -> Vec<(usize, Cell, i64)> {
    let mut buffered = Vec::new();
    for Move { thread, event, .. } in moves {
        if let Event::Read { cell, queued, .. } | Event::Write { cell, queued, .. } = event {
            *queued =
                buffered.iter().filter(|&&(by, to, _)| (by, to) == (*thread, *cell)).count() as u32;
        }
        match *event {
            Event::Write { cell, value, .. } => buffered.push((*thread, cell, value)),
            Event::Flush { cell, value } => {
                let oldest = buffered.iter().position(|&write| write == (*thread, cell, value));
                buffered.remove(oldest.expect("a flush has a write"));
            }
            _ => {}
        }
    }
    buffered
}
