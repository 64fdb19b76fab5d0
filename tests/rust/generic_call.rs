//! The store is behind a type parameter's method.
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
pub trait Latch { fn set(&self); fn probe(&self) -> bool; }
pub struct Flag(AtomicBool);
impl Latch for Flag {
    fn set(&self) { self.0.store(true, Ordering::Release) } //~ o-race
    fn probe(&self) -> bool { self.0.load(Ordering::Acquire) }
}
pub struct Sleep { state: AtomicUsize }
const AWAKE: usize = 0;
const SLEEPING: usize = 1;
impl Sleep {
    fn tickle(&self, t: &std::thread::Thread) {
        if self.state.load(Ordering::SeqCst) != AWAKE { t.unpark() }
    }
    pub fn wait_until<L: Latch + ?Sized>(&self, latch: &L) {
        while !latch.probe() {
            self.state.swap(SLEEPING, Ordering::SeqCst);
            if !latch.probe() { std::thread::park() }
            self.state.swap(AWAKE, Ordering::SeqCst);
        }
    }
    pub fn finish<L>(&self, latch: &L, t: &std::thread::Thread) where L: Latch {
        L::set(latch);
        self.tickle(t);
    }
}
