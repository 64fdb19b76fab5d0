//! What one step of a machine does. Monitors watch steps, and traces are made from them.

use std::sync::Arc;

use crate::ir::{FunctionId, Site, VariableId, index_type};
use crate::settings::MemoryModel;

index_type! {
    /// One shared cell. Each element of an array and each field of each instance has its own.
    Cell
}

/// How one thread's writes reach memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Machine {
    pub(crate) buffering: Buffering,
    /// An operation responds only once the buffer is empty.
    pub(crate) response_synchronized: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Buffering {
    None,
    PerThread,
    PerCell,
}

impl Machine {
    pub(crate) fn response_synchronized(self) -> Machine {
        Machine { response_synchronized: true, ..self }
    }
}

impl From<MemoryModel> for Machine {
    fn from(model: MemoryModel) -> Machine {
        let buffering = match model {
            MemoryModel::Sc => Buffering::None,
            MemoryModel::Rs | MemoryModel::Tso => Buffering::PerThread,
            MemoryModel::Pso => Buffering::PerCell,
        };
        Machine { buffering, response_synchronized: model == MemoryModel::Rs }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Move {
    /// Counts every copy of every thread, in the program's order.
    pub(crate) thread: usize,
    /// The instruction of client code that is running: a call on an object, or a bare access.
    /// A flush has none.
    pub(crate) client: Option<Site>,
    pub(crate) event: Event,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    Invoke(Arc<Call>),
    /// `None` ends a bare write. No other bare access has an invocation or a response.
    Respond(Option<Arc<Call>>),
    /// `queued` counts the thread's buffered writes to the cell. With any, the read is forwarded.
    Read {
        cell: Cell,
        value: i64,
        queued: u32,
    },
    /// Enters the buffer, behind `queued` writes to the same cell.
    Write {
        cell: Cell,
        value: i64,
        queued: u32,
    },
    Flush {
        cell: Cell,
        value: i64,
    },
    /// A write straight to memory: on SC, or within a locked step.
    Store {
        cell: Cell,
        value: i64,
    },
    Barrier,
    /// One atomic step, and all that it did in order.
    Locked(Vec<Event>),
    Choose(i64),
}

/// An outermost call on an object.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    /// A top-level variable and an index into it, 0 unless it is an array.
    pub(crate) instance: Option<(VariableId, u32)>,
    pub(crate) function: FunctionId,
    /// The arguments of an invocation, or the results of a response.
    pub(crate) values: Vec<i64>,
}

impl Event {
    /// One atomic step that does all of `events`.
    pub(crate) fn locked(events: impl Iterator<Item = Event>) -> Event {
        let mut parts = Vec::new();
        events.for_each(|event| parts.extend_from_slice(event.parts()));
        Event::Locked(parts)
    }

    /// The event itself, or those within a locked step.
    pub(crate) fn parts(&self) -> &[Event] {
        match self {
            Event::Locked(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn is_boundary(&self) -> bool {
        matches!(self, Event::Invoke(_) | Event::Respond(_))
    }

    pub(crate) fn is_flush(&self) -> bool {
        matches!(self, Event::Flush { .. })
    }

    /// The cell that this reads from memory or from the buffer.
    pub(crate) fn read(&self) -> Option<Cell> {
        match *self {
            Event::Read { cell, .. } => Some(cell),
            _ => None,
        }
    }

    /// The cell that this changes in memory, if only to the value that it has.
    pub(crate) fn updated(&self) -> Option<Cell> {
        match *self {
            Event::Flush { cell, .. } | Event::Store { cell, .. } => Some(cell),
            _ => None,
        }
    }
}
