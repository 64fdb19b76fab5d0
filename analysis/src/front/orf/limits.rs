//! How large a model may be. docs/language.md lists these.

pub(crate) const FILE_BYTES: usize = 16 << 20;
/// Of blocks, brackets and operators within one item. Whatever recurses over a tree relies on it.
pub(crate) const NESTING: usize = 256;
pub(crate) const ARRAY_LENGTH: i64 = 1 << 16;
/// Cells and instances, with every instance's fields counted.
pub(crate) const CELLS: u64 = 1 << 20;
/// Instances within instances.
pub(crate) const INSTANCE_DEPTH: u32 = 64;
/// With every copy counted.
pub(crate) const THREADS: i64 = 4096;
/// Threads' locals in one outcome.
pub(crate) const OBSERVED_LOCALS: usize = 1 << 20;
pub(crate) const IMPORT_DEPTH: usize = 32;
