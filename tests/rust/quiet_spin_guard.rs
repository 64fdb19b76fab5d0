//! A test-and-test-and-set lock with a guard, and a shared load after its release.
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::*};

struct Spin(AtomicBool);
struct Held<'a>(&'a Spin);

impl Spin {
    fn hold(&self) -> Held<'_> {
        loop {
            while self.0.load(Relaxed) {
                std::thread::yield_now();
            }
            if self.0.compare_exchange_weak(false, true, Acquire, Relaxed).is_ok() {
                return Held(self);
            }
        }
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0.0.store(false, Release);
    }
}

pub struct Account {
    lock: Spin,
    balance: AtomicU64,
    frozen: AtomicBool,
}

impl Account {
    pub fn set(&self, amount: u64) -> bool {
        let held = self.lock.hold();
        self.balance.store(amount, Relaxed);
        drop(held);
        self.frozen.load(Acquire)
    }
    pub fn freeze(&self) -> u64 {
        self.frozen.store(true, Release);
        let _held = self.lock.hold();
        self.balance.load(Relaxed)
    }
}
