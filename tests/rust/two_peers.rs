//! Each of two instances of one type announces itself and looks at the other.
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Side {
    busy: AtomicBool,
}

pub fn try_enter(me: &Side, peer: &Side) -> bool {
    me.busy.store(true, Ordering::Release); //~ o-race by 10
    if peer.busy.load(Ordering::Acquire) {
        me.busy.store(false, Ordering::Release);
        return false;
    }
    true
}
