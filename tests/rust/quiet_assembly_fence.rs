//! The x86-64 side of each `cfg` has a full fence.
use std::sync::atomic::{AtomicBool, Ordering::*};

static LEFT: AtomicBool = AtomicBool::new(false);
static RIGHT: AtomicBool = AtomicBool::new(false);

fn full_fence() {
    if cfg!(all(target_arch = "x86_64", not(miri))) {
        unsafe { core::arch::asm!("lock or dword ptr [rsp], 0") };
    }
}

pub fn left() -> bool {
    LEFT.store(true, Relaxed);
    full_fence();
    RIGHT.load(Relaxed)
}

pub fn right() -> bool {
    RIGHT.store(true, Relaxed);
    #[cfg(not(test))]
    std::sync::atomic::fence(SeqCst);
    LEFT.load(Relaxed)
}
