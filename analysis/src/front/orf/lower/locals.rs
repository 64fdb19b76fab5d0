//! The locals in scope.

use rustc_hash::FxHashMap;

use crate::ir::Local;

#[derive(Default)]
pub(super) struct Locals<'a> {
    current: FxHashMap<&'a str, Local>,
    /// Each binding in force, with the one that it shadows.
    bindings: Vec<(&'a str, Local, Option<Local>)>,
}

impl<'a> Locals<'a> {
    pub(super) fn get(&self, name: &str) -> Option<Local> {
        self.current.get(name).copied()
    }

    pub(super) fn bind(&mut self, name: &'a str, local: Local) {
        self.bindings.push((name, local, self.current.insert(name, local)));
    }

    /// Pass the result to [`Locals::leave`] at the block's end.
    pub(super) fn enter(&self) -> usize {
        self.bindings.len()
    }

    pub(super) fn leave(&mut self, entered: usize) {
        for (name, _, shadowed) in self.bindings.drain(entered..).rev() {
            match shadowed {
                Some(local) => self.current.insert(name, local),
                None => self.current.remove(name),
            };
        }
    }

    /// The oldest first.
    pub(super) fn visible(&self) -> impl DoubleEndedIterator<Item = (&'a str, Local)> {
        let bindings = self.bindings.iter().map(|&(name, local, _)| (name, local));
        bindings.filter(|&(name, local)| self.get(name) == Some(local))
    }
}
