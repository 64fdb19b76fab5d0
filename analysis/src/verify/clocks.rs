//! The causal order, as vector clocks. The caller decides what the lanes of a clock count.

use smallvec::SmallVec;

use crate::explore::{Cell, Event};
use crate::settings::MemoryModel;

/// A missing lane is 0. The last lane never is, so that equal clocks compare equal.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Clock(SmallVec<[u16; 8]>);

impl Clock {
    pub(super) fn at(lane: usize, count: usize) -> Clock {
        let mut clock = Clock::default();
        clock.set(lane, count);
        clock
    }

    pub(super) fn get(&self, lane: usize) -> usize {
        self.0.get(lane).map_or(0, |&count| count.into())
    }

    pub(super) fn set(&mut self, lane: usize, count: usize) {
        self.0.resize(self.0.len().max(lane + 1), 0);
        self.0[lane] = count as u16;
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    pub(super) fn lanes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().map(|&count| count.into()).enumerate()
    }

    fn join(&mut self, other: &Clock) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(mine, &theirs)| *mine = theirs.max(*mine));
    }
}

/// What each thread, buffered write and cell has in its causal past.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Clocks {
    threads: Vec<ThreadClocks>,
    /// Sorted by cell.
    cells: Vec<(Cell, CellClocks)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct ThreadClocks {
    now: Clock,
    /// Of the flushes since the last sync.
    flushed: Clock,
    buffer: Vec<Buffered>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Buffered {
    cell: Cell,
    written: Clock,
    /// Of the reads that it served. They come before the updates that follow its flush.
    forwarded: Clock,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct CellClocks {
    updated: Clock,
    updater: Option<usize>,
    /// Of everything that comes before the next update.
    accessed: Clock,
}

impl Clocks {
    pub(super) fn now(&mut self, thread: usize) -> &mut Clock {
        &mut self.thread(thread).now
    }

    /// Takes in one step, whose `stamp` passes to all that is causally after it, and gives its clock.
    pub(super) fn step(
        &mut self,
        model: MemoryModel,
        thread: usize,
        event: &Event,
        stamp: &Clock,
    ) -> Clock {
        if let Event::Flush { cell, .. } = *event {
            return self.flush(model, thread, cell, stamp);
        }
        let own = self.thread(thread);
        let mut now = own.now.clone();
        now.join(stamp);
        match *event {
            Event::Write { cell, .. } => {
                own.buffer.push(Buffered {
                    cell,
                    written: now.clone(),
                    forwarded: Clock::default(),
                });
            }
            Event::Read { cell, .. } => {
                match own.buffer.iter_mut().rfind(|write| write.cell == cell) {
                    Some(write) => write.forwarded = now.clone(),
                    None => self.access(thread, event.parts(), &mut now),
                }
            }
            Event::Barrier | Event::Locked(_) => {
                now.join(&std::mem::take(&mut own.flushed));
                self.access(thread, event.parts(), &mut now);
            }
            _ => {}
        }
        self.thread(thread).now = now.clone();
        now
    }

    pub(super) fn all_mut(&mut self) -> impl Iterator<Item = &mut Clock> {
        let threads = self.threads.iter_mut().flat_map(|thread| {
            let buffer = thread.buffer.iter_mut().flat_map(|w| [&mut w.written, &mut w.forwarded]);
            buffer.chain([&mut thread.now, &mut thread.flushed])
        });
        threads.chain(self.cells.iter_mut().flat_map(|(_, c)| [&mut c.updated, &mut c.accessed]))
    }

    pub(super) fn bytes(&self) -> usize {
        let buffers = self.threads.iter().map(|thread| size_of_val(&thread.buffer[..]));
        size_of_val(&self.threads[..]) + size_of_val(&self.cells[..]) + buffers.sum::<usize>()
    }

    fn flush(&mut self, model: MemoryModel, thread: usize, cell: Cell, stamp: &Clock) -> Clock {
        let own = self.thread(thread);
        let oldest = own.buffer.iter().position(|write| write.cell == cell);
        let Buffered { written: mut now, forwarded, .. } =
            own.buffer.remove(oldest.expect("a flush has a write"));
        now.join(stamp);
        if model != MemoryModel::Pso {
            now.join(&own.flushed);
        }
        self.access(thread, &[Event::Flush { cell, value: 0 }], &mut now);
        self.cell(cell).accessed.join(&forwarded);
        self.thread(thread).flushed.join(&now);
        now
    }

    /// Orders one atomic step's accesses to memory after the earlier ones, and before the later.
    fn access(&mut self, thread: usize, events: &[Event], now: &mut Clock) {
        for event in events {
            if let Some(cell) = event.updated() {
                now.join(&self.cell(cell).accessed);
            } else if let Some(cell) = event.read().map(|cell| self.cell(cell))
                && cell.updater != Some(thread)
            {
                now.join(&cell.updated);
            }
        }
        for event in events {
            if let Some(cell) = event.updated() {
                *self.cell(cell) = CellClocks {
                    updated: now.clone(),
                    updater: Some(thread),
                    accessed: now.clone(),
                };
            } else if let Some(cell) = event.read() {
                self.cell(cell).accessed.join(now);
            }
        }
    }

    fn thread(&mut self, thread: usize) -> &mut ThreadClocks {
        self.threads.resize_with(self.threads.len().max(thread + 1), ThreadClocks::default);
        &mut self.threads[thread]
    }

    fn cell(&mut self, cell: Cell) -> &mut CellClocks {
        let at = self.cells.binary_search_by_key(&cell, |entry| entry.0).unwrap_or_else(|at| {
            self.cells.insert(at, (cell, CellClocks::default()));
            at
        });
        &mut self.cells[at].1
    }
}
