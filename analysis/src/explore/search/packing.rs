//! Packs a state into as few bits as the search has needed so far. A bit of a slot gets its place
//! when it is first set, after all the others, so no stored state is ever repacked.

use super::tables::{Interrupt, Lease};
use crate::latency::unshared_vec;

const UNPLACED: u32 = u32::MAX;

pub(super) struct Packing {
    /// For each slot, an index into `places`. Slots that were never set share row 0.
    rows: Vec<u32>,
    places: Vec<[u32; 64]>,
    /// The slot and the bit of it that each place holds.
    owners: Vec<(u32, u32)>,
}

impl Packing {
    pub(super) fn new(slots: usize) -> Packing {
        let mut places = Vec::with_capacity(1 + slots.min(16));
        places.push([UNPLACED; 64]);
        Packing { rows: vec![0; slots], places, owners: Vec::with_capacity(32) }
    }

    pub(super) fn slots(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.rows) + size_of_val(&*self.places) + size_of_val(&*self.owners)
    }

    fn place(&self, slot: usize, bit: u32) -> u32 {
        self.places[self.rows[slot] as usize][bit as usize % 64]
    }

    fn add_place(&mut self, slot: usize, bit: u32) -> u32 {
        if self.rows[slot] == 0 {
            self.rows[slot] = self.places.len() as u32;
            self.places.push([UNPLACED; 64]);
        }
        let place = self.owners.len() as u32;
        self.places[self.rows[slot] as usize][bit as usize] = place;
        self.owners.push((slot as u32, bit));
        place
    }
}

/// One state, both packed and unpacked. Going to a similar state costs only the bits that differ.
pub(super) struct WorkingState {
    slots: Vec<u64>,
    words: Vec<u32>,
}

impl WorkingState {
    pub(super) fn new(packing: &Packing) -> WorkingState {
        let mut slots = unshared_vec();
        slots.resize(packing.slots(), 0);
        WorkingState { slots, words: unshared_vec() }
    }

    #[inline]
    pub(super) fn get(&self, slot: usize) -> u64 {
        self.slots[slot]
    }

    #[inline]
    pub(super) fn packed(&self) -> &[u32] {
        trimmed(&self.words)
    }

    #[inline]
    pub(super) fn set(
        &mut self,
        tables: &mut Lease<'_, '_>,
        slot: usize,
        value: u64,
    ) -> Result<(), Interrupt> {
        while self.slots[slot] != value {
            let bit = (self.slots[slot] ^ value).trailing_zeros();
            let mut place = tables.packing.place(slot, bit);
            if place as usize / 32 >= self.words.len() || place == UNPLACED {
                place = self.make_room(tables, slot, bit)?;
            }
            self.words[place as usize / 32] ^= 1 << (place % 32);
            self.slots[slot] ^= 1 << bit;
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, tables: &mut Lease, slot: usize, bit: u32) -> Result<u32, Interrupt> {
        let place = match tables.packing.place(slot, bit) {
            UNPLACED => tables.grow()?.packing.add_place(slot, bit),
            place => place,
        };
        self.words.resize(self.words.len().max(place as usize / 32 + 1), 0);
        Ok(place)
    }

    pub(super) fn load(&mut self, packing: &Packing, packed: &[u32]) {
        if self.words.len() < packed.len() {
            self.words.resize(packed.len(), 0);
        }
        for (index, word) in self.words.iter_mut().enumerate() {
            let wanted = packed.get(index).copied().unwrap_or(0);
            let mut differing = std::mem::replace(word, wanted) ^ wanted;
            while differing != 0 {
                let (slot, bit) = packing.owners[index * 32 + differing.trailing_zeros() as usize];
                self.slots[slot as usize] ^= 1 << bit;
                differing &= differing - 1;
            }
        }
    }
}

/// Without its trailing zeros, a state reads the same however wide states have since become.
#[inline]
pub(super) fn trimmed(words: &[u32]) -> &[u32] {
    &words[..words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)]
}

/// A cell's slot holds its distance from its initial value, small in either direction.
#[inline]
pub(super) fn encode(value: i64, initial: i64) -> u64 {
    let distance = value.wrapping_sub(initial);
    (distance << 1 ^ distance >> 63) as u64
}

#[inline]
pub(super) fn decode(slot: u64, initial: i64) -> i64 {
    initial.wrapping_add((slot >> 1) as i64 ^ -((slot & 1) as i64))
}
