//- lib.rs
//! A run queue and an idle count in different modules, behind a facade and wrapper macros.
macro_rules! cfg_rt {
    ($($item:item)*) => { $( #[cfg(feature = "rt")] $item )* };
}
mod idle;
mod queue;
mod sync;

cfg_rt! {
    use crate::idle::Idle;

    pub struct Scheduler {
        queue: queue::Queue,
        idle: sync::Padded<Idle>,
    }

    impl Scheduler {
        pub fn schedule(&self, worker: &std::thread::Thread) {
            self.queue.push();
            if self.idle.needs_waking() {
                worker.unpark();
            }
        }

        pub fn rest(&self) {
            self.idle.enter();
            if self.queue.is_empty() {
                std::thread::park();
            }
        }
    }
}
//- idle.rs
use super::sync::*;

pub(crate) struct Idle {
    state: AtomicUsize,
}

struct State(usize);

impl State {
    fn load(cell: &AtomicUsize, order: Ordering) -> State {
        #[cfg(not(target_arch = "x86_64"))]
        std::sync::atomic::fence(Ordering::SeqCst);
        State(cell.load(order))
    }
    fn sleepers(&self) -> usize {
        self.0 >> 16
    }
}

impl Idle {
    pub(crate) fn needs_waking(&self) -> bool {
        State::load(&self.state, Ordering::SeqCst).sleepers() > 0
    }
    pub(crate) fn enter(&self) {
        self.state.fetch_add(1 << 16, Ordering::SeqCst);
    }
}
//- queue.rs
use crate::sync::{AtomicUsize, Ordering, Padded};

pub(crate) struct Queue {
    head: Padded<AtomicUsize>,
    tail: Padded<AtomicUsize>,
}

impl Queue {
    pub(crate) fn push(&self) {
        let tail = self.tail.load(Ordering::Relaxed);
        self.tail.store(tail.wrapping_add(1), Ordering::Release); //~ o-race by 13
    }
    pub(crate) fn is_empty(&self) -> bool {
        self.head.load(Ordering::Acquire) == self.tail.load(Ordering::Acquire)
    }
}
//- sync.rs
#[cfg(all(test, loom))]
pub(crate) use loom::sync::atomic::AtomicUsize;
#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::atomic::AtomicUsize;
pub(crate) use std::sync::atomic::Ordering;

pub(crate) struct Padded<T>(T);

impl<T> std::ops::Deref for Padded<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}
