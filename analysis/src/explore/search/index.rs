//! A hash table of state numbers. It is not `hashbrown`'s because it is a large part of a state's
//! size: this one takes 5 to 7.5 bytes a state, where that takes up to 11.4.

use crate::latency::warm;

#[derive(Default)]
pub(super) struct Index {
    /// 0 if free. Else an id plus one, and in the bits that no id needs, part of the hash.
    slots: Vec<u32>,
    id_mask: u32,
}

impl Index {
    /// Empty, with room for half as many again as `ids`.
    pub(super) fn with_room(ids: usize) -> Index {
        let slots = Index::slots_for(ids);
        let id_mask = u32::try_from(slots.next_power_of_two() - 1).unwrap_or(u32::MAX);
        Index { slots: vec![0; slots], id_mask }
    }

    pub(super) fn bytes_with_room(ids: usize) -> usize {
        Index::slots_for(ids) * size_of::<u32>()
    }

    fn slots_for(ids: usize) -> usize {
        (ids * 15 / 8).max(64)
    }

    pub(super) fn capacity(&self) -> usize {
        self.slots.len() * 4 / 5
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// Loads the slots of `hashes` together, so that their cache misses overlap.
    pub(super) fn warm(&self, hashes: impl Iterator<Item = u64>) {
        warm(hashes.map(|hash| self.slots[self.home(hash)] as usize));
    }

    /// Gives the id that is the `same`, or else adds `id`.
    #[inline]
    pub(super) fn find_or_add(
        &mut self,
        hash: u64,
        id: u32,
        same: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let tag = hash as u32 & !self.id_mask;
        let mut place = self.home(hash);
        while self.slots[place] != 0 {
            let slot = self.slots[place];
            if slot & !self.id_mask == tag && same((slot & self.id_mask) - 1) {
                return Some((slot & self.id_mask) - 1);
            }
            place = if place + 1 == self.slots.len() { 0 } else { place + 1 };
        }
        self.slots[place] = tag | (id + 1);
        None
    }
}
