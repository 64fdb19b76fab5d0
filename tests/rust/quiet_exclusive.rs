//! No other thread can reach what `&mut self` holds.
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
pub struct Modes { verbose: AtomicBool, quiet: AtomicBool }
impl Modes {
    pub fn set_verbose(&mut self) -> bool { self.verbose.store(true, Relaxed); self.quiet.load(Relaxed) }
    pub fn set_quiet(&mut self) -> bool { self.quiet.store(true, Relaxed); self.verbose.load(Relaxed) }
    pub fn finish(self) -> bool { self.quiet.store(true, Relaxed); self.verbose.load(Relaxed) }
    pub fn peek(&self) -> bool { self.verbose.swap(true, Relaxed); self.quiet.load(Relaxed) }
}
