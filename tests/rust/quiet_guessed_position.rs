//! An old position fails its exchange.
use std::sync::atomic::{AtomicUsize, Ordering::*};
struct Cell { seq: AtomicUsize, v: std::cell::UnsafeCell<u64> }
pub struct Q { cells: Vec<Cell>, enq: AtomicUsize, deq: AtomicUsize }
impl Q {
    pub fn push(&self, v: u64) -> bool {
        let mut pos = self.enq.load(Relaxed);
        loop {
            let c = &self.cells[pos & 63];
            let d = c.seq.load(Acquire) as isize - pos as isize;
            if d == 0 {
                if self.enq.compare_exchange_weak(pos, pos + 1, Relaxed, Relaxed).is_ok() { unsafe { *c.v.get() = v }; c.seq.store(pos + 1, Release); return true; }
            } else if d < 0 { return false } else { pos = self.enq.load(Relaxed) }
        }
    }
    pub fn pop(&self) -> Option<u64> {
        let mut pos = self.deq.load(Relaxed);
        loop {
            let c = &self.cells[pos & 63];
            let d = c.seq.load(Acquire) as isize - (pos + 1) as isize;
            if d == 0 {
                if self.deq.compare_exchange_weak(pos, pos + 1, Relaxed, Relaxed).is_ok() { let v = unsafe { *c.v.get() }; c.seq.store(pos + 64, Release); return Some(v); }
            } else if d < 0 { return None } else { pos = self.deq.load(Relaxed) }
        }
    }
    pub fn rotate(&self) { while let Some(v) = self.pop() { if !self.push(v) { break } } }
    pub fn force(&self, v: u64) { while !self.push(v) { self.pop(); } }
}
