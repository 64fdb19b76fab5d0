//! Two threads that take turns, each spinning for the other.
use std::sync::atomic::{AtomicU32, Ordering::*};

static PING: AtomicU32 = AtomicU32::new(0);
static PONG: AtomicU32 = AtomicU32::new(0);

pub fn serve(round: u32) {
    PING.store(round, Release);
    while PONG.load(Acquire) != round {
        std::hint::spin_loop();
    }
}

pub fn answer(round: u32) {
    PONG.store(round, Release);
    while PING.load(Acquire) <= round {}
}
