//! The stored states, those of them that wait to be expanded, and what they have shown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::batch::{Note, Output, States};
use super::store::Store;
use crate::explore::code::Code;
use crate::explore::{Budget, Limit};

const MAX_REPEATS: usize = 32;

pub(super) struct Queue {
    pub(super) store: Store,
    /// The first state that was never taken.
    next: usize,
    /// States to expand again, because a process that slept in them has woken.
    woken: Vec<u32>,
    pub(super) findings: Vec<(u32, Note)>,
    known: FxHashSet<Note>,
    pub(super) repeats: FxHashMap<u32, Vec<u32>>,
    pub(super) finals: Vec<u32>,
    pub(super) suspects: Vec<u32>,
    pub(super) buffer_full: bool,
    /// What a final state will take as an outcome.
    outcome_bytes: usize,
}

impl Queue {
    pub(super) fn new(code: &Code<'_>) -> Queue {
        Queue {
            store: Store::new(code.threads.len()),
            next: 0,
            woken: Vec::new(),
            findings: Vec::new(),
            known: FxHashSet::default(),
            repeats: FxHashMap::default(),
            finals: Vec::new(),
            suspects: Vec::new(),
            buffer_full: false,
            outcome_bytes: 104 + 8 * code.program.observed.len(),
        }
    }

    pub(super) fn waiting(&self) -> usize {
        self.store.len() - self.next + self.woken.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.store.bytes()
            + self.finals.len() * self.outcome_bytes
            + size_of_val(&*self.suspects)
            + size_of_val(&*self.woken)
    }

    /// Moves about `count` waiting states to `batch`.
    pub(super) fn take(&mut self, count: usize, batch: &mut States) {
        self.woken.sort_unstable();
        self.woken.dedup();
        let again = self.woken.len().min(count);
        let end = self.store.len().min(self.next + count - again);
        let fresh = std::mem::replace(&mut self.next, end) as u32..end as u32;
        batch.truncate(0);
        for id in self.woken.drain(..again).chain(fresh) {
            batch.push(id, self.store.packed(id), self.store.asleep(id), 0);
        }
    }

    /// Takes in the outputs, and leaves them empty. Fails if it would then hold over `room` bytes.
    pub(super) fn absorb(
        &mut self,
        budget: &Budget,
        room: usize,
        shared: &mut [Output],
        own: &mut Output,
    ) -> Result<(), Limit> {
        let before = self.store.len();
        shared.iter_mut().chain([&mut *own]).for_each(|output| self.absorb_notes(output));
        let outputs = || shared.iter().chain([&*own]).map(|output| &output.successors);
        let count = outputs().map(States::len).sum();
        let width = outputs().map(|states| states.width).max().unwrap_or(0);
        if self.store.cost_of(count, width).is_none_or(|cost| self.bytes() + cost > room) {
            return Err(Limit::Memory);
        }
        self.store.make_room(count, width);
        for output in shared.iter_mut().chain([own]) {
            self.store.index.warm(output.successors.hashes());
            for index in 0..output.successors.len() {
                let (entry, packed) = output.successors.get(index);
                let woken = self.store.insert(packed, entry.hash, entry.id, entry.asleep);
                self.woken.extend(woken.filter(|&id| (id as usize) < self.next));
            }
            output.clear();
        }
        budget.progress.add_states((self.store.len() - before) as u64);
        Ok(())
    }

    pub(super) fn absorb_notes(&mut self, output: &mut Output) {
        self.buffer_full |= output.buffer_full;
        output.notes.drain(..).for_each(|(id, note)| self.note(id, note));
    }

    pub(super) fn note(&mut self, id: u32, note: Note) {
        match note {
            Note::Final => self.finals.push(id),
            Note::Suspect => self.suspects.push(id),
            Note::Watched(finding) if self.known.contains(&note) => {
                let repeats = self.repeats.entry(finding).or_default();
                repeats.extend((repeats.len() < MAX_REPEATS).then_some(id));
            }
            _ if self.known.contains(&note) => {}
            _ => {
                self.known.insert(note.clone());
                self.findings.push((id, note));
            }
        }
    }
}
