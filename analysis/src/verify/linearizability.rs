//! Decides linearizability on the fly. The monitor keeps every way in which the history so far
//! can be linearized, and not the history, so a program that loops for ever still has finitely
//! many states.

use std::collections::{BTreeMap, BTreeSet};

use super::spec::{RequestId, ResultId, Spec, StateId};
use super::subject::Instance;
use super::watcher::Watcher;
use crate::explore::{Call, Event, Limit, Move, Twins, View};

pub(super) struct Linearizability<'a> {
    spec: Spec<'a>,
    /// Sorted. A finding is an index into these.
    instances: &'a [Instance],
    /// Those that the search has seen a call on.
    pub(super) called: BTreeSet<Instance>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// Each thread's open operation, if its instance is watched.
    pending: BTreeMap<usize, (u32, RequestId)>,
    /// An instance that is missing is as it started. One with no way left is not linearizable.
    ways: BTreeMap<u32, BTreeSet<Way>>,
}

/// One way to linearize an instance's history.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Way {
    state: StateId,
    /// The threads whose open operations have taken effect, sorted, with what those must return.
    early: Vec<(usize, ResultId)>,
}

impl Watcher for Linearizability<'_> {
    type State = State;

    fn view(&self) -> View {
        View::RealTime
    }

    fn step(&mut self, state: &mut State, step: &Move) -> Result<(), Limit> {
        for event in step.event.parts() {
            match event {
                Event::Invoke(call) => self.invoke(state, step.thread, call),
                Event::Respond(Some(call)) => self.respond(state, step.thread, call)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn finding(state: &State) -> Option<u32> {
        state.ways.iter().find(|(_, ways)| ways.is_empty()).map(|(&instance, _)| instance)
    }

    fn tells_threads_apart(state: &State) -> bool {
        !state.pending.is_empty()
    }

    fn exchanged(state: &State, twins: Twins) -> Option<State> {
        let pending = state.pending.iter().map(|(&thread, &open)| (twins.other(thread), open));
        let ways = state.ways.iter().map(|(&instance, ways)| {
            (instance, ways.iter().map(|way| way.exchanged(twins)).collect())
        });
        Some(State { pending: pending.collect(), ways: ways.collect() })
    }

    fn new_bytes(&mut self, state: &State) -> usize {
        let ways: usize = state.ways.values().map(|ways| 384 + 96 * ways.len()).sum();
        512 + ways + self.spec.take_new_bytes()
    }
}

impl<'a> Linearizability<'a> {
    pub(super) fn new(spec: Spec<'a>, instances: &'a [Instance]) -> Linearizability<'a> {
        Linearizability { spec, instances, called: BTreeSet::new() }
    }

    pub(super) fn accepts(mut self, moves: &[Move]) -> bool {
        let mut state = State::default();
        moves.iter().all(|step| self.step(&mut state, step).is_ok())
            && Self::finding(&state).is_none()
    }

    fn invoke(&mut self, state: &mut State, thread: usize, call: &Call) {
        if let Some(Ok(index)) = call.instance.map(|called| self.instances.binary_search(&called)) {
            self.called.insert(self.instances[index]);
            state.pending.insert(thread, (index as u32, self.spec.call(thread, call)));
        }
    }

    /// Lets open operations take effect, in every order, until this one has. The others can wait
    /// for a later response.
    fn respond(&mut self, state: &mut State, thread: usize, call: &Call) -> Result<(), Limit> {
        let Some(&(instance, _)) = state.pending.get(&thread) else { return Ok(()) };
        let returned = self.spec.result(&call.values);
        let start = BTreeSet::from([Way { state: Spec::START, early: Vec::new() }]);
        let mut seen = state.ways.remove(&instance).unwrap_or_else(|| start.clone());
        let mut todo: Vec<Way> = seen.iter().cloned().collect();
        let mut left = BTreeSet::new();
        while let Some(mut way) = todo.pop() {
            self.spec.check_budget(seen.len() * 256)?;
            if let Ok(at) = way.position(thread) {
                left.extend((way.early.remove(at).1 == returned).then_some(way));
                continue;
            }
            for (&other, &(_, request)) in state.pending.iter().filter(|open| open.1.0 == instance)
            {
                let Err(at) = way.position(other) else { continue };
                for &(result, after) in self.spec.apply(way.state, request)?.iter() {
                    let mut next = Way { state: after, early: way.early.clone() };
                    next.early.insert(at, (other, result));
                    todo.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
        state.pending.remove(&thread);
        if left != start {
            state.ways.insert(instance, left);
        }
        Ok(())
    }
}

impl Way {
    fn exchanged(&self, twins: Twins) -> Way {
        let mut way = self.clone();
        way.early.iter_mut().for_each(|early| early.0 = twins.other(early.0));
        way.early.sort_unstable();
        way
    }

    fn position(&self, thread: usize) -> Result<usize, usize> {
        self.early.binary_search_by_key(&thread, |early| early.0)
    }
}
