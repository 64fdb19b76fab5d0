//! One thread publishes its own state for others to watch.
use std::sync::atomic::{AtomicU64, Ordering::*};

pub struct Progress {
    phase: AtomicU64,
    items: AtomicU64,
}

impl Progress {
    pub fn advance(&self) {
        self.phase.store(self.phase.load(Relaxed) + 1, Release);
        if self.items.load(Relaxed) > 100 {
            self.items.store(0, Release);
        }
    }
    pub fn count(&self) -> bool {
        self.items.store(self.items.load(Relaxed) + 1, Release);
        self.phase.load(Relaxed) > 3
    }
}
