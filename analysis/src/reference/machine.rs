//! The transition systems: from a state, every move that a thread or a buffer can make.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::cells::Cells;
use super::interpreter::{Action, Call, Event, Frame, Run, Thread};
use crate::ir::{Op, Program};
use crate::settings::MemoryModel;

/// A thread that runs this many local instructions in a row is taken to loop for ever.
const LOCAL_FUEL: usize = 2000;

pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program,
    pub(crate) cells: Cells,
    pub(super) model: MemoryModel,
    pub(super) names: Vec<String>,
    /// For each thread, whether its operations respond only once its buffer is empty.
    synchronized: Vec<bool>,
    abstracted: bool,
    start: OnceCell<State>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) memory: Vec<i64>,
    pub(super) threads: Vec<Rc<Thread>>,
}

pub(super) struct Move {
    /// Several only where an atomic step holds whole operations, or fails.
    pub(super) events: Vec<Event>,
    /// `None` if the execution failed or was dropped.
    pub(super) next: Option<State>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Program, model: MemoryModel) -> Machine<'a> {
        let mut names = Vec::new();
        for thread in &program.threads {
            let name = &program[thread.function].name;
            match thread.copies {
                Some(copies) => names.extend((0..copies).map(|tid| format!("{name}[{tid}]"))),
                None => names.push(name.to_string()),
            }
        }
        let synchronized = vec![model == MemoryModel::Rs; names.len()];
        let cells = Cells::new(program);
        Machine {
            program,
            cells,
            model,
            names,
            synchronized,
            abstracted: false,
            start: OnceCell::new(),
        }
    }

    /// Each operation is its spec, run atomically, and each bare cell is a register.
    pub(crate) fn abstracted(program: &'a Program) -> Machine<'a> {
        Machine { abstracted: true, ..Machine::new(program, MemoryModel::Sc) }
    }

    /// Makes the operations of every thread but `except` wait for their flushes.
    pub(crate) fn synchronized(mut self, except: Option<usize>) -> Machine<'a> {
        self.synchronized = (0..self.names.len()).map(|thread| Some(thread) != except).collect();
        self
    }

    pub(crate) fn thread_number(&self, name: &str) -> usize {
        self.names.iter().position(|other| other == name).expect("a thread of the program")
    }

    /// The names of those at the top level.
    pub(crate) fn instances(&self) -> Vec<&str> {
        let names = self.cells.scopes[1..].iter().map(|scope| scope.name.as_str());
        names.filter(|name| !name.contains('.')).collect()
    }

    pub(super) fn start(&self) -> State {
        let memory = self.cells.initial.clone();
        let mut threads = Vec::new();
        for thread in &self.program.threads {
            for tid in 0..i64::from(thread.copies.unwrap_or(1)) {
                let frames = vec![Frame::new(self.program, thread.function, 0, &[])];
                let mut run = self.run(&Thread { tid, frames, ..Thread::default() }, &memory);
                settle(&mut run);
                threads.push(Rc::new(run.thread));
            }
        }
        State { memory, threads }
    }

    pub(super) fn is_final(&self, state: &State) -> bool {
        let done = |thread: &Thread| {
            let op = &self.program[thread.frames[0].site].op;
            thread.buffer.is_empty() && matches!(op, Op::Return(_))
        };
        state.threads.iter().all(|thread| done(thread))
    }

    pub(super) fn moves(&self, state: &State) -> Vec<Move> {
        (0..state.threads.len()).flat_map(|thread| self.moves_of(state, thread)).collect()
    }

    pub(super) fn moves_of(&self, state: &State, thread: usize) -> Vec<Move> {
        let mut moves = self.flushes(state, thread);
        let run = self.run(&state.threads[thread], &state.memory);
        if !run.is_finished() && (run.thread.buffer.is_empty() || !self.must_drain(&run, thread)) {
            moves.extend(step(run).into_iter().map(|run| self.finish(state, thread, run)));
        }
        moves
    }

    /// What the spec can return for `call` on `memory`, each with the memory that it leaves.
    pub(super) fn apply(
        &self,
        thread: usize,
        call: &Call,
        memory: &[i64],
    ) -> Vec<(Vec<i64>, Vec<i64>)> {
        let mut run = self.run(&self.start.get_or_init(|| self.start()).threads[thread], memory);
        run.abstracted = true;
        run.call(call.clone(), true);
        let response = |mut run: Run<'_>| match run.actions.pop() {
            Some((_, Action::Respond(values))) => Some((values, run.memory)),
            _ => None,
        };
        step(run).into_iter().filter_map(response).collect()
    }

    fn must_drain(&self, run: &Run<'_>, thread: usize) -> bool {
        // Outside an operation, a buffered write is a bare one that has yet to respond.
        let responding = run.is_at_response() || run.thread.operation.is_none();
        matches!(run.op(), Op::Barrier | Op::BeginLocked | Op::Update { .. })
            || (self.synchronized[thread] && responding)
    }

    fn flushes(&self, state: &State, thread: usize) -> Vec<Move> {
        let buffer = &state.threads[thread].buffer;
        let is_next = |&index: &usize| match self.model {
            MemoryModel::Pso => buffer[..index].iter().all(|older| older.0 != buffer[index].0),
            _ => index == 0,
        };
        let flush = |index: usize| {
            let mut next = state.clone();
            let (cell, value) = Rc::make_mut(&mut next.threads[thread]).buffer.remove(index);
            next.memory[cell] = value;
            let event = Event { thread, site: None, action: Action::Flush(cell, value) };
            Move { events: vec![event], next: Some(next) }
        };
        (0..buffer.len()).filter(is_next).map(flush).collect()
    }

    fn finish(&self, state: &State, thread: usize, mut run: Run<'_>) -> Move {
        let ended = has_ended(&run);
        let event = |(site, action)| Event { thread, site: Some(site), action };
        let events = std::mem::take(&mut run.actions).into_iter().map(event).collect();
        if ended {
            return Move { events, next: None };
        }
        if self.model == MemoryModel::Sc {
            for (cell, value) in run.thread.buffer.drain(..) {
                run.memory[cell] = value;
            }
        }
        settle(&mut run);
        let mut threads = state.threads.clone();
        threads[thread] = Rc::new(run.thread);
        Move { events, next: Some(State { memory: run.memory, threads }) }
    }

    fn run(&self, thread: &Thread, memory: &[i64]) -> Run<'_> {
        Run {
            program: self.program,
            cells: &self.cells,
            abstracted: self.abstracted,
            thread: thread.clone(),
            memory: memory.to_vec(),
            actions: Vec::new(),
        }
    }
}

