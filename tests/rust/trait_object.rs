//! The store is behind a trait object, and the cells are handed out by accessors.
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

trait Signal {
    fn raise(&self);
}
struct Latch {
    is_up: Arc<AtomicBool>,
}

impl Signal for Latch {
    fn raise(&self) {
        self.is_up.store(true, Ordering::Release); //~ o-race by 32
    }
}

pub struct Job {
    signal: Box<dyn Signal>,
    done: Arc<AtomicBool>,
    sleeping: AtomicBool,
}

impl Job {
    pub fn new() -> Self {
        let done = Arc::new(AtomicBool::new(false));
        let signal = Box::new(Latch { is_up: done.clone() });
        Self { signal, done, sleeping: AtomicBool::new(false) }
    }
    pub fn finish(&self) -> bool {
        self.signal.raise();
        self.sleeper().load(Ordering::SeqCst)
    }
    fn sleeper(&self) -> &AtomicBool {
        &self.sleeping
    }
    pub fn may_sleep(&self) -> bool {
        self.sleeper().store(true, Ordering::SeqCst);
        !self.done.load(Ordering::SeqCst)
    }
}
