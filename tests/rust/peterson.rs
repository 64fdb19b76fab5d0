//! Both flags are elements of one array.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};

pub struct Peterson {
    wants: [AtomicBool; 2],
    turn: AtomicUsize,
}

impl Peterson {
    pub fn lock(&self, me: usize) {
        let other = 1 - me;
        self.wants[me].store(true, Release); //~ o-race by 14
        self.turn.store(other, Release); //~ o-race by 14
        while self.wants[other].load(Acquire) && self.turn.load(Acquire) == other {
            std::hint::spin_loop();
        }
    }
    pub fn unlock(&self, me: usize) {
        self.wants[me].store(false, Release);
    }
}
