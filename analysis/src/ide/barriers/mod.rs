//! The fix for races: barriers at the fewest places, written in each file's own way.

mod insertion;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::Race;
use crate::races::place_barriers;
use crate::{Analysis, FileId, Language, Span, TextEdit, Unit};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BarrierFix {
    pub edits: Vec<TextEdit>,
    pub barriers: usize,
    /// False if the search for the fewest barriers met its limit.
    pub fewest: bool,
    /// The writes for which no place for a barrier was found.
    pub unfixed: Vec<Span>,
}

/// How one file spells a full barrier.
struct Fence {
    /// An expression, without a semicolon.
    call: String,
    /// The include or import that `call` needs, if the file lacks it.
    prelude: Option<TextEdit>,
}

impl Analysis {
    /// The fewest barriers that clear `races`, which come from `unit`'s present diagnostics.
    pub fn barrier_fix(&self, unit: Unit, races: &[Race]) -> BarrierFix {
        let check = self.check(unit);
        let pairs = races.iter().flat_map(|race| race.pairs.iter().copied());
        let placement = place_barriers(check, pairs, |file| !self.files[file].is_built_in());

        let mut fences = BTreeMap::new();
        let mut edits = Vec::new();
        for &gap in &placement.gaps {
            let file = gap.span.file;
            let fence = fences.entry(file).or_insert_with(|| self.fence(file));
            edits.extend(fence.prelude.take());
            edits.extend(insertion::insert(&self.files[file], gap, &fence.call));
        }
        BarrierFix {
            edits,
            barriers: placement.gaps.len(),
            fewest: placement.is_fewest,
            unfixed: placement.unfixed.iter().map(|&site| check.program.span(site)).collect(),
        }
    }

    fn fence(&self, file: FileId) -> Fence {
        match self.files[file].language() {
            Language::Orf => Fence { call: "barrier()".to_owned(), prelude: None },
            Language::C | Language::Cpp | Language::Rust => todo!(),
        }
    }
}