/// Every way to run one instruction, or one whole locked block. A block that spins has none.
fn step(run: Run<'_>) -> Vec<Run<'_>> {
    let mut done = Vec::new();
    let mut seen = FxHashSet::default();
    let mut todo = vec![run];
    while let Some(run) = todo.pop() {
        for next in branches(run) {
            if has_ended(&next) || next.thread.locked == 0 {
                // Only a thread that loops locally for ever gets here having done nothing.
                done.extend((!next.actions.is_empty()).then_some(next));
            } else if !matches!(next.op(), Op::Branch { .. } | Op::Jump(_))
                || seen.insert((next.thread.clone(), next.memory.clone(), next.actions.clone()))
            {
                todo.push(next);
            }
        }
    }
    done
}

fn branches(mut run: Run<'_>) -> Vec<Run<'_>> {
    match run.choices() {
        Ok(choices) => std::iter::repeat_n(run, choices.clone().count())
            .zip(choices)
            .map(|(mut run, choice)| {
                run.execute(choice).unwrap_or_else(|ending| run.record(ending));
                run
            })
            .collect(),
        Err(ending) => {
            run.record(ending);
            vec![run]
        }
    }
}

fn has_ended(run: &Run<'_>) -> bool {
    matches!(run.actions.last(), Some((_, Action::Fail | Action::Drop)))
}

/// Runs local instructions, up to the next one that is an event.
fn settle(run: &mut Run<'_>) {
    for _ in 0..LOCAL_FUEL {
        let is_event = match run.op() {
            Op::Read { .. } | Op::Write { .. } | Op::Update { .. } => true,
            Op::Barrier | Op::BeginLocked | Op::Choose { .. } => true,
            _ => run.is_at_invocation() || run.is_at_response() || run.is_finished(),
        };
        if is_event || run.execute(0).is_err() {
            return;
        }
    }
}
