//! Plays moves on a plain machine, one thread's step at a time, and records all that happens.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::explore::code::{Action, Boundaries, Code, Cursor, Fault, Interpreter};
use crate::explore::{Budget, Buffering, Cell, Event, Machine, Move};
use crate::ir::Site;

/// The most invocations and responses in a row that are recorded.
const MAX_BOUNDARIES: usize = 1000;

/// A program, and the machine that each of its threads runs on.
pub(crate) struct Stage<'a> {
    pub(crate) code: &'a Code<'a>,
    machines: Vec<Machine>,
    /// With no deadline: a search has run these steps already.
    budget: Budget,
}

pub(crate) struct Replay<'a> {
    stage: &'a Stage<'a>,
    threads: FxHashMap<usize, Thread<'a>>,
    memory: FxHashMap<Cell, i64>,
    pub(crate) records: Vec<Record>,
    /// The moves say where each invocation and response goes. Otherwise an invocation comes as
    /// late as it can, and a response as early.
    explicit: bool,
}

struct Thread<'a> {
    interpreter: Interpreter<'a>,
    cursor: Cursor,
    action: Action,
    /// Indices into the records.
    buffer: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Record {
    pub(crate) step: Move,
    /// For a flush, that of its write.
    pub(crate) site: Site,
    /// For a flush, the record of its write.
    pub(crate) write: Option<usize>,
    /// A hash of the thread's cursor before the step.
    pub(crate) cursor: u64,
    /// It left memory and the buffer as they were.
    pub(crate) idle: bool,
}

impl<'a> Stage<'a> {
    pub(crate) fn new(code: &'a Code<'a>, machine: impl Fn(usize) -> Machine) -> Stage<'a> {
        let budget = Budget::default();
        Stage { code, machines: (0..code.threads.len()).map(machine).collect(), budget }
    }

    /// `None` if the machine cannot make these moves.
    pub(crate) fn play(&self, moves: &[Move]) -> Option<Replay<'_>> {
        let explicit = moves.iter().any(|step| matches!(step.event, Event::Invoke(_)));
        let (threads, memory) = Default::default();
        let mut replay = Replay { stage: self, threads, memory, records: Vec::new(), explicit };
        moves.iter().try_for_each(|step| replay.play(step))?;
        Some(replay)
    }
}

impl<'a> Replay<'a> {
    pub(crate) fn code(&self) -> &'a Code<'a> {
        self.stage.code
    }

    /// What was played, without invocations and responses.
    pub(crate) fn moves(&self) -> Vec<Move> {
        let steps = self.records.iter().map(|record| &record.step);
        steps.filter(|step| !step.event.is_boundary()).cloned().collect()
    }

    pub(crate) fn play(&mut self, step: &Move) -> Option<()> {
        let thread = step.thread;
        match step.event {
            Event::Flush { cell, value } => self.flush_through(thread, cell, value)?,
            Event::Respond(_) if !self.explicit => return Some(()),
            _ => {
                if !step.event.is_boundary() {
                    self.pass_boundaries(thread)?;
                }
                let mut choices = step.event.parts().iter().filter_map(|event| match event {
                    Event::Choose(value) => Some(*value),
                    _ => None,
                });
                self.step(thread, &mut choices)?;
                self.records.last().filter(|record| same(&record.step.event, &step.event))?;
            }
        }
        self.respond_early(thread)
    }

    fn respond_early(&mut self, thread: usize) -> Option<()> {
        let explicit = self.explicit;
        let state = self.thread(thread);
        match state.action {
            Action::Respond { drains, .. } if !explicit && (!drains || state.buffer.is_empty()) => {
                self.step(thread, &mut std::iter::empty())
            }
            _ => Some(()),
        }
    }

    /// Runs `thread` up to its next action that is no invocation or response. It must have one.
    pub(crate) fn pass_boundaries(&mut self, thread: usize) -> Option<()> {
        let mut passed = 0;
        while let Action::Invoke(_) | Action::Respond { .. } = self.thread(thread).action {
            self.step(thread, &mut std::iter::empty())?;
            passed += 1;
            if passed > MAX_BOUNDARIES && self.records.last()?.idle {
                self.records.pop();
            }
        }
        Some(())
    }

