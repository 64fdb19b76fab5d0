//! The specs of a program's objects and bare cells as one sequential automaton, built as it is
//! asked for. Its states, requests and results are numbers, so monitors hold them cheaply.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::abstraction::Abstraction;
use super::atomic::{self, Invocation, Memory, Path};
use crate::explore::{Budget, Call, Code, Event, Limit};
use crate::ir::index_type;

index_type! { StateId }
index_type! { RequestId }

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ResultId(u32);

/// What an operation can return, each with the state that it then leaves.
pub(super) type Effects = Arc<[(ResultId, StateId)]>;

#[derive(PartialEq, Eq, Hash)]
enum Request {
    Call(Invocation),
    /// A bare access, or the accesses of a locked step, with the values that they had.
    Accesses(Vec<Access>),
}

#[derive(PartialEq, Eq, Hash)]
struct Access {
    cell: Path,
    value: i64,
    writes: bool,
}

pub(super) struct Spec<'a> {
    abstraction: &'a Abstraction,
    code: &'a Code<'a>,
    /// Like calls of these threads are one request, so that the threads can be exchanged.
    anonymous: Vec<bool>,
    budget: &'a Budget,
    states: Numbering<Memory>,
    requests: Numbering<Request>,
    results: Numbering<Vec<i64>>,
    effects: FxHashMap<(StateId, RequestId), Effects>,
    /// Those taken since [`Spec::take_new_bytes`].
    new_bytes: usize,
}

impl<'a> Spec<'a> {
    pub(super) const START: StateId = StateId(0);
    pub(super) const NO_RESULT: ResultId = ResultId(0);

    pub(super) fn new(
        abstraction: &'a Abstraction,
        code: &'a Code<'a>,
        budget: &'a Budget,
    ) -> Self {
        Spec {
            abstraction,
            code,
            anonymous: code.anonymous_threads(),
            budget,
            states: Numbering::new([Memory::default()]),
            requests: Numbering::new([]),
            results: Numbering::new([Vec::new()]),
            effects: FxHashMap::default(),
            new_bytes: 0,
        }
    }

    pub(super) fn call(&mut self, thread: usize, call: &Call) -> RequestId {
        RequestId(self.requests.number(Request::Call(Invocation {
            instance: call.instance.into_iter().collect(),
            function: self.abstraction.atomic(call.function),
            args: call.values.clone(),
            tid: if self.anonymous[thread] { 0 } else { self.code.threads[thread].tid.into() },
        })))
    }

    /// The operation that client code does with `events`, if they touch a cell.
    pub(super) fn accesses(&mut self, events: &[Event]) -> Option<RequestId> {
        let access = |event: &Event| match *event {
            Event::Read { cell, value, .. } => Some((cell, value, false)),
            Event::Write { cell, value, .. } | Event::Store { cell, value } => {
                Some((cell, value, true))
            }
            _ => None,
        };
        let accesses: Vec<Access> = (events.iter().filter_map(access))
            .map(|(cell, value, writes)| Access {
                cell: smallvec![self.code.layout.variable(cell)],
                value,
                writes,
            })
            .collect();
        (!accesses.is_empty()).then(|| RequestId(self.requests.number(Request::Accesses(accesses))))
    }

    /// An operation that returns too few values gives zeros, so trailing zeros tell nothing.
    pub(super) fn result(&mut self, values: &[i64]) -> ResultId {
        let length = values.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1);
        ResultId(self.results.number(values[..length].to_vec()))
    }

    pub(super) fn apply(&mut self, state: StateId, request: RequestId) -> Result<Effects, Limit> {
        if let Some(known) = self.effects.get(&(state, request)) {
            return Ok(known.clone());
        }
        self.check_budget(0)?;
        let program = &self.abstraction.program;
        let mut memory = Memory::clone(&self.states.values[state.index()]);
        let outcomes = match &*self.requests.values[request.index()] {
            Request::Call(invocation) => atomic::run(program, invocation, memory, self.budget)?,
            Request::Accesses(accesses) => {
                let is_legal = accesses.iter().all(|access| {
                    if access.writes {
                        memory.set(program, access.cell.clone(), access.value);
                    }
                    memory.get(program, &access.cell) == access.value
                });
                Vec::from_iter(is_legal.then_some((Vec::new(), memory)))
            }
        };
        let mut effects: Vec<_> = (outcomes.into_iter())
            .map(|(values, memory)| (self.result(&values), self.state(memory)))
            .collect();
        effects.sort_unstable();
        effects.dedup();
        // Each effect may have brought a request and a result of its own.
        self.new_bytes += 192 + 128 * effects.len();
        Ok(self.effects.entry((state, request)).or_insert(effects.into()).clone())
    }

    /// For work within one step of a monitor, which the search cannot interrupt, and which holds
    /// `bytes` of its own.
    pub(super) fn check_budget(&self, bytes: usize) -> Result<(), Limit> {
        if self.new_bytes + bytes > self.budget.max_memory / 2 {
            return Err(Limit::Memory);
        }
        self.budget.check()
    }

    /// How much the automaton has grown, for a monitor to count against the memory limit.
    pub(super) fn take_new_bytes(&mut self) -> usize {
        std::mem::take(&mut self.new_bytes)
    }

    fn state(&mut self, memory: Memory) -> StateId {
        let (known, bytes) = (self.states.values.len(), memory.bytes());
        let state = StateId(self.states.number(memory));
        self.new_bytes += if state.index() == known { bytes } else { 0 };
        state
    }
}

struct Numbering<T> {
    values: Vec<Arc<T>>,
    numbers: FxHashMap<Arc<T>, u32>,
}

impl<T: Eq + Hash> Numbering<T> {
    fn new(first: impl IntoIterator<Item = T>) -> Numbering<T> {
        let values: Vec<Arc<T>> = first.into_iter().map(Arc::new).collect();
        Numbering { numbers: values.iter().cloned().zip(0..).collect(), values }
    }

    fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(Arc::new(value)).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}
