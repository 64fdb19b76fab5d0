//! The store-buffering shape, with both sides under one mutex.
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Pair {
    lock: Mutex<()>,
    left: AtomicBool,
    right: AtomicBool,
}

impl Pair {
    pub fn go_left(&self) -> bool {
        let _held = self.lock.lock().unwrap();
        self.claim_left()
    }
    fn claim_left(&self) -> bool {
        self.left.store(true, Relaxed);
        !self.right.load(Relaxed)
    }
    pub fn go_right(&self) -> bool {
        let Ok(_held) = self.lock.lock() else { return false };
        self.right.store(true, Relaxed);
        !self.left.load(Relaxed)
    }
}
