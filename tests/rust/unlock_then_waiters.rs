//! A lock whose guard releases it and then looks for sleepers.
use std::sync::atomic::{AtomicU32, Ordering};

pub struct Lock {
    held: AtomicU32,
    waiters: AtomicU32,
}
pub struct Guard<'a> {
    lock: &'a Lock,
}

impl Lock {
    pub fn lock(&self) -> Guard<'_> {
        while self.held.compare_exchange(0, 1, Ordering::Acquire, Ordering::Relaxed).is_err() {
            self.waiters.fetch_add(1, Ordering::SeqCst);
            if self.held.load(Ordering::SeqCst) == 1 {
                std::thread::park();
            }
            self.waiters.fetch_sub(1, Ordering::SeqCst);
        }
        Guard { lock: self }
    }
}

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.lock.held.store(0, Ordering::Release); //~ o-race by 28
        if self.lock.waiters.load(Ordering::SeqCst) != 0 {
            atomic_wait::wake_one(&self.lock.held);
        }
    }
}
