//- src/lib.rs
mod sync;
#[macro_use]
mod macros;
mod queue;
pub mod pool;
//- src/sync.rs
#[cfg(all(test, loom))]
pub(crate) use loom::sync::atomic::{fence, AtomicBool, AtomicUsize};
#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::atomic::{fence, AtomicBool, AtomicUsize};
pub(crate) use std::sync::atomic::Ordering;
#[inline]
pub(crate) fn light_fence() {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    std::sync::atomic::compiler_fence(Ordering::SeqCst);
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    fence(Ordering::SeqCst);
}
#[repr(align(128))]
pub(crate) struct Padded<T>(pub T);
impl<T> std::ops::Deref for Padded<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
//- src/macros.rs
macro_rules! publish { ($cell:expr, $v:expr) => { $cell.store($v, $crate::sync::Ordering::Release) }; }
//- src/queue.rs
use crate::sync::{AtomicUsize, Ordering, Padded};
pub(crate) struct Queue { head: Padded<AtomicUsize>, tail: Padded<AtomicUsize> }
impl Queue {
    pub(crate) fn push(&self) {
        let t = self.tail.load(Ordering::Relaxed);
        publish!(self.tail, t + 1); //~ o-race
    }
    pub(crate) fn is_empty(&self) -> bool { self.head.load(Ordering::Acquire) == self.tail.load(Ordering::Acquire) }
    pub(crate) fn pop(&self) -> bool {
        if self.is_empty() { return false; }
        self.head.fetch_add(1, Ordering::AcqRel);
        true
    }
}
//- src/pool.rs
use crate::queue::Queue;
use crate::sync::{light_fence, AtomicBool, Ordering};
use std::sync::Arc;
struct Shared { q: Queue, parked: AtomicBool, thread: std::thread::Thread }
#[derive(Clone)]
pub struct Handle { inner: Arc<Shared> }
impl std::ops::Deref for Worker { type Target = Handle; fn deref(&self) -> &Handle { &self.0 } }
pub struct Worker(Handle);
impl Handle {
    pub fn spawn(&self) {
        let Shared { q, parked, thread } = &*self.inner;
        q.push();
        light_fence();
        match parked.load(Ordering::SeqCst) { true => thread.unpark(), false => {} }
    }
}
impl Worker {
    pub fn run(self) {
        loop {
            while self.inner.q.pop() {}
            self.inner.parked.store(true, Ordering::SeqCst);
            if self.inner.q.is_empty() { std::thread::park(); }
            self.inner.parked.store(false, Ordering::SeqCst);
        }
    }
}
