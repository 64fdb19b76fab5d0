//! A reader pins itself through a thread-local record, and a guard unpins it.
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

struct Participant {
    pinned: AtomicU64,
}
static ALL: Mutex<Vec<Arc<Participant>>> = Mutex::new(Vec::new());
thread_local!(static ME: Arc<Participant> = Arc::new(Participant { pinned: AtomicU64::new(0) }));

struct Pin;

fn pin() -> Pin {
    ME.with(|me| me.pinned.store(1, Ordering::Relaxed)); //~ o-race by 29
    Pin
}

impl Drop for Pin {
    fn drop(&mut self) {
        ME.with(|me| me.pinned.store(0, Ordering::Release));
    }
}

pub struct Slot(AtomicPtr<u64>);

impl Slot {
    pub fn read(&self) -> u64 {
        let _pin = pin();
        unsafe { *self.0.load(Ordering::Acquire) }
    }
    pub fn replace(&self, new: *mut u64) {
        let old = self.0.swap(new, Ordering::AcqRel);
        if ALL.lock().unwrap().iter().all(|it| it.pinned.load(Ordering::Acquire) == 0) {
            drop(unsafe { Box::from_raw(old) });
        }
    }
}
