//! Whether two sides look as if they were written to meet. In a large program, busy cells and long
//! paths close many cycles by chance, while the accesses of a handshake stand close together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::accesses::{Accesses, Kind};
use super::sides::Side;
use crate::ir::{Site, VariableId};
use crate::races::Check;

/// The most accesses between the two of one side.
pub(super) const MAX_DISTANCE: u16 = 8;
/// Each place that writes either cell costs one. These figures are fitted to `tests/corpus`.
const MAX_COST: usize = 23;
/// Where the load is the store's very next access, even the busiest cells cost no more.
const MAX_COST_OF_PLACES: usize = 13;
const COST_OF_A_CALL: usize = 2;
const COST_OF_AN_ACCESS: usize = 3;
const COST_OF_A_NEXT_ROUND: usize = 3;
/// Cells that are written in more places than this are a container's, and no handshake's alone.
const MAX_PLACES_OF_FLAGS: usize = 6;

pub(super) struct Likelihood<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    /// How many places in the source write each cell.
    places: FxHashMap<VariableId, usize>,
}

impl<'a> Likelihood<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Likelihood<'a> {
        Likelihood { check, all, places: FxHashMap::default() }
    }

    pub(super) fn is_far_fetched(&mut self, side: &Side, other: &Side) -> bool {
        let places = self.places(side.first.cell) + self.places(side.second.cell);
        let length = self.cost(side) + self.cost(other);
        let is_next = side.at.distance == 0 && !side.at.has_wrapped;
        let crowding = if is_next { places.min(MAX_COST_OF_PLACES) } else { places };
        length > 0 && length + crowding > MAX_COST
            || places > MAX_PLACES_OF_FLAGS && (self.runs_alone(side) || self.runs_alone(other))
    }

    /// Whether the side's store is part of an operation that by custom has the container to itself.
    fn runs_alone(&self, side: &Side) -> bool {
        const WORDS: [&str; 7] = ["operator=", "assign", "clear", "copy", "move", "swap", "unsafe"];
        let is_named_so = |site: &Site| {
            self.check.program[site.function].name.split([':', '_']).any(|it| WORDS.contains(&it))
        };
        side.first.kind == Kind::Store && side.path_of_first().iter().any(is_named_so)
    }

    fn places(&mut self, cell: VariableId) -> usize {
        *self.places.entry(cell).or_insert_with(|| {
            let spans = self.all.writes(cell).map(|write| self.check.program.span(write.site));
            spans.collect::<FxHashSet<_>>().len()
        })
    }

    fn cost(&self, side: &Side) -> usize {
        let check = self.check;
        // A wrapper of one access or call adds nothing to what a reader must follow.
        let does_more = |&&call: &&Site| {
            check.callee(call).is_some_and(|callee| {
                let acts = |&site: &Site| {
                    let effect = check.point(site).effect;
                    check.callee(site).is_none() || effect.starts_plain || effect.syncs
                };
                check.events(callee).filter(acts).nth(1).is_some()
            })
        };
        let calls = side.at.route.left.iter().chain(&side.at.route.entered);
        COST_OF_A_CALL * calls.filter(does_more).count()
            + COST_OF_AN_ACCESS * usize::from(side.at.distance)
            + COST_OF_A_NEXT_ROUND * usize::from(side.at.has_wrapped)
    }
}
