//! Ways to wait less for memory.

use std::ops::Deref;

/// Runs `loads` for the sake of their cache lines. Here the misses overlap; in a loop that also
/// counts references, each waits for the last.
pub(crate) fn warm(loads: impl Iterator<Item = usize>) {
    std::hint::black_box(loads.fold(0, usize::wrapping_add));
}

/// For a small list that a worker writes all the time. In a small block, it would share its cache
/// line with data that other workers read.
pub(crate) fn unshared_vec<T>() -> Vec<T> {
    Vec::with_capacity(512 / size_of::<T>())
}

/// A large value that another thread frees.
#[derive(Debug)]
pub(crate) struct FreedAside<T: Send + 'static>(Option<T>);

impl<T: Send> From<T> for FreedAside<T> {
    fn from(value: T) -> Self {
        FreedAside(Some(value))
    }
}

impl<T: Send> Deref for FreedAside<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only dropping takes it")
    }
}

impl<T: Send> Drop for FreedAside<T> {
    fn drop(&mut self) {
        let value = self.0.take();
        rayon::spawn(move || drop(value));
    }
}
