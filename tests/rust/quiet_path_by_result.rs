//! The load runs only when the callee says that it made no store.
use std::sync::atomic::{AtomicBool, Ordering::*};

static OFFERED: AtomicBool = AtomicBool::new(false);
static CLOSED: AtomicBool = AtomicBool::new(false);

fn offer(has_item: bool) -> Option<u8> {
    if !has_item {
        return None;
    }
    OFFERED.store(true, Release);
    Some(1)
}

pub fn step(has_item: bool) -> bool {
    match offer(has_item) {
        Some(_) => true,
        None => CLOSED.load(Acquire),
    }
}

pub fn close() -> bool {
    CLOSED.store(true, SeqCst);
    OFFERED.load(SeqCst)
}
