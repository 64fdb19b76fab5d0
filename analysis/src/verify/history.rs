//! A history as its operations and the causal order between them, and the search for a legal
//! sequential order of those.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clocks::{Clock, Clocks};
use super::spec::{RequestId, ResultId, Spec, StateId};
use crate::explore::{Event, Limit, Move};
use crate::settings::MemoryModel;

/// The most operations in one turn of a loop that [`History::folded`] recognizes.
const MAX_TURN: usize = 8;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct History {
    /// Each thread's operations, in program order.
    threads: Vec<Vec<Operation>>,
    /// A lane counts one thread's responses.
    clocks: Clocks,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Operation {
    request: RequestId,
    /// `None` while it is pending.
    result: Option<ResultId>,
    /// How many operations of each other thread responded causally before its invocation.
    after: Clock,
    /// If not 0, this many operations from here are a turn of a loop, and stand for any number
    /// of such turns.
    turn: u8,
}

/// A thread, and an index into its operations.
pub(super) type OperationId = (usize, usize);

/// How many operations of each thread have been put in order, and the state that they leave.
type Progress = (SmallVec<[u16; 8]>, StateId);

impl History {
    /// Says whether an operation responded.
    pub(super) fn record(&mut self, spec: &mut Spec<'_>, model: MemoryModel, step: &Move) -> bool {
        let thread = step.thread;
        self.threads.resize_with(self.threads.len().max(thread + 1), Vec::new);
        let Event::Locked(parts) = &step.event else {
            return self.record_event(spec, model, thread, &step.event);
        };
        // A locked step can hold whole operations, with accesses between them.
        let is_boundary = |event: &Event| matches!(event, Event::Invoke(_) | Event::Respond(_));
        let mut responded = false;
        if parts.first().is_none_or(is_boundary) {
            self.record_event(spec, model, thread, &Event::Barrier);
        }
        for run in parts.chunk_by(|a, b| !is_boundary(a) && !is_boundary(b)) {
            let event =
                if is_boundary(&run[0]) { run[0].clone() } else { Event::Locked(run.to_vec()) };
            responded |= self.record_event(spec, model, thread, &event);
        }
        responded
    }

    fn record_event(
        &mut self,
        spec: &mut Spec<'_>,
        model: MemoryModel,
        thread: usize,
        event: &Event,
    ) -> bool {
        let (request, result) = match event {
            Event::Invoke(call) => (Some(spec.call(thread, call)), None),
            Event::Respond(Some(call)) => (None, Some(spec.result(&call.values))),
            _ if self.is_pending(thread) => (None, None),
            _ => spec.accesses(event.parts()).map(|request| (request, Spec::NO_RESULT)).unzip(),
        };
        if let Some(request) = request {
            let mut after = self.clocks.now(thread).clone();
            after.set(thread, 0);
            self.threads[thread].push(Operation { request, result: None, after, turn: 0 });
        }
        self.clocks.step(model, thread, event, &Clock::default());
        if let Some(operation) = result.and(self.threads[thread].last_mut()) {
            operation.result = result;
            self.clocks.now(thread).set(thread, self.threads[thread].len());
        }
        result.is_some()
    }

    /// How many operations `thread` has invoked.
    pub(super) fn length(&self, thread: usize) -> usize {
        self.threads.get(thread).map_or(0, Vec::len)
    }

    pub(super) fn is_pending(&self, thread: usize) -> bool {
        let last = self.threads.get(thread).and_then(|operations| operations.last());
        last.is_some_and(|operation| operation.result.is_none())
    }

    pub(super) fn bytes(&self) -> usize {
        let operations = self.threads.iter().map(|thread| 48 + size_of_val(&thread[..]));
        self.clocks.bytes() + operations.sum::<usize>()
    }

    /// If `thread` has just done the same things twice over and learned nothing by them: the
    /// history with one turn for both. It is harder to order, never easier.
    pub(super) fn folded(&self, thread: usize) -> Option<History> {
        let operations = &self.threads[thread];
        let turn =
            (1..=MAX_TURN.min(operations.len() / 2)).find(|&turn| ends_twice(operations, turn))?;
        let length = operations.len() - turn;
        let mut folded = self.clone();
        folded.threads[thread].truncate(length);
        folded.threads[thread][length - turn].turn = turn as u8;
        let invocations = folded.threads.iter_mut().flatten().map(|operation| &mut operation.after);
        for clock in invocations.chain(folded.clocks.all_mut()) {
            if clock.get(thread) > length - turn {
                clock.set(thread, length);
            }
        }
        Some(folded)
    }

    /// The operations that responded, and perhaps some that are pending, in an order that the
    /// specs allow and that keeps the causal one.
    pub(super) fn legal_order(
        &self,
        spec: &mut Spec<'_>,
    ) -> Result<Option<Vec<OperationId>>, Limit> {
        let start: Progress = (SmallVec::from_elem(0, self.threads.len()), Spec::START);
        let mut sources: FxHashMap<Progress, (Progress, usize)> = FxHashMap::default();
        let mut todo = vec![start];
        while let Some(progress) = todo.pop() {
            spec.check_budget(sources.len() * 256)?;
            let is_placed = |thread: usize| {
                usize::from(progress.0[thread]) + usize::from(self.is_pending(thread))
                    >= self.length(thread)
            };
            if (0..self.threads.len()).all(is_placed) {
                let steps =
                    std::iter::successors(sources.get(&progress), |step| sources.get(&step.0));
                let mut order: Vec<_> =
                    steps.map(|(from, thread)| (*thread, from.0[*thread].into())).collect();
                order.reverse();
                return Ok(Some(order));
            }
            for thread in 0..self.threads.len() {
                for next in self.place_next(spec, &progress, thread)? {
                    sources.entry(next).or_insert_with_key(|next| {
                        todo.push(next.clone());
                        (progress.clone(), thread)
                    });
                }
            }
        }
        Ok(None)
    }

    /// Puts the next operation of `thread` in order, or its next turn of a loop as a whole.
    fn place_next(
        &self,
        spec: &mut Spec<'_>,
        (placed, state): &Progress,
        thread: usize,
    ) -> Result<Vec<Progress>, Limit> {
        let rest = &self.threads[thread][placed[thread].into()..];
        let Some(first) = rest.first() else { return Ok(Vec::new()) };
        let block = &rest[..first.turn.max(1).into()];
        let mut needs = block.iter().flat_map(|operation| operation.after.lanes());
        if needs.any(|(other, count)| count > placed[other].into()) {
            return Ok(Vec::new());
        }
        let mut placed = placed.clone();
        placed[thread] += block.len() as u16;
        let mut next = Vec::new();
        for after in states_after(spec, block, *state)? {
            // Further turns must be possible, and change nothing.
            if first.turn == 0 || states_after(spec, block, after)?.contains(&after) {
                next.push((placed.clone(), after));
            }
        }
        Ok(next)
    }
}

fn states_after(
    spec: &mut Spec<'_>,
    operations: &[Operation],
    start: StateId,
) -> Result<Vec<StateId>, Limit> {
    let mut states = vec![start];
    for operation in operations {
        for state in std::mem::take(&mut states) {
            let effects = spec.apply(state, operation.request)?;
            let agreeing = effects
                .iter()
                .filter(|effect| operation.result.is_none_or(|seen| seen == effect.0));
            states.extend(agreeing.map(|effect| effect.1));
        }
        states.sort_unstable();
        states.dedup();
    }
    Ok(states)
}

/// Whether the last `turn` operations repeat those before them, and cut across no other loop.
fn ends_twice(operations: &[Operation], turn: usize) -> bool {
    let start = operations.len() - 2 * turn;
    let (first, second) = operations[start..].split_at(turn);
    let is_same = |(a, b): (&Operation, &Operation)| {
        (a.request, a.result, &a.after) == (b.request, b.result, &b.after)
    };
    let is_apart = |(at, operation): (usize, &Operation)| match usize::from(operation.turn) {
        0 => true,
        length => at + length <= start || (at, length) == (start, turn),
    };
    first.iter().zip(second).all(is_same) && operations.iter().enumerate().all(is_apart)
}
