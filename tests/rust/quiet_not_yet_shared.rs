//! Stores to a node that no other thread can reach yet.
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::*};

struct Node {
    is_live: AtomicBool,
}
pub struct List {
    head: AtomicPtr<Node>,
    closed: AtomicBool,
}

impl List {
    pub fn add(&self) {
        let node = Box::new(Node { is_live: AtomicBool::new(false) });
        node.is_live.store(true, Relaxed);
        if !self.closed.load(Acquire) {
            self.head.swap(Box::into_raw(node), SeqCst);
        }
    }
    pub fn close(&self) -> bool {
        self.closed.store(true, SeqCst);
        unsafe { (*self.head.load(Acquire)).is_live.load(Acquire) }
    }
}
