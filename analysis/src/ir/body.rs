//! A function's code. A body names variables and callees by slot, and its ranges are relative to
//! the function's start, so an edit elsewhere leaves it equal.

use std::sync::Arc;

use text_size::TextRange;

use super::{Expr, Local, Primitive, index_type};

index_type! {
    /// An index into [`super::Function::variables`].
    VariableSlot
}
index_type! {
    /// An index into [`super::Function::callees`].
    CalleeSlot
}

/// An index into [`Body::instrs`].
pub(crate) type Pc = u32;

/// Runs from instruction 0. The last instruction never falls through.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Body {
    pub(crate) params: u32,
    /// Counts the parameters too.
    pub(crate) locals: u32,
    pub(crate) instrs: Vec<Instr>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Instr {
    pub(crate) op: Op,
    /// The whole assignment for a write, the mention for a read, the call for a call.
    pub(crate) range: TextRange,
}

/// A shared cell or an instance. An object's field belongs to the instance whose operation runs.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) variable: VariableSlot,
    /// Present just for arrays. Out of range, it fails the execution.
    pub(crate) index: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Assign {
        to: Local,
        value: Expr,
    },
    Read {
        to: Local,
        cell: Place,
    },
    Write {
        cell: Place,
        value: Expr,
    },
    /// A locked read-modify-write.
    Update {
        to: Local,
        cell: Place,
        update: Update,
    },
    Barrier,
    /// Waits for an empty buffer. All that runs until the matching `EndLocked`, callees included,
    /// is one atomic step on memory. Pairs nest, and every way out of the block passes its end.
    BeginLocked,
    EndLocked,
    /// Without a receiver, an operation runs on the caller's own instance. `results` is empty or
    /// takes every returned value; a callee that returns too few gives zeros.
    Call {
        callee: CalleeSlot,
        receiver: Option<Place>,
        args: Vec<Expr>,
        results: Vec<Local>,
    },
    /// Any value from `low` up to `high`, excluded. An empty range drops the execution.
    Choose {
        to: Local,
        low: Expr,
        high: Expr,
    },
    Assert(Expr),
    Assume(Expr),
    Jump(Pc),
    Branch {
        condition: Expr,
        if_true: Pc,
        if_false: Pc,
    },
    Return(Vec<Expr>),
    /// Does nothing. A barrier written at this instruction's range would run exactly here.
    Gap(Gap),
    /// Does nothing. Tells the analysis what the instructions cannot.
    Note(Note),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Update {
    /// Gives the old value.
    Swap(Expr),
    /// Gives the old value.
    Add(Expr),
    /// Gives 1 if it stored. When it fails it only reads.
    Cas { old: Expr, new: Expr },
}

/// How a barrier is written at a gap, whose range is the statement or expression named.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gap {
    BeforeStatement,
    AfterStatement,
    /// The statement is the unbraced body of an `if`, a loop or a match arm.
    AfterLoneStatement,
    BeforeExpression,
    AfterExpression,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Note {
    /// A call that the front end could not see into.
    Opaque(Arc<str>),
    /// Code that has an error was left out here.
    Broken,
    /// What C, C++ or Rust source has here. The instructions that it comes to, if any, follow.
    Primitive(Primitive),
    /// The next primitive acts on the element with this index, among its class of cells.
    Element(Expr),
    /// A hash of how the cell of the next primitive is written: `me.flag` is not `peer.flag`.
    Spelling(u64),
    /// The mutex is held from here on.
    Lock(VariableSlot),
    Unlock(VariableSlot),
    /// The read before this gave a pointer.
    LoadedPointer,
    /// The value is left for other code, in a global, a captured variable or an out-parameter.
    Answer(Expr),
    /// The thread may sleep here until another wakes it.
    Sleep,
}

impl Op {
    /// The cell that this accesses, or the instance that it calls.
    pub(crate) fn place(&self) -> Option<&Place> {
        match self {
            Op::Read { cell, .. } | Op::Write { cell, .. } | Op::Update { cell, .. } => Some(cell),
            Op::Call { receiver, .. } => receiver.as_ref(),
            _ => None,
        }
    }
}

impl Body {
    /// The instructions that can run straight after the one at `pc`.
    pub(crate) fn successors(&self, pc: Pc) -> impl Iterator<Item = Pc> + use<> {
        let (first, second) = match self.instrs[pc as usize].op {
            Op::Jump(target) => (Some(target), None),
            Op::Branch { if_true, if_false, .. } => (Some(if_true), Some(if_false)),
            Op::Return(_) => (None, None),
            _ => (Some(pc + 1), None),
        };
        first.into_iter().chain(second)
    }
}
