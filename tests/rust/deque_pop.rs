//! The owner's end of a work-stealing deque, with a fence that is too weak.
use std::sync::Arc;
use std::sync::atomic::{self, AtomicIsize as Index, Ordering::*};

struct Ends {
    top: Index,
    bottom: Index,
}
pub struct Owner(Arc<Ends>);
pub struct Thief(Arc<Ends>);

impl Owner {
    pub fn push(&self) {
        let b = self.0.bottom.load(Relaxed);
        self.0.bottom.store(b + 1, Release);
    }
    pub fn pop(&self) -> Option<isize> {
        let Ends { top, bottom } = &*self.0;
        let b = bottom.load(Relaxed) - 1;
        bottom.store(b, Relaxed); //~ o-race by 22
        atomic::fence(AcqRel);
        let t = top.load(Relaxed);
        if t < b {
            return Some(b);
        }
        let won = t == b && top.compare_exchange(t, t + 1, SeqCst, Relaxed).is_ok();
        bottom.store(b + 1, Relaxed);
        won.then_some(b)
    }
}

impl Thief {
    pub fn steal(&self) -> Option<isize> {
        loop {
            let t = self.0.top.load(Acquire);
            atomic::fence(SeqCst);
            if t >= self.0.bottom.load(Acquire) {
                return None;
            }
            if self.0.top.compare_exchange(t, t + 1, SeqCst, Relaxed).is_ok() {
                return Some(t);
            }
        }
    }
}
