//! What the user chooses about an analysis.

use std::collections::BTreeMap;
use std::fmt;

/// The machine that a program runs on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum MemoryModel {
    /// Writes go straight to memory.
    Sc,
    /// TSO, but an operation responds only once its thread's buffer is empty.
    Rs,
    /// One FIFO buffer for each thread: x86.
    #[default]
    Tso,
    /// One FIFO buffer for each thread and cell.
    Pso,
}

impl MemoryModel {
    /// The lower-case name that flags and settings use.
    pub fn name(self) -> &'static str {
        match self {
            MemoryModel::Sc => "sc",
            MemoryModel::Rs => "rs",
            MemoryModel::Tso => "tso",
            MemoryModel::Pso => "pso",
        }
    }
}

impl fmt::Display for MemoryModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().to_uppercase())
    }
}

/// What a C, C++ or Rust function is declared to do, in place of reading its body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum FunctionRole {
    /// Drains the buffer.
    Sync,
    /// Loads the cell that its first argument names.
    Read,
    /// Stores to the cell that its first argument names.
    Write,
    /// A trusted operation: a store and a load inside it are its own business.
    Operation,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    pub model: MemoryModel,
    /// Raises `relies-on-fifo` to a warning.
    pub strict: bool,
    /// Reports weaker suspicions in C, C++ and Rust, as hints.
    pub hints: bool,
    /// Overrides `.orf` consts, and defines C macros.
    pub defines: BTreeMap<String, i64>,
    /// Keyed by `name` or `Type::name`.
    pub functions: BTreeMap<String, FunctionRole>,
}
