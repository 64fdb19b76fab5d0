//! A whole program: bodies, linked to the variables and functions that they name.

use std::ops::Index;
use std::sync::Arc;

use smallvec::SmallVec;
use text_size::TextRange;

use super::{Body, CalleeSlot, Expr, Instr, Local, Pc, VariableSlot, index_type};
use crate::text::Span;

index_type! { FunctionId }
index_type! { VariableId }
index_type! { ObjectId }

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Program {
    pub(crate) variables: Vec<Variable>,
    pub(crate) objects: Vec<Object>,
    pub(crate) functions: Vec<Function>,
    /// None makes this a library: any number of threads may run each function that nothing calls.
    pub(crate) threads: Vec<Thread>,
    /// What an outcome gives values to.
    pub(crate) observed: Vec<Observed>,
    pub(crate) condition: Option<Condition>,
}

/// A top-level variable or a field. In C, C++ and Rust it is a class of cells, `Type.field`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Variable {
    pub(crate) name: Arc<str>,
    pub(crate) span: Span,
    /// The object whose field this is, in its code or in its spec.
    pub(crate) owner: Option<ObjectId>,
    /// Present just for arrays.
    pub(crate) length: Option<u32>,
    pub(crate) content: Content,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Cell { initial: i64 },
    Instance(ObjectId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Object {
    pub(crate) name: Arc<str>,
    pub(crate) span: Span,
    pub(crate) code: Members,
    /// Its operations match those of `code` by name. A private helper may have none.
    pub(crate) spec: Option<Members>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Members {
    pub(crate) fields: Vec<VariableId>,
    pub(crate) operations: Vec<FunctionId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Function {
    /// As `orf facts` prints it: `helper`, `Spinlock.release`, or a thread's name.
    pub(crate) name: Arc<str>,
    pub(crate) kind: FunctionKind,
    /// The whole definition. The body's ranges count from its start.
    pub(crate) span: Span,
    pub(crate) name_range: TextRange,
    pub(crate) body: Arc<Body>,
    pub(crate) variables: SmallVec<[VariableId; 4]>,
    pub(crate) callees: SmallVec<[FunctionId; 4]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum FunctionKind {
    Client,
    Thread,
    /// An object's operation, or a source function that is trusted as one.
    Operation,
    SpecOperation,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Thread {
    pub(crate) function: FunctionId,
    /// `None` is one thread that has no index in its name.
    pub(crate) copies: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Observed {
    /// `count`, `slots[1]` or `worker[0].a`.
    pub(crate) name: Arc<str>,
    pub(crate) source: ObservedSource,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ObservedSource {
    /// A top-level cell. The index is 0 unless it is an array.
    Cell { variable: VariableId, index: u32 },
    /// A local of the thread's own body, as it stands when the thread ends.
    Local { thread: usize, copy: u32, local: Local },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Condition {
    pub(crate) quantifier: Quantifier,
    /// Its `Local(i)` is the value of `observed[i]`.
    pub(crate) expr: Expr,
    pub(crate) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Exists,
    Forall,
}

/// One instruction of a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub(crate) function: FunctionId,
    pub(crate) pc: Pc,
}

/// Two operations in client code: each a bare access, or an outermost call on an object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair {
    pub(crate) write: Site,
    pub(crate) overtaker: Site,
}

impl Function {
    pub(crate) fn variable(&self, slot: VariableSlot) -> VariableId {
        self.variables[slot.index()]
    }

    pub(crate) fn callee(&self, slot: CalleeSlot) -> FunctionId {
        self.callees[slot.index()]
    }

    pub(crate) fn name_span(&self) -> Span {
        Span { file: self.span.file, range: self.name_range }
    }
}

impl Program {
    pub(crate) fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub(crate) fn span(&self, site: Site) -> Span {
        let function = self[site.function].span;
        Span { file: function.file, range: self[site].range + function.range.start() }
    }
}

macro_rules! index_program {
    ($($id:ty => $table:ident: $item:ty),*) => {$(
        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

index_program!(
    FunctionId => functions: Function,
    VariableId => variables: Variable,
    ObjectId => objects: Object
);

impl Index<Site> for Program {
    type Output = Instr;

    fn index(&self, site: Site) -> &Instr {
        &self[site.function].body.instrs[site.pc as usize]
    }
}
