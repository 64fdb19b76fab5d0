//! The fix for races: barriers at the fewest places, written in each file's own way.

mod c_idiom;
#[cfg(test)]
mod idiom_tests;
mod insertion;
mod rust_idiom;
#[cfg(test)]
mod tests;

use super::Race;
use crate::races::{GapSpan, place_barriers};
use crate::{Analysis, Language, Span, TextEdit, Unit};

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

        let mut edits = Vec::new();
        for &gap in &placement.gaps {
            let Fence { call, prelude } = self.fence(gap);
            edits.extend(prelude.filter(|prelude| !edits.contains(prelude)));
            edits.extend(insertion::insert(&self.files[gap.span.file], gap, &call));
        }
        BarrierFix {
            edits,
            barriers: placement.gaps.len(),
            fewest: placement.is_fewest,
            unfixed: placement.unfixed.iter().map(|&site| check.program.span(site)).collect(),
        }
    }

    fn fence(&self, gap: GapSpan) -> Fence {
        match self.files[gap.span.file].language() {
            Language::Orf => Fence { call: "barrier()".to_owned(), prelude: None },
            Language::C | Language::Cpp => self.c_fence(gap),
            Language::Rust => self.rust_fence(gap.span),
        }
    }
}