    /// Whether `thread` meets `fault` before it next touches memory.
    pub(crate) fn is_about_to_fail(&mut self, thread: usize, fault: Fault) -> bool {
        let state = self.thread(thread);
        let (mut ahead, mut cursor) = (state.interpreter, state.cursor.clone());
        ahead.boundaries = Boundaries::None;
        ahead.rules.machine.response_synchronized = false;
        ahead.settle(&mut cursor).is_ok_and(|(action, _)| action == Action::Fail(fault))
    }

    /// Runs `thread` alone until `done`, or for `steps`. False if it stopped for another reason:
    /// it can go no further, or it came back to where it has been.
    pub(crate) fn run_alone(
        &mut self,
        thread: usize,
        steps: usize,
        done: impl Fn(&Record) -> bool,
    ) -> bool {
        let first = self.records.len();
        while self.records.len() - first < steps {
            let state = self.thread(thread);
            let (cursor, drains) = (hash(&state.cursor), state.action.needs_empty_buffer());
            if self.records[first..].iter().any(|record| record.cursor == cursor) {
                return false;
            }
            if drains {
                self.drain(thread);
            }
            if self.step(thread, &mut std::iter::empty()).is_none() {
                return false;
            }
            if self.records.last().is_some_and(&done) {
                return true;
            }
        }
        false
    }

    /// Whether the thread has begun an operation, or a bare write, that has not responded.
    pub(crate) fn is_within_operation(&mut self, thread: usize) -> bool {
        let state = self.thread(thread);
        state.cursor.client() != state.cursor.site()
            || matches!(state.action, Action::Respond { .. })
    }

    pub(crate) fn site(&mut self, thread: usize) -> Site {
        self.thread(thread).cursor.site()
    }

    /// The records of the writes in the thread's buffer, oldest first.
    pub(crate) fn buffer(&self, thread: usize) -> &[usize] {
        self.threads.get(&thread).map_or(&[], |thread| &thread.buffer)
    }

    pub(crate) fn drain(&mut self, thread: usize) {
        while let Some(&oldest) = self.buffer(thread).first() {
            self.flush(oldest);
        }
    }

    /// Flushes the write of record `write`, after those that must go before it.
    pub(crate) fn flush_up_to(&mut self, write: usize) {
        let (thread, cell) = (self.records[write].step.thread, self.written(write).0);
        while let Some(next) = self.next_toward(thread, cell).filter(|&next| next <= write) {
            self.flush(next);
        }
    }

    /// The search leaves out writes that change nothing, so these flush when they are in the way.
    fn flush_through(&mut self, thread: usize, cell: Cell, value: i64) -> Option<()> {
        loop {
            let next = self.next_toward(thread, cell)?;
            let wanted = self.written(next) == (cell, value);
            if !self.flush(next) && !wanted {
                return None;
            }
            if wanted {
                return Some(());
            }
        }
    }

    /// The write that must flush next if one to `cell` is to flush.
    fn next_toward(&self, thread: usize, cell: Cell) -> Option<usize> {
        let fifo = self.stage.machines[thread].buffering == Buffering::PerThread;
        self.buffer(thread).iter().copied().find(|&write| fifo || self.written(write).0 == cell)
    }

    /// True if memory stays as it was.
    fn flush(&mut self, write: usize) -> bool {
        let (cell, value) = self.written(write);
        let (thread, site) = (self.records[write].step.thread, self.records[write].site);
        self.thread(thread).buffer.retain(|&other| other != write);
        let step = Move { thread, client: None, event: Event::Flush { cell, value } };
        self.records.push(Record { step, site, write: Some(write), cursor: 0, idle: false });
        self.store(cell, value)
    }

    pub(crate) fn written(&self, write: usize) -> (Cell, i64) {
        match self.records[write].step.event {
            Event::Write { cell, value, .. } => (cell, value),
            _ => unreachable!("buffers hold writes"),
        }
    }

    /// Does the thread's next action, or all of a `locked` block. Without a choice, the least.
    fn step(&mut self, thread: usize, choices: &mut dyn Iterator<Item = i64>) -> Option<()> {
        let state = self.thread(thread);
        let (site, client, cursor) =
            (state.cursor.site(), state.cursor.client(), hash(&state.cursor));
        let locks = state.action == Action::Lock;
        if state.action.needs_empty_buffer() {
            while let Some(&oldest) = self.buffer(thread).first() {
                self.flush(oldest).then_some(())?;
            }
        }
        let mut idle = true;
        let mut event = self.act(thread, choices, &mut idle)?;
        if locks {
            event = Some(self.run_block(thread, choices, &mut idle)?);
        }
        let step = Move { thread, client: Some(client), event: event? };
        self.records.push(Record { step, site, write: None, cursor, idle });
        Some(())
    }

