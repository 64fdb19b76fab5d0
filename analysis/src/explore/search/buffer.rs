//! One thread's write buffer.
//!
//! A folded buffer keeps only the first and the last of the writes that are alike, and lets those
//! between them flush at any time and any number of times. It can do all that a buffer of any
//! length can, and sometimes more, with finitely many states.

use smallvec::SmallVec;

use crate::explore::{Buffering, Cell};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Buffer(SmallVec<[Write; 2]>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Write {
    cell: Cell,
    value: i64,
    /// It also stands for earlier writes that are alike.
    folded: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Flush {
    pub(super) cell: Cell,
    pub(super) value: i64,
    /// It is of a write that was folded away, so the buffer stays as it is.
    pub(super) repeats: bool,
    /// The thread's state after it, once known.
    pub(super) to: Option<u32>,
}

impl Buffer {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn heap_size(&self) -> usize {
        size_of_val(&*self.0)
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell> {
        self.0.iter().map(|write| write.cell)
    }

    pub(super) fn newest(&self, cell: Cell) -> Option<i64> {
        self.0.iter().rev().find(|write| write.cell == cell).map(|write| write.value)
    }

    pub(super) fn holds(&self, cell: Cell, value: i64) -> bool {
        self.alike(cell, value).next().is_some()
    }

    pub(super) fn push(&mut self, cell: Cell, value: i64, fold: bool) {
        let count = if fold { self.alike(cell, value).count() } else { 0 };
        let last = self.alike(cell, value).last().filter(|&last| count > 1 || self.0[last].folded);
        let folded = last.map(|last| self.0.remove(last)).is_some();
        self.0.push(Write { cell, value, folded });
    }

    /// Those that repeat come first.
    pub(super) fn flushes(&self, buffering: Buffering) -> SmallVec<[Flush; 1]> {
        let mut flushes: SmallVec<[Flush; 1]> = SmallVec::new();
        for (index, &Write { cell, value, folded }) in self.0.iter().enumerate() {
            if folded && self.alike(cell, value).next() == Some(index) {
                flushes.insert(0, Flush { cell, value, repeats: true, to: None });
            }
            let passes = || flushes.iter().all(|flush| flush.repeats || flush.cell != cell);
            if index == 0 || (buffering == Buffering::PerCell && passes()) {
                flushes.push(Flush { cell, value, repeats: false, to: None });
            }
        }
        flushes
    }

    pub(super) fn flush(&mut self, flush: Flush) {
        if let Some(oldest) = self.0.iter().position(|w| w.cell == flush.cell && !flush.repeats) {
            self.0.remove(oldest);
        }
    }

    fn alike(&self, cell: Cell, value: i64) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&i| self.0[i].cell == cell && self.0[i].value == value)
    }
}
