//! A function's statements and expressions, which are one kind of node.

use std::ops::Index;

use text_size::TextRange;

use super::{Name, Path, Type};
pub(crate) use crate::ir::Ordering;
use crate::ir::{BinaryOp, UnaryOp, index_type};

index_type! { NodeId }

/// Children come before their parents, so the last node is the root.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Code {
    /// One for each of the signature's parameters.
    pub(crate) params: Vec<Pattern>,
    nodes: Vec<(Node, TextRange)>,
}

impl Code {
    /// `range` counts from the function's start. What a macro's definition supplies has the range
    /// of the macro's use.
    pub(crate) fn push(&mut self, node: Node, range: TextRange) -> NodeId {
        self.nodes.push((node, range));
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn root(&self) -> Option<NodeId> {
        (self.nodes.len() as u32).checked_sub(1).map(NodeId)
    }

    pub(crate) fn range(&self, id: NodeId) -> TextRange {
        self.nodes[id.index()].1
    }

    /// The nodes inside `id`, and perhaps a few more where macros share their range.
    pub(crate) fn nodes_within(&self, id: NodeId) -> impl Iterator<Item = &Node> {
        let outer = self.range(id);
        let earlier = self.nodes[..id.index()].iter();
        earlier.filter(move |(_, range)| outer.contains_range(*range)).map(|(node, _)| node)
    }
}

impl Index<NodeId> for Code {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()].0
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Node {
    /// Code that has an error or is nested too deeply.
    Broken,
    /// Runs its parts in order, and gives an unknown value that depends on them.
    Other(Vec<NodeId>),
    /// Also `true`, `false` and null.
    Integer(i64),
    /// `memory_order_release` and its like may also be left as a `Path`.
    Ordering(Ordering),
    /// A local, global, constant or function; a member of the implicit `this`; `this`; `self`.
    Path(Path),
    /// `a.b`. Write `a->b` as a `Field` of a `Deref`.
    Field(NodeId, Name),
    Index(NodeId, NodeId),
    AddressOf(NodeId),
    Deref(NodeId),
    Cast(NodeId, Box<Type>),
    Unary(UnaryOp, NodeId),
    /// `And` and `Or` skip their right side. Write a shift by a constant as a product or quotient.
    Binary(BinaryOp, NodeId, NodeId),
    Assign {
        target: NodeId,
        value: NodeId,
    },
    /// `a += b` and `++a`, or `a++` with `gives_old`. `op` is `None` for one that the IR lacks.
    Modify {
        target: NodeId,
        op: Option<BinaryOp>,
        value: NodeId,
        gives_old: bool,
    },
    /// A C++ member initializer, `field(args)`. The name may be a base class's.
    Initialize {
        field: Name,
        args: Vec<NodeId>,
    },
    /// A callee that names a type constructs it.
    Call {
        callee: NodeId,
        args: Vec<NodeId>,
    },
    /// `a.f(…)`, those of atomics, mutexes and containers included. `a->f(…)` is on a `Deref`.
    MethodCall {
        receiver: NodeId,
        method: Name,
        args: Vec<NodeId>,
    },
    /// `T { a: x }`, `T{x}`, `{ .a = x }`, and the `(x)` of `T name(x);`. With `Type::Unknown` it
    /// takes the type of the `Let` that it initializes. `new T(x)` is an `AddressOf` of one.
    Construct {
        ty: Box<Type>,
        fields: Vec<(Option<Name>, NodeId)>,
    },
    Tuple(Vec<NodeId>),
    Array(Vec<NodeId>),
    /// It sees every local around it. A Rust `async` block is one too.
    Closure {
        params: Vec<(Pattern, Type)>,
        body: NodeId,
    },

    /// A primitive on the cell that `pointer` points at. `READ_ONCE(x)` has an `AddressOf(x)`.
    Atomic {
        op: AtomicOp,
        pointer: NodeId,
        operands: Vec<NodeId>,
        ordering: NodeId,
    },
    /// Drains the buffer if the ordering is `SeqCst`: `mfence` is that, and `smp_wmb` is `Release`.
    Fence(NodeId),
    /// Stops only the compiler.
    CompilerFence,
    /// `membarrier` and its like, which drain every thread's buffer.
    ProcessFence,
    /// Takes the mutex that this points at. It drains the buffer.
    Lock(NodeId),
    /// Releases the mutex that `pointer` points at, with a plain store or with a locked step.
    Unlock {
        pointer: NodeId,
        plain_store: bool,
    },

    /// A scope. Its value is that of `tail`: Rust's last expression, or that of GNU's `({ … })`.
    Block {
        statements: Vec<Statement>,
        tail: Option<Statement>,
        label: Option<Name>,
    },
    /// Declares locals in the enclosing block. `otherwise` is that of Rust's `let … else`.
    Let {
        pattern: Box<Pattern>,
        ty: Box<Type>,
        value: Option<NodeId>,
        otherwise: Option<NodeId>,
    },
    /// The condition `let pattern = value`, or C++'s `if (T name = value)` with a `Bind`.
    Matches {
        pattern: Box<Pattern>,
        value: NodeId,
    },
    /// Also `a ? b : c`.
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: Option<NodeId>,
    },
    /// Put a `for` loop's initializer in a block around it. `continue` goes to `step`.
    Loop {
        condition: Option<NodeId>,
        body: NodeId,
        step: Option<NodeId>,
        /// `do … while`.
        tests_last: bool,
        label: Option<Name>,
    },
    ForEach {
        pattern: Box<Pattern>,
        items: NodeId,
        body: NodeId,
        label: Option<Name>,
    },
    Match {
        value: NodeId,
        arms: Vec<Arm>,
    },
    /// Jumps to a `Case` among the statements of `body`, which is a `Block`.
    Switch {
        value: NodeId,
        body: NodeId,
    },
    /// A statement of its own. `None` is `default`.
    Case(Option<NodeId>),
    /// A statement of its own.
    Label(Name),
    Goto(Name),
    Break {
        label: Option<Name>,
        value: Option<NodeId>,
    },
    Continue {
        label: Option<Name>,
    },
    Return(Option<NodeId>),
    /// Rust's `?`.
    Try(NodeId),
    /// `panic!`, `throw`, `abort()`: the path ends here.
    Diverge,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Statement {
    /// Its range is the expression's own.
    pub(crate) node: NodeId,
    /// The whole statement with its `;`, where a fence can be written beside it: so not for one
    /// that a macro's definition supplies.
    pub(crate) range: Option<TextRange>,
    /// It is the unbraced body of an `if`, a loop or an arm, and the only one in its `Block`.
    pub(crate) lone: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<NodeId>,
    pub(crate) body: NodeId,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Pattern {
    Ignore,
    Bind(Name),
    /// A literal, a constant or a variant without fields.
    Equals(NodeId),
    /// Also a C++ structured binding.
    Tuple(Vec<Pattern>),
    /// `Some(a)` or `Point { x, .. }`. Fields without names are `0`, `1`…
    Record(Path, Vec<(Name, Pattern)>),
    Either(Vec<Pattern>),
    /// A test that is not understood, such as a range, with the patterns inside it.
    Other(Vec<Pattern>),
}

/// All but `Load` and `Store` are locked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AtomicOp {
    Load,
    /// Takes the value.
    Store,
    /// Takes the value, and gives the old one.
    Swap,
    /// Takes the right operand. `op` is `None` for one that the IR lacks.
    Modify {
        op: Option<BinaryOp>,
        gives_old: bool,
    },
    /// Takes the expected value and the new one.
    CompareExchange(Exchanged),
}

/// How a compare-and-exchange answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exchanged {
    /// True if it stored.
    Flag,
    /// The same, and its first operand points at the expected value, which a failure overwrites.
    FlagAndExpected,
    /// The value that it found.
    Old,
}
