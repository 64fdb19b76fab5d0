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
