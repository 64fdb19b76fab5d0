//! The same shape under a ticket lock that runs a closure.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};

struct Turnstile {
    next: AtomicUsize,
    serving: AtomicUsize,
}

impl Turnstile {
    fn pass<R>(&self, inside: impl FnOnce() -> R) -> R {
        let ticket = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != ticket {
            std::hint::spin_loop();
        }
        let result = inside();
        self.serving.store(ticket + 1, Release);
        result
    }
}

pub struct Pair {
    gate: Turnstile,
    left: AtomicBool,
    right: AtomicBool,
}

impl Pair {
    pub fn go_left(&self) -> bool {
        self.gate.pass(|| {
            self.left.store(true, Relaxed);
            self.right.load(Relaxed)
        })
    }
    pub fn go_right(&self) -> bool {
        self.gate.pass(|| {
            self.right.store(true, Relaxed);
            self.left.load(Relaxed)
        })
    }
}
