//! The static check.

/// What holds of an operation or function over all its paths, through calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Facts {
    /// No path writes.
    pub write_free: bool,
    /// On every path the first memory action is a sync.
    pub sync_invocation: bool,
    /// On every path that returns, the last memory action is a sync.
    pub sync_response: bool,
    /// Some path returns with a write and no sync after it.
    pub leaves_writes: bool,
    /// Some path reads before any sync.
    pub reads_early: bool,
}
