//! The writers of a seqlock exclude each other.
use std::sync::atomic::{AtomicU8, AtomicUsize, AtomicU64, fence, Ordering::*};
pub struct Seq { n: AtomicUsize, a: AtomicU64, b: AtomicU64, mid: AtomicU8 }
impl Seq {
    pub fn write(&self, a: u64) {
        let mut n = self.n.load(Relaxed);
        while n & 1 == 1 || self.n.compare_exchange(n, n + 1, Acquire, Relaxed).is_err() { n = self.n.load(Relaxed); }
        self.a.store(a, Relaxed);
        if self.b.load(Relaxed) < a { self.b.store(a, Relaxed); }
        self.n.store(n + 2, Release);
    }
    pub fn lower(&self, b: u64) {
        let mut n = self.n.load(Relaxed);
        while n & 1 == 1 || self.n.compare_exchange(n, n + 1, Acquire, Relaxed).is_err() { n = self.n.load(Relaxed); }
        self.b.store(b, Relaxed);
        if self.a.load(Relaxed) > b { self.a.store(b, Relaxed); }
        self.n.store(n + 2, Release);
    }
    pub fn read(&self) -> (u64, u64) {
        loop { let n = self.n.load(Acquire); let r = (self.a.load(Relaxed), self.b.load(Relaxed)); fence(Acquire); if n & 1 == 0 && n == self.n.load(Relaxed) { return r } }
    }
}
