//! The states that a search has reached, in the order in which it reached them.

use super::index::Index;
use super::packing::trimmed;
use super::reduction::{MAX_THREADS, ProcessSet};

pub(super) struct Store {
    /// For each state: its parent, its sleep set in `sleep_words`, and itself in `width` words.
    records: Vec<u32>,
    sleep_words: usize,
    width: usize,
    len: usize,
    pub(super) index: Index,
}

#[inline]
pub(super) fn hash(packed: &[u32]) -> u64 {
    packed.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ u64::from(word)) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

impl Store {
    pub(super) fn new(threads: usize) -> Store {
        let sleep_words = if threads > MAX_THREADS { 0 } else { threads.div_ceil(16) };
        Store { records: Vec::new(), sleep_words, width: 1, len: 0, index: Index::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.records) + self.index.bytes()
    }

    #[inline]
    pub(super) fn packed(&self, id: u32) -> &[u32] {
        trimmed(&self.record(id)[1 + self.sleep_words..])
    }

    /// The first state is its own.
    pub(super) fn parent(&self, id: u32) -> u32 {
        self.record(id)[0]
    }

    pub(super) fn asleep(&self, id: u32) -> ProcessSet {
        let words = self.record(id)[1..][..self.sleep_words].iter().rev();
        words.fold(0, |set, &word| set << 32 | ProcessSet::from(word))
    }

    fn stride(&self) -> usize {
        1 + self.sleep_words + self.width
    }

    fn record(&self, id: u32) -> &[u32] {
        &self.records[id as usize * self.stride()..][..self.stride()]
    }

    /// The bytes that `make_room` and as many insertions may add. `None` if ids would run out.
    pub(super) fn cost_of(&self, states: usize, width: usize) -> Option<usize> {
        let total = self.len() + states;
        let words = total * (1 + self.sleep_words + self.width_for(width)) - self.records.len();
        let table = if total > self.index.capacity() { Index::bytes_with_room(total) } else { 0 };
        let table = table.saturating_sub(self.index.bytes());
        (total < u32::MAX as usize).then_some(4 * words + table)
    }

    /// Wide states grow by more than they need, so that they are not moved again and again.
    fn width_for(&self, width: usize) -> usize {
        if width > self.width { width + width / 8 } else { self.width }
    }

    /// Prepares for `states` more, of at most `width` words.
    pub(super) fn make_room(&mut self, states: usize, width: usize) {
        let (len, old_stride) = (self.len(), self.stride());
        self.width = self.width_for(width);
        let stride = self.stride();
        if stride > old_stride {
            self.records.resize(len * stride, 0);
            for id in (0..len).rev() {
                self.records.copy_within(id * old_stride..(id + 1) * old_stride, id * stride);
                self.records[id * stride + old_stride..(id + 1) * stride].fill(0);
            }
        }
        if len + states > self.index.capacity() {
            // Rebuilt from the records: they are read in order, and the old table is freed first.
            self.index = Index::default();
            self.index = Index::with_room(len + states);
            let mut hashes = Vec::new();
            for first in (0..len as u32).step_by(64) {
                hashes.clear();
                hashes.extend((first..len as u32).take(64).map(|id| hash(self.packed(id))));
                self.index.warm(hashes.iter().copied());
                for (id, &hash) in (first..).zip(&hashes) {
                    self.index.find_or_add(hash, id, |_| false);
                }
            }
        }
    }

    /// Adds a state, for which room was made. If it is there, only what sleeps on both paths to it
    /// may sleep; this gives its id if that woke something.
    #[inline]
    pub(super) fn insert(
        &mut self,
        packed: &[u32],
        hash: u64,
        parent: u32,
        asleep: ProcessSet,
    ) -> Option<u32> {
        let (stride, sleep_words, id) = (self.stride(), self.sleep_words, self.len() as u32);
        let sleep = [asleep as u32, (asleep >> 32) as u32];
        let same = |id: u32| {
            let stored =
                self.records[id as usize * stride..][1 + sleep_words..stride].iter().enumerate();
            stored.fold(0, |bits, (index, word)| bits | word ^ packed.get(index).unwrap_or(&0)) == 0
        };
        if let Some(id) = self.index.find_or_add(hash, id, same) {
            let mut woken = 0;
            let stored = &mut self.records[id as usize * stride + 1..][..sleep_words];
            for (stored, sleep) in stored.iter_mut().zip(sleep) {
                woken |= *stored & !sleep;
                *stored &= sleep;
            }
            return (woken != 0).then_some(id);
        }
        self.len += 1;
        self.records.push(parent);
        self.records.extend(sleep[..sleep_words].iter().copied());
        self.records.extend((0..self.width).map(|index| packed.get(index).copied().unwrap_or(0)));
        None
    }
}
