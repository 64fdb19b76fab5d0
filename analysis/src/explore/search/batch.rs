//! States on their way from the store to the workers, and what comes back.

use super::reduction::ProcessSet;
use super::store::hash;
use crate::explore::code::Fault;

/// A list of packed states.
#[derive(Default)]
pub(super) struct States {
    entries: Vec<Entry>,
    words: Vec<u32>,
    pub(super) width: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    /// A state's own id on the way out, and its parent's on the way back.
    pub(super) id: u32,
    start: u32,
    pub(super) asleep: ProcessSet,
    pub(super) hash: u64,
}

/// What expanding some states gave.
#[derive(Default)]
pub(super) struct Output {
    pub(super) successors: States,
    pub(super) notes: Vec<(u32, Note)>,
    pub(super) buffer_full: bool,
    /// The places in the batch of the states that need more than the frozen tables hold.
    pub(super) postponed: Vec<usize>,
}

/// What a state shows.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Note {
    Final,
    Fault(Fault),
    /// With the threads that are stuck.
    Hang(Vec<usize>),
    /// It may be a hang, but telling takes long.
    Suspect,
    Watched(u32),
}

impl States {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.entries) + size_of_val(&*self.words)
    }

    #[inline]
    pub(super) fn push(&mut self, id: u32, packed: &[u32], asleep: ProcessSet, hash: u64) {
        self.entries.push(Entry { id, start: self.words.len() as u32, asleep, hash });
        self.words.extend(packed.iter().copied());
        self.width = self.width.max(packed.len());
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> (Entry, &[u32]) {
        let entry = self.entries[index];
        let end = self.entries.get(index + 1).map_or(self.words.len(), |next| next.start as usize);
        (entry, &self.words[entry.start as usize..end])
    }

    pub(super) fn hashes(&self) -> impl Iterator<Item = u64> {
        self.entries.iter().map(|entry| entry.hash)
    }

    pub(super) fn truncate(&mut self, len: usize) {
        if let Some(first) = self.entries.get(len) {
            self.words.truncate(first.start as usize);
            self.entries.truncate(len);
        }
    }
}

impl Output {
    #[inline]
    pub(super) fn push(&mut self, parent: u32, packed: &[u32], asleep: ProcessSet) {
        self.successors.push(parent, packed, asleep, hash(packed));
    }

    pub(super) fn note(&mut self, id: u32, note: Option<Note>) {
        self.notes.extend(note.map(|note| (id, note)));
    }

    pub(super) fn bytes(&self) -> usize {
        self.successors.bytes()
    }

    pub(super) fn clear(&mut self) {
        self.successors.truncate(0);
        self.notes.clear();
        self.postponed.clear();
    }
}
