//! An execution as a value: what each thread did, and what the buffers and memory then held.

use crate::settings::MemoryModel;
use crate::text::Span;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    pub model: MemoryModel,
    /// The threads that take a step, by name.
    pub threads: Vec<String>,
    /// The cells that the trace touches, as they start.
    pub memory: Vec<CellValue>,
    /// How many steps come before `steps`, left out because the execution is very long.
    pub omitted: usize,
    pub steps: Vec<Step>,
    /// For a race, the edges of its cycle in order. Otherwise empty.
    pub cycle: Vec<Edge>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CellValue {
    /// `x`, `slots[1]` or `lock.held`.
    pub cell: String,
    pub value: i64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// An index into [`Trace::threads`]. A flush belongs to the thread that wrote.
    pub thread: usize,
    pub action: Action,
    /// For a flush, the place of its write.
    pub span: Span,
    pub mark: Option<Mark>,
    /// Each thread's buffer after the step, oldest write first.
    pub buffers: Vec<Vec<CellValue>>,
    /// The cells of [`Trace::memory`] after the step.
    pub memory: Vec<CellValue>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// `operation` is like `lock.release`.
    Invoke {
        operation: String,
        args: Vec<i64>,
    },
    Respond {
        operation: String,
        values: Vec<i64>,
    },
    Read {
        access: CellValue,
        from_buffer: bool,
    },
    Write(CellValue),
    Flush(CellValue),
    Barrier,
    Locked {
        reads: Vec<CellValue>,
        writes: Vec<CellValue>,
    },
    Choose(i64),
    /// A failed assertion, an index out of range or a division by zero, in words.
    Fail(String),
    /// Where a thread of a hang waits for ever.
    Stuck,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// The write that stays in the buffer.
    BufferedWrite,
    /// The read (on PSO, or flush) that passes it.
    Overtakes,
    /// Another thread's access that misses it: the stale read, or a store that it will overwrite.
    Stale,
    LateFlush,
}

/// Joins two of [`Trace::steps`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    ProgramOrder,
    /// A write before its flush, flushes in buffer order, or a flush before a later sync.
    BufferOrder,
    /// An update before another thread's read of it.
    ReadsFrom,
    /// A read before an update later than the one it saw.
    ReadsBefore,
    /// Two updates of one cell.
    WriteOrder,
    /// A flush before the response of the operation that wrote it.
    Response,
}
