//! An early look, which a fence and a second look back up.
use std::sync::atomic::{AtomicBool, Ordering::*, fence};

static ASLEEP: AtomicBool = AtomicBool::new(false);
static WORK: AtomicBool = AtomicBool::new(false);

pub fn rest() {
    ASLEEP.store(true, Relaxed);
    if WORK.load(Relaxed) {
        return;
    }
    fence(SeqCst);
    if !WORK.load(Relaxed) {
        std::thread::park();
    }
}

pub fn give() -> bool {
    WORK.store(true, SeqCst);
    ASLEEP.load(SeqCst)
}
