//! The rare side drains every thread's buffer.
use std::sync::atomic::{AtomicBool, Ordering::*, compiler_fence};

static READING: AtomicBool = AtomicBool::new(false);
static WRITING: AtomicBool = AtomicBool::new(false);

fn heavy() {
    unsafe { libc::syscall(libc::SYS_membarrier, 8, 0) };
}

pub fn may_read() -> bool {
    READING.store(true, Relaxed);
    compiler_fence(SeqCst);
    !WRITING.load(Relaxed)
}

pub fn may_write() -> bool {
    WRITING.store(true, Relaxed);
    heavy();
    !READING.load(Relaxed)
}
