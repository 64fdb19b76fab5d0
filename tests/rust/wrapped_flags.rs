//! Dekker's handshake through a wrapper that both flags share.
use std::sync::atomic::{AtomicBool, Ordering};

struct Flag(AtomicBool);

impl Flag {
    fn set(&self, order: Ordering) {
        self.0.store(true, order); //~ o-race by 11
    }
    fn is_set(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

pub struct Handoff {
    closing: Flag,
    entering: Flag,
}

impl Handoff {
    pub fn enter(&self) -> bool {
        self.entering.set(Ordering::Release);
        !self.closing.is_set()
    }
    pub fn close(&self) -> bool {
        self.closing.set(Ordering::SeqCst);
        !self.entering.is_set()
    }
}
