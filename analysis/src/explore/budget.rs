//! What a search may spend, and how its caller watches and stops it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// Shared by all the searches that one request needs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Budget {
    pub jobs: usize,
    pub deadline: Option<Instant>,
    /// In bytes.
    pub max_memory: usize,
    /// The most writes that one thread's buffer may hold.
    pub max_buffer: usize,
    /// The most instructions that a thread may run between two of its shared accesses.
    pub max_local_steps: u64,
    pub progress: Arc<Progress>,
    /// The states that a worker takes at a time. Tests lower it, to share out small searches.
    pub(crate) chunk: usize,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            jobs: 1,
            deadline: None,
            max_memory: 4096 << 20,
            max_buffer: 64,
            max_local_steps: 1 << 26,
            progress: Arc::default(),
            chunk: 64,
        }
    }
}

impl Budget {
    /// Fails once the time is up or the caller has cancelled.
    pub(crate) fn check(&self) -> Result<(), Limit> {
        if self.progress.is_cancelled() {
            Err(Limit::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}

/// glibc keeps the blocks that earlier searches and outgrown tables have freed, and takes large
/// ones from elsewhere. Left alone, a few searches in a row would hold twice the memory limit.
pub(super) fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is its signature, and any thread may call it with any argument.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

#[derive(Debug, Default)]
pub struct Progress {
    states: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// The states visited so far.
    pub fn states(&self) -> u64 {
        self.states.load(Ordering::Relaxed)
    }

    pub(crate) fn add_states(&self, states: u64) {
        self.states.fetch_add(states, Ordering::Relaxed);
    }

    /// Makes the search return soon, with [`Limit::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// Why a search is not complete.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Time,
    Memory,
    BufferLength,
    LocalSteps,
    HistoryLength,
    Cancelled,
}

impl Limit {
    /// The name that JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Limit::Time => "time",
            Limit::Memory => "memory",
            Limit::BufferLength => "buffer-length",
            Limit::LocalSteps => "local-steps",
            Limit::HistoryLength => "history-length",
            Limit::Cancelled => "cancelled",
        }
    }
}

/// Completes "the search …".
impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Limit::Time => "met its time limit",
            Limit::Memory => "met its memory limit",
            Limit::BufferLength => "met its limit on buffer length",
            Limit::LocalSteps => "met its limit on the steps between two shared accesses",
            Limit::HistoryLength => "met its limit on the length of a history",
            Limit::Cancelled => "was cancelled",
        })
    }
}
