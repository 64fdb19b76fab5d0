//! The consumer clears its signal and looks at the queue; the producer signals only if it is clear.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

macro_rules! put {
    ($cell:expr, $value:expr) => {
        $cell.store($value, Ordering::Relaxed)
    };
}

pub struct Mailbox {
    pending: AtomicBool,
    count: AtomicUsize,
}

impl Mailbox {
    pub fn send(&self, wake: impl Fn()) {
        self.count.fetch_add(1, Ordering::AcqRel);
        if !self.pending.swap(true, Ordering::AcqRel) {
            wake();
        }
    }
    pub fn on_wake(&self) -> usize {
        put!(self.pending, false); //~ o-race by 24
        self.count.load(Ordering::Acquire)
    }
}
