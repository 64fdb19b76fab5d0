//! Volatile accesses through raw pointers into shared memory.
use std::ptr::{self, addr_of, addr_of_mut};
use std::sync::atomic::{Ordering, compiler_fence, fence};

#[repr(C)]
struct Header {
    produced: u32,
    wants_event: u32,
}
pub struct Port {
    header: *mut Header,
}

impl Port {
    pub unsafe fn publish(&self, count: u32) -> bool {
        ptr::write_volatile(addr_of_mut!((*self.header).produced), count); //~ o-race by 18
        compiler_fence(Ordering::SeqCst);
        addr_of!((*self.header).wants_event).read_volatile() != 0
    }
    pub unsafe fn may_sleep(&self, seen: u32) -> bool {
        ptr::write_volatile(&raw mut (*self.header).wants_event, 1);
        fence(Ordering::SeqCst);
        ptr::read_volatile(&(*self.header).produced) == seen
    }
}
