//! The load is in a closure that the sleeper's helper runs.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{self, Thread};

static ASLEEP: AtomicBool = AtomicBool::new(false);
static JOBS: AtomicUsize = AtomicUsize::new(0);
const ANNOUNCE: Ordering = Ordering::Release;

fn sleep_unless<F: Fn() -> bool>(has_work: F) {
    ASLEEP.store(true, ANNOUNCE); //~ o-race by 18
    if !has_work() {
        thread::park();
    }
    ASLEEP.store(false, Ordering::SeqCst);
}

pub fn idle() {
    sleep_unless(|| JOBS.load(Ordering::SeqCst) != 0);
}

pub fn submit(worker: &Thread) {
    JOBS.fetch_add(1, Ordering::SeqCst);
    if ASLEEP.load(Ordering::SeqCst) {
        worker.unpark();
    }
}
