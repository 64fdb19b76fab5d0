//! A ring whose ends are driven in loops, and one after another.
use std::sync::atomic::{AtomicUsize, Ordering::*};

pub struct Ring {
    head: AtomicUsize,
    tail: AtomicUsize,
}

impl Ring {
    fn is_full(&self) -> bool {
        self.tail.load(Relaxed) - self.head.load(Acquire) == 8
    }
    fn push(&self) -> Result<(), ()> {
        if self.is_full() {
            return Err(());
        }
        self.tail.store(self.tail.load(Relaxed) + 1, Release);
        Ok(())
    }
    fn pop(&self) -> Option<usize> {
        let head = self.head.load(Relaxed);
        if head == self.tail.load(Acquire) {
            return None;
        }
        self.head.store(head + 1, Release);
        Some(head)
    }
}

pub fn produce(ring: &Ring) -> Result<(), ()> {
    ring.push()?;
    ring.push()
}

pub fn consume(ring: &Ring) -> usize {
    let mut total = 0;
    while let Some(item) = ring.pop() {
        total += item;
    }
    total
}
