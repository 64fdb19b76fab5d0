//! To miss that a thread no longer waits costs only an unpark.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};
use std::thread::{self, Thread};
pub struct Chan { head: AtomicUsize, tail: AtomicUsize, tx_waits: AtomicBool, rx_waits: AtomicBool, tx: Thread, rx: Thread }
impl Chan {
    pub fn send(&self) {
        let t = self.tail.load(Relaxed);
        while t - self.head.load(Acquire) == 8 {
            self.tx_waits.store(true, SeqCst);
            if t - self.head.load(SeqCst) == 8 { thread::park(); }
            self.tx_waits.store(false, Relaxed);
        }
        self.tail.store(t + 1, SeqCst);
        if self.rx_waits.load(SeqCst) { self.rx.unpark(); }
    }
    pub fn recv(&self) {
        let h = self.head.load(Relaxed);
        while self.tail.load(Acquire) == h {
            self.rx_waits.store(true, SeqCst);
            if self.tail.load(SeqCst) == h { thread::park(); }
            self.rx_waits.store(false, Relaxed);
        }
        self.head.store(h + 1, Release); //~ o-race
        if self.tx_waits.load(SeqCst) { self.tx.unpark(); }
    }
}
