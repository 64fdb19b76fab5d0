//! Store buffering between two closures, on local cells.
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

fn main() {
    let left = Arc::new(AtomicBool::new(false));
    let right = Arc::new(AtomicBool::new(false));
    let (mine, theirs) = (left.clone(), Arc::clone(&right));
    let other = thread::spawn(move || {
        mine.store(true, Ordering::Release); //~ o-race by 12
        theirs.load(Ordering::Acquire)
    });
    right.store(true, Ordering::Release); //~ o-race by 15
    if !left.load(Ordering::Acquire) {
        println!("alone {:?}", other.join());
    }
}
