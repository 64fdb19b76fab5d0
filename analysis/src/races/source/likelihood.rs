//! Whether two sides look as if they were written to meet. In a large program, busy cells and long
//! paths close many cycles by chance, while the accesses of a handshake stand close together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::accesses::{Accesses, Kind};
use super::sides::Side;
use super::walk::Position;
use crate::ir::{Site, VariableId};
use crate::races::Check;

/// The most accesses between the two of one side.
const MAX_DISTANCE: u16 = 8;
/// Each place that writes either cell costs one. These figures are fitted to `tests/corpus`.
const MAX_COST: usize = 23;
/// Where the load is the store's very next access, even the busiest cells cost no more.
const MAX_COST_OF_PLACES: usize = 13;
const COST_OF_A_CALL: usize = 2;
const COST_OF_AN_ACCESS: usize = 3;
const COST_OF_A_NEXT_ROUND: usize = 3;
/// Cells that are written in more places than this are a container's, and no handshake's alone.
const MAX_PLACES_OF_FLAGS: usize = 6;

/// What a side may cost, and still be part of a cycle that is worth a warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Allowance {
    /// If no access and no turn of a loop comes between its two.
    near: usize,
    far: usize,
}

impl Allowance {
    pub(super) const ANY: Allowance = Allowance { near: usize::MAX, far: usize::MAX };

    /// Whether no side that goes on from `at` is within it.
    pub(super) fn is_spent(self, check: &Check, at: &Position) -> bool {
        // The calls that it is inside may yet return, and then cost nothing.
        at.distance > MAX_DISTANCE || cost(check, at, &[]) > self.at(at)
    }

    /// Whether a side that ends inside the call at `at` can be within it.
    pub(super) fn covers_call(self, check: &Check, at: &Position) -> bool {
        cost(check, at, at.route.entered.iter().chain([&at.site])) <= self.at(at)
    }

    fn at(self, at: &Position) -> usize {
        if at.distance == 0 && !at.has_wrapped { self.near } else { self.far }
    }
}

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

    /// For a side that stores to `stored` and loads `loaded`.
    pub(super) fn allowance(&mut self, stored: VariableId, loaded: VariableId) -> Allowance {
        let places = self.places(stored) + self.places(loaded);
        let near = MAX_COST - places.min(MAX_COST_OF_PLACES);
        Allowance { near, far: MAX_COST.saturating_sub(places) }
    }

    /// What `side` leaves for the other side, unless it costs too much by itself.
    pub(super) fn rest(&mut self, side: &Side) -> Option<Allowance> {
        let whole = self.allowance(side.first.cell, side.second.cell).at(&side.at);
        let rest = whole.checked_sub(cost(self.check, &side.at, side.calls_of_second()))?;
        Some(Allowance { near: rest, far: rest })
    }

    pub(super) fn is_far_fetched(&mut self, side: &Side, other: &Side) -> bool {
        let places = self.places(side.first.cell) + self.places(side.second.cell);
        let length = cost(self.check, &other.at, other.calls_of_second());
        self.rest(side).is_none_or(|rest| length > rest.far)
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
}

/// The cost of the way to `at`, counting these of the calls that it is inside.
fn cost<'a>(check: &Check, at: &'a Position, entered: impl IntoIterator<Item = &'a Site>) -> usize {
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
    COST_OF_A_CALL * at.route.left.iter().chain(entered).filter(does_more).count()
        + COST_OF_AN_ACCESS * usize::from(at.distance)
        + COST_OF_A_NEXT_ROUND * usize::from(at.has_wrapped)
}
