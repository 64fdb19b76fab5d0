//! The candidate pairs whose cycle other threads could close.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{FunctionId, Pair, Site};
use crate::races::cells::{CellId, Cells};
use crate::races::chains::{Chain, Chains};
use crate::races::check::Check;
use crate::races::flow::Point;
use crate::settings::MemoryModel;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ModelRace {
    pub(crate) pair: Pair,
    pub(crate) buffered: CellId,
    pub(crate) overtaking: CellId,
    /// A write overtakes only on PSO.
    pub(crate) by_write: bool,
    /// What the thread that delays the write runs, unless many do.
    pub(crate) delaying: Option<FunctionId>,
    pub(crate) chain: Chain,
}

/// The runners that may delay a write in a function. `None` stands for many, and leaves none out.
type Delayers = SmallVec<[Option<u32>; MAX_DELAYERS]>;
const MAX_DELAYERS: usize = 4;

/// The races whose write `keep_write` accepts, sorted by pair.
pub(super) fn races(
    check: &Check,
    cells: &Cells,
    chains: &mut Chains,
    model: MemoryModel,
    keep_write: impl Fn(Site) -> bool,
) -> Vec<ModelRace> {
    let contended = chains.contended_cells();
    let is_early = |point: &Point| point.before.unsynced && point.effect.overtakes(model);
    let buffered = Footprints::new(check, cells, &contended, Point::leaves_write);
    let early = Footprints::new(check, cells, &contended, is_early);
    let delayers = delayers(check, chains);
    let mut found = Vec::new();
    check.candidates(
        model,
        check.bottom_up.iter().copied().filter(|id| !delayers[id.index()].is_empty()),
        |site| keep_write(site) && !buffered.of(site).is_empty(),
        |site| !early.of(site).is_empty(),
        |candidate| {
            let pair = candidate.pair;
            let delayers = &delayers[candidate.meeting.write.function.index()];
            let writes = buffered.of(pair.write);
            found.extend(early.of(pair.overtaker).iter().find_map(|&(overtaking, by_write)| {
                // A thread reads its own buffered write back, and flushes one cell in order.
                let apart = |cell: &CellId| *cell != overtaking || cells.cell(*cell).is_many;
                writes.iter().map(|&(cell, _)| cell).filter(apart).find_map(|buffered| {
                    delayers.iter().find_map(|&runner| {
                        let chain = chains.find(runner, (overtaking, by_write), buffered)?;
                        let delaying =
                            runner.map(|runner| chains.runners[runner as usize].function);
                        Some(ModelRace { pair, buffered, overtaking, by_write, delaying, chain })
                    })
                })
            }));
        },
    );
    found.sort_by_key(|race| race.pair);
    found.dedup_by_key(|race| race.pair);
    found
}

fn delayers(check: &Check, chains: &Chains) -> Vec<Delayers> {
    let mut all = vec![Delayers::new(); check.program.functions.len()];
    for (index, runner) in chains.runners.iter().enumerate() {
        all[runner.function.index()].push(Some(index as u32));
    }
    for &function in check.bottom_up.iter().rev() {
        let own = all[function.index()].clone();
        let calls = check.events(function).filter(|&site| !check.point(site).locked);
        for callee in calls.filter_map(|site| check.client_callee(site)) {
            let theirs = &mut all[callee.index()];
            theirs.extend_from_slice(&own);
            theirs.sort_unstable();
            theirs.dedup();
            if theirs.len() > MAX_DELAYERS || theirs.contains(&None) {
                *theirs = Delayers::from_slice(&[None]);
            }
        }
    }
    all
}

type Footprint = Rc<[(CellId, bool)]>;

/// The contended cells of each operation's accesses of one kind.
struct Footprints<'a, Select> {
    check: &'a Check,
    cells: &'a Cells,
    contended: &'a [bool],
    select: Select,
    known: RefCell<FxHashMap<Site, Footprint>>,
}

impl<'a, Select: Fn(&Point) -> bool> Footprints<'a, Select> {
    fn new(check: &'a Check, cells: &'a Cells, contended: &'a [bool], select: Select) -> Self {
        Footprints { check, cells, contended, select, known: RefCell::default() }
    }

    fn of(&self, site: Site) -> Footprint {
        let touched = || {
            let mut touched = self.cells.touched(self.check, site, &self.select);
            touched.retain(|(cell, _)| self.contended[cell.index()]);
            // Reads first, since they explain a race on either machine.
            touched.sort_by_key(|&(_, writes)| writes);
            touched.into()
        };
        self.known.borrow_mut().entry(site).or_insert_with(touched).clone()
    }
}
