//! Each thread leaves its answer in a captured variable.
use std::sync::atomic::{AtomicU32, Ordering::*};
fn main() {
    let x = AtomicU32::new(0);
    let y = AtomicU32::new(0);
    let (mut r1, mut r2) = (9, 9);
    std::thread::scope(|s| {
        s.spawn(|| {
            x.store(1, Relaxed); //~ o-race
            r1 = y.load(Relaxed);
        });
        s.spawn(|| {
            y.store(1, Relaxed); //~ o-race
            r2 = x.load(Relaxed);
        });
    });
    assert!(r1 + r2 > 0);
}
