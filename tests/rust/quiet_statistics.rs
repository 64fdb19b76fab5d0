//! Loads that decide nothing.
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static SENT: AtomicU64 = AtomicU64::new(0);
static RECEIVED: AtomicU64 = AtomicU64::new(0);

pub fn note_sent(count: u64) {
    SENT.store(count, Relaxed);
    println!("received {}", RECEIVED.load(Relaxed));
}

pub fn note_received(count: u64) {
    RECEIVED.store(count, Relaxed);
    assert!(SENT.load(Relaxed) < u64::MAX);
}
