//! How an access or a fence is written in C, C++ or Rust.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Ordering {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    Load(Marking),
    Store(Marking),
    Update,
    /// A load or store of memory that no other thread can reach yet. No instruction follows.
    Private,
    /// `None` is an ordering that is not known, which is taken for `seq_cst`.
    Fence(Option<Ordering>),
    CompilerFence,
    /// Drains the buffers of all threads.
    ProcessFence,
    Lock,
    Unlock,
    /// A library call that drains the buffer, or one that the settings declare to.
    DrainingCall,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Marking {
    /// `None` is an ordering that is not known, which is taken for `seq_cst`.
    Atomic(Option<Ordering>),
    Volatile,
    /// It counts only if the cell has an atomic or volatile access somewhere.
    Plain,
}

impl Marking {
    /// Whether a store that is marked so drains the buffer.
    pub(crate) fn drains(self) -> bool {
        matches!(self, Marking::Atomic(None | Some(Ordering::SeqCst)))
    }
}
