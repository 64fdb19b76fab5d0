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
    pub progress: Arc<Progress>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            jobs: 1,
            deadline: None,
            max_memory: 4096 << 20,
            max_buffer: 64,
            progress: Arc::default(),
        }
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
    Cancelled,
}

impl Limit {
    /// The name that JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Limit::Time => "time",
            Limit::Memory => "memory",
            Limit::BufferLength => "buffer-length",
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
            Limit::Cancelled => "was cancelled",
        })
    }
}
