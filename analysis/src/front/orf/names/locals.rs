//! The locals in scope.

use rustc_hash::FxHashMap;

pub(crate) struct Locals<'a, T> {
    current: FxHashMap<&'a str, T>,
    /// Each binding in force, with the one that it shadows.
    bindings: Vec<(&'a str, T, Option<T>)>,
}

impl<T> Default for Locals<'_, T> {
    fn default() -> Self {
        Locals { current: FxHashMap::default(), bindings: Vec::new() }
    }
}

impl<'a, T: Copy + PartialEq> Locals<'a, T> {
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.current.get(name).copied()
    }

    pub(crate) fn bind(&mut self, name: &'a str, local: T) {
        self.bindings.push((name, local, self.current.insert(name, local)));
    }

    /// Pass the result to [`Locals::leave`] at the block's end.
    pub(crate) fn enter(&self) -> usize {
        self.bindings.len()
    }

    pub(crate) fn leave(&mut self, entered: usize) {
        for (name, _, shadowed) in self.bindings.drain(entered..).rev() {
            match shadowed {
                Some(local) => self.current.insert(name, local),
                None => self.current.remove(name),
            };
        }
    }

    /// The oldest first.
    pub(crate) fn visible(&self) -> impl DoubleEndedIterator<Item = (&'a str, T)> {
        let bindings = self.bindings.iter().map(|&(name, local, _)| (name, local));
        bindings.filter(|&(name, local)| self.get(name) == Some(local))
    }
}