    fn run_block(
        &mut self,
        thread: usize,
        choices: &mut dyn Iterator<Item = i64>,
        idle: &mut bool,
    ) -> Option<Event> {
        let mut events = Vec::new();
        let mut landmark = None;
        for steps in 1..1usize << 22 {
            let state = self.thread(thread);
            if !state.cursor.is_locked() || state.action.aborts() {
                return Some(Event::locked(events.into_iter()));
            }
            if let Action::Choose(..) | Action::Store(..) | Action::Update(..) = state.action {
                landmark = None;
            } else if landmark == Some(hash(&state.cursor)) {
                break;
            } else if steps.is_power_of_two() {
                landmark = Some(hash(&state.cursor));
            }
            events.extend(self.act(thread, choices, idle)?);
        }
        None
    }

    /// `None` if the thread cannot act; `Some(None)` if the action shows nothing.
    fn act(
        &mut self,
        thread: usize,
        choices: &mut dyn Iterator<Item = i64>,
        idle: &mut bool,
    ) -> Option<Option<Event>> {
        let action = self.thread(thread).action.clone();
        let queued = |cell| {
            let writes = self.buffer(thread).iter().map(|&write| self.written(write));
            writes.filter(move |write| write.0 == cell)
        };
        let input = match action {
            Action::Read(cell) | Action::Update(cell, _) => {
                queued(cell).next_back().map_or_else(|| self.memory(cell), |write| write.1)
            }
            Action::Choose(low, high) => {
                Some(choices.next().unwrap_or(low)).filter(|value| (low..high).contains(value))?
            }
            Action::End | Action::Fail(_) | Action::Drop | Action::Diverge => return None,
            _ => 0,
        };
        let event = action.event(input, |cell| queued(cell).count());
        for part in event.iter().flat_map(Event::parts) {
            match *part {
                Event::Store { cell, value } => *idle &= self.store(cell, value),
                Event::Write { .. } => {
                    let record = self.records.len();
                    self.thread(thread).buffer.push(record);
                    *idle = false;
                }
                _ => {}
            }
        }
        let state = self.thread(thread);
        state.interpreter.resume(&mut state.cursor, &action, input);
        state.action = settle(&state.interpreter, &mut state.cursor);
        Some(event)
    }

    fn memory(&self, cell: Cell) -> i64 {
        self.memory.get(&cell).copied().unwrap_or_else(|| self.stage.code.layout.initial(cell))
    }

    /// True if memory stays as it was.
    fn store(&mut self, cell: Cell, value: i64) -> bool {
        let unchanged = self.memory(cell) == value;
        self.memory.insert(cell, value);
        unchanged
    }

    fn thread(&mut self, thread: usize) -> &mut Thread<'a> {
        let Stage { code, machines, budget } = self.stage;
        self.threads.entry(thread).or_insert_with(|| {
            let (rules, tid) = (machines[thread].into(), code.threads[thread].tid.into());
            let interpreter = Interpreter { code, budget, rules, boundaries: Boundaries::All, tid };
            let mut cursor = Cursor::new(code, code.threads[thread].function);
            let action = settle(&interpreter, &mut cursor);
            Thread { interpreter, cursor, action, buffer: Vec::new() }
        })
    }
}

/// A thread that computes for too long is not followed further.
fn settle(interpreter: &Interpreter<'_>, cursor: &mut Cursor) -> Action {
    interpreter.settle(cursor).map_or(Action::Diverge, |(action, _)| action)
}

fn hash(cursor: &Cursor) -> u64 {
    FxBuildHasher.hash_one(cursor)
}

/// Equal, but for what the buffer held and for the invocations and responses inside a locked step.
fn same(played: &Event, wanted: &Event) -> bool {
    fn accesses(parts: &[Event]) -> impl Iterator<Item = &Event> {
        parts.iter().filter(|part| !part.is_boundary())
    }
    match (played, wanted) {
        (Event::Read { cell, value, .. }, Event::Read { cell: c, value: v, .. })
        | (Event::Write { cell, value, .. }, Event::Write { cell: c, value: v, .. }) => {
            (cell, value) == (c, v)
        }
        (Event::Locked(played), Event::Locked(wanted)) => accesses(played).eq(accesses(wanted)),
        _ => played == wanted,
    }
}
