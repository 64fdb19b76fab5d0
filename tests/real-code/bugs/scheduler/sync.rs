#[cfg(all(test, loom))]
pub(crate) use loom::sync::atomic::AtomicUsize;
#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::atomic::AtomicUsize;
pub(crate) use std::sync::atomic::Ordering;

pub(crate) struct Padded<T>(T);

impl<T> std::ops::Deref for Padded<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}
