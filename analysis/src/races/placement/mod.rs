//! The fewest barriers that cut every path from a write to what overtakes it.
//!
//! There are too many paths to list. So this keeps a few, picks the fewest gaps that cut those,
//! and looks for paths that are still open, until there are none.

mod hitting_set;
mod paths;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::check::Check;
use crate::ir::{Gap, Pair, Site};
use crate::text::{FileId, Span};
use paths::PathFinder;

/// After this many rounds, barriers are only added, which is sure to end.
const EXACT_ROUNDS: usize = 60;

/// A place in the text. Several gaps of the program can share one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GapSpan {
    pub(crate) span: Span,
    pub(crate) gap: Gap,
}

#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) gaps: Vec<GapSpan>,
    pub(crate) is_fewest: bool,
    /// The writes that have a path with no gap on it.
    pub(crate) unfixed: Vec<Site>,
}

pub(crate) fn place_barriers(
    check: &Check,
    pairs: impl IntoIterator<Item = Pair>,
    is_editable: impl Fn(FileId) -> bool,
) -> Placement {
    let mut overtakers: BTreeMap<Site, FxHashSet<Site>> = BTreeMap::new();
    for pair in pairs {
        overtakers.entry(pair.write).or_default().insert(pair.overtaker);
    }
    let mut finder = PathFinder::new(check, &is_editable);
    let mut paths: Vec<Vec<usize>> = Vec::new();
    let mut chosen: Vec<usize> = Vec::new();
    let mut placement = Placement { gaps: Vec::new(), is_fewest: true, unfixed: Vec::new() };
    for round in 0.. {
        finder.block(&chosen);
        let known = paths.len();
        let mut gave_up = false;
        for (&write, targets) in &mut overtakers {
            for (overtaker, path) in finder.open_paths(write, targets) {
                if path.is_empty() {
                    targets.remove(&overtaker);
                    placement.unfixed.push(write);
                    gave_up = true;
                } else {
                    paths.push(path);
                }
            }
        }
        if paths.len() == known && !gave_up {
            break;
        }
        let is_exact = round < EXACT_ROUNDS;
        let cover = hitting_set::solve(&paths[if is_exact { 0 } else { known }..], finder.costs());
        placement.is_fewest = is_exact && cover.is_smallest;
        if is_exact {
            chosen.clear();
        }
        chosen.extend(cover.elements);
    }
    placement.unfixed.sort_unstable();
    placement.unfixed.dedup();
    placement.gaps = chosen.into_iter().map(|gap| finder.gap(gap)).collect();
    placement.gaps.sort_by_key(|gap| gap.span.order());
    placement
}
