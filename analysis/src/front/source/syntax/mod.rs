//! What a reader makes of one file, whatever its language. Macros are expanded, and only the
//! x86-64, non-test side of each `cfg` or `#if` is left. No name is resolved yet.

mod code;

use std::path::PathBuf;
use std::sync::Arc;

use text_size::TextRange;

pub(crate) use code::*;

pub(crate) type Name = smol_str::SmolStr;

/// Readers give [`Node::Broken`] or [`Type::Unknown`] for what is nested deeper than this.
pub(crate) const MAX_DEPTH: usize = 256;

/// Runs one level of a recursive walk, on a new stack segment if this one is nearly used up.
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct FileSyntax {
    pub(crate) declarations: Arc<Declarations>,
    /// One for each of `declarations.functions`.
    pub(crate) definitions: Vec<Definition>,
    /// The comments that contain `orf:`.
    pub(crate) directives: Vec<TextRange>,
    /// Where the reader first met each of its limits.
    pub(crate) limits: Vec<(Limit, TextRange)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    /// Code lies deeper than [`MAX_DEPTH`].
    Nesting,
    /// A macro gives too much, or too deeply.
    Expansion,
    /// A block is in no function or type that the parser could make out.
    Grammar,
}

/// A function's place in its file, and its code.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    pub(crate) range: TextRange,
    pub(crate) name_range: TextRange,
    pub(crate) code: Arc<Code>,
}

/// All that other code can see of a file. It holds no position, so an edit in a body leaves it equal.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Declarations {
    pub(crate) records: Vec<Record>,
    pub(crate) aliases: Vec<Alias>,
    pub(crate) globals: Vec<Global>,
    /// Just those that have a body.
    pub(crate) functions: Vec<Signature>,
    pub(crate) imports: Vec<Import>,
    /// Each field that the file stores one of its `functions` in, with that one's index.
    pub(crate) callbacks: Vec<(Name, u32)>,
    /// The workspace's files that this one includes, directly or not.
    pub(crate) includes: Vec<PathBuf>,
    /// Rust modules in other files that `cfg` leaves out, as paths from this file's module.
    pub(crate) disabled_modules: Vec<Vec<Name>>,
}

/// `a::b::c`, outermost first. It is never empty.
pub(crate) type Path = smallvec::SmallVec<[Name; 1]>;

/// A type as it is written. The library's types (`std::atomic<T>`, `Arc<T>`, `unique_ptr<T>`,
/// `atomic_uint`, `lock_guard`, `int`) are plain `Named` types: the resolver knows them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// Also `auto`, `_` and `typeof(…)`: the type then comes from the value.
    #[default]
    Unknown,
    /// `struct s` is `s`.
    Named(Path, Vec<Type>),
    /// A C or C++ pointer.
    Pointer(Box<Type>),
    /// A C++ reference, or a Rust reference or raw pointer.
    Reference(Box<Type>),
    Array(Box<Type>),
    Tuple(Vec<Type>),
    /// `_Atomic T`: a plain load or store of it is `seq_cst`, and `+=` is locked.
    Atomic(Box<Type>),
    /// `volatile T`: a plain load or store of it is a relaxed one.
    Volatile(Box<Type>),
    /// What a function that never returns gives.
    Never,
}

impl Type {
    pub(crate) fn named(name: impl Into<Name>) -> Type {
        Type::Named(smallvec::smallvec![name.into()], Vec::new())
    }
}

/// A struct, class, union, enum or trait. Give an unnamed one a name that is unique in its file,
/// and put the members of an anonymous struct or union among its parent's.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    pub(crate) name: Name,
    /// The namespaces, classes or inline modules around it, outermost first.
    pub(crate) scope: Vec<Name>,
    pub(crate) generics: Vec<Name>,
    pub(crate) bases: Vec<Type>,
    /// In order. A tuple struct's are `0`, `1`…, and an enum variant's are `Variant.0`.
    pub(crate) fields: Vec<Field>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: Name,
    pub(crate) ty: Type,
}

/// `typedef`, `using A = B` or `type A = B`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Alias {
    pub(crate) name: Name,
    pub(crate) scope: Vec<Name>,
    pub(crate) generics: Vec<Name>,
    pub(crate) ty: Type,
}

/// A variable or constant outside any call: static members, static locals and enumerators too.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Global {
    pub(crate) name: Name,
    /// Ends with the class for a static member, and with the function for a static local.
    pub(crate) scope: Vec<Name>,
    pub(crate) ty: Type,
    pub(crate) storage: Storage,
    /// A constant's value or a variable's initializer, with empty ranges.
    pub(crate) value: Option<Code>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Constant,
    Shared,
    /// `extern`: it is defined elsewhere, perhaps outside the workspace.
    Declared,
    ThreadLocal,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Signature {
    /// An operator is `operator->`, `operator()`, `operator=`, `operator bool`, and so on.
    /// Any other conversion is `operator T`.
    pub(crate) name: Name,
    pub(crate) scope: Vec<Name>,
    /// The class or `impl` type. For `void a::b() {}` give `a`, even if it may be a namespace.
    pub(crate) owner: Option<Type>,
    /// The Rust trait that this implements a method of.
    pub(crate) implements: Option<Name>,
    pub(crate) kind: FunctionKind,
    /// Its own and its owner's.
    pub(crate) generics: Vec<Name>,
    /// Without `self` or `this`. Their patterns are in [`Code::params`].
    pub(crate) params: Vec<Type>,
    /// The default of a C++ parameter that is a memory order.
    pub(crate) default_ordering: Option<Ordering>,
    pub(crate) result: Type,
    /// False for a C `static`, a C++ private method, and a Rust function that is not `pub`.
    pub(crate) public: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum FunctionKind {
    /// Also a static method.
    #[default]
    Free,
    /// Takes `this` or `&self`.
    Method,
    /// Takes `&mut self`, so that no other thread can reach what that holds.
    ExclusiveMethod,
    /// Takes `self` by value, and so drops it.
    ConsumingMethod,
    /// C++ only. Its code starts with a [`Node::Initialize`] for each member initializer.
    Constructor,
    /// Also `Drop::drop`.
    Destructor,
}

/// `use a::b as name`, or `using a::name`. A glob has the name `*`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Import {
    pub(crate) name: Name,
    pub(crate) scope: Vec<Name>,
    pub(crate) path: Path,
}
