//! Where one thread stands, and what it is about to do there.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Code;
use super::liveness::results;
use super::window::Stage;
use crate::explore::{Call, Cell, Event};
use crate::ir::{FunctionId, Local, Pc, Site};

/// All of a thread's state but its buffer.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cursor {
    /// Never empty. A caller's frame stands at its call.
    pub(super) frames: SmallVec<[Frame; 2]>,
    /// Those of each frame in turn.
    pub(super) locals: SmallVec<[i64; 6]>,
    pub(super) operation: Option<Operation>,
    /// How many `locked` blocks are open.
    pub(super) locked: u32,
    /// The running operation has written since the last sync. Kept only where it matters.
    pub(super) dirty: bool,
    /// The bare write here is done, and its response is next.
    pub(super) responding: bool,
    /// How many values of the `choose` here were passed over.
    pub(super) passed: u64,
    pub(super) stage: Stage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) function: FunctionId,
    pub(super) pc: Pc,
    /// The first cell of the instance whose operation this is.
    pub(super) instance: Cell,
    pub(super) first_local: u32,
}

/// The outermost call on an object that is running.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    /// The number of frames of client code.
    pub(super) depth: u32,
    /// The index of its receiver.
    pub(super) index: u32,
}

/// The next thing that a thread does that is more than computing with its locals.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Action {
    Read(Cell),
    /// Into the buffer.
    Write(Cell, i64),
    /// Straight to memory.
    Store(Cell, i64),
    Update(Cell, Modify),
    Barrier,
    /// A barrier that the code lacks and a [`super::Window`] adds.
    Drain,
    Lock,
    Unlock,
    /// From the first value up to the second, excluded. Never empty.
    Choose(i64, i64),
    Invoke(Arc<Call>),
    Respond {
        call: Option<Arc<Call>>,
        drains: bool,
    },
    End,
    Fail(Fault),
    /// An assumption is false.
    Drop,
    /// It computes for ever.
    Diverge,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Modify {
    Swap(i64),
    Add(i64),
    Cas { old: i64, new: i64 },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fault {
    pub(crate) site: Site,
    pub(crate) reason: &'static str,
}

impl Modify {
    /// What is stored where the cell held `found`.
    pub(crate) fn stores(self, found: i64) -> Option<i64> {
        match self {
            Modify::Swap(value) => Some(value),
            Modify::Add(value) => Some(found.wrapping_add(value)),
            Modify::Cas { old, new } => (found == old).then_some(new),
        }
    }

    pub(super) fn result(self, found: i64) -> i64 {
        match self {
            Modify::Cas { old, .. } => i64::from(found == old),
            _ => found,
        }
    }
}

impl Action {
    pub(crate) fn needs_empty_buffer(&self) -> bool {
        matches!(
            self,
            Action::Update(..)
                | Action::Barrier
                | Action::Drain
                | Action::Lock
                | Action::Respond { drains: true, .. }
        )
    }

    /// What doing this shows, given the value read or chosen and how many writes to a cell are
    /// buffered. The edges of a `locked` block show nothing.
    pub(crate) fn event(&self, input: i64, queued: impl Fn(Cell) -> usize) -> Option<Event> {
        Some(match *self {
            Action::Read(cell) => Event::Read { cell, value: input, queued: queued(cell) as u32 },
            Action::Write(cell, value) => Event::Write { cell, value, queued: queued(cell) as u32 },
            Action::Store(cell, value) => Event::Store { cell, value },
            Action::Update(cell, modify) => {
                let read = Event::Read { cell, value: input, queued: 0 };
                let store = modify.stores(input).map(|value| Event::Store { cell, value });
                Event::Locked([read].into_iter().chain(store).collect())
            }
            Action::Barrier | Action::Drain => Event::Barrier,
            Action::Choose(..) => Event::Choose(input),
            Action::Invoke(ref call) => Event::Invoke(call.clone()),
            Action::Respond { ref call, .. } => Event::Respond(call.clone()),
            _ => return None,
        })
    }

    /// Whether the execution fails or is dropped here.
    pub(crate) fn aborts(&self) -> bool {
        matches!(self, Action::Fail(_) | Action::Drop)
    }
}

impl Frame {
    pub(super) fn site(&self) -> Site {
        Site { function: self.function, pc: self.pc }
    }
}

impl Cursor {
    pub(crate) fn new(code: &Code<'_>, function: FunctionId) -> Cursor {
        let mut cursor = Cursor::default();
        cursor.push(code, function, Cell(0), &[]);
        cursor
    }

    pub(crate) fn site(&self) -> Site {
        self.top().site()
    }

    /// The instruction of client code that is running.
    pub(crate) fn client(&self) -> Site {
        self.operation.map_or(self.site(), |op| self.frames[op.depth as usize - 1].site())
    }

    /// A local of the thread's own body.
    pub(crate) fn local(&self, local: Local) -> i64 {
        self.locals[local.index()]
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.locked > 0
    }

    /// Moves on within a wide `choose`, which then offers its later values.
    pub(crate) fn pass_over(&mut self, values: u64) {
        self.passed += values;
    }

    pub(crate) fn heap_size(&self) -> usize {
        size_of_val(&*self.frames) + size_of_val(&*self.locals)
    }

    pub(super) fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    pub(super) fn pc(&mut self) -> &mut Pc {
        let top = self.frames.len() - 1;
        &mut self.frames[top].pc
    }

    pub(super) fn own_locals(&self) -> &[i64] {
        &self.locals[self.top().first_local as usize..]
    }

    /// Ends the present instruction, which gives `values`, and zeros if those are too few.
    pub(super) fn complete(&mut self, code: &Code<'_>, values: &[i64]) {
        let first = self.top().first_local as usize;
        for (index, local) in results(&code.program[self.site()].op).iter().enumerate() {
            self.locals[first + local.index()] = values.get(index).copied().unwrap_or(0);
        }
        *self.pc() += 1;
    }

    pub(super) fn push(&mut self, code: &Code<'_>, function: FunctionId, at: Cell, args: &[i64]) {
        let first = self.locals.len();
        self.frames.push(Frame { function, pc: 0, instance: at, first_local: first as u32 });
        self.locals.extend_from_slice(args);
        self.locals.resize(first + code.program[function].body.locals as usize, 0);
    }

    pub(super) fn pop(&mut self, code: &Code<'_>, values: &[i64]) {
        self.locals.truncate(self.top().first_local as usize);
        self.frames.pop();
        self.operation.take_if(|operation| operation.depth as usize == self.frames.len());
        self.complete(code, values);
    }

    pub(super) fn clear_dead(&mut self, code: &Code<'_>) {
        let mut end = self.locals.len();
        for (height, frame) in self.frames.iter().rev().enumerate() {
            let locals = &mut self.locals[frame.first_local as usize..end];
            end = frame.first_local as usize;
            let calling = height > 0;
            let liveness = code.liveness(frame.function);
            for (index, value) in locals.iter_mut().enumerate() {
                if !liveness.is_live(frame.pc + Pc::from(calling), index) {
                    *value = 0;
                }
            }
            if calling {
                results(&code.program[frame.site()].op).iter().for_each(|l| locals[l.index()] = 0);
            }
        }
    }
}
