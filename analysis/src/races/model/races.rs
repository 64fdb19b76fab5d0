//! The candidate pairs whose cycle other threads could close.

use std::cell::OnceCell;

use smallvec::SmallVec;

use crate::ir::{FunctionId, Pair, Site};
use crate::races::cells::{CellId, Cells};
use crate::races::chains::{Chain, Chains};
use crate::races::check::Check;
use crate::races::flow::Point;
use crate::races::pending::Candidate;
use crate::races::runners::Runners;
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

pub(super) struct Finder<'a> {
    check: &'a Check,
    cells: &'a Cells,
    runners: &'a Runners,
    chains: Chains<'a>,
    delayers: Vec<Delayers>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(check: &'a Check, cells: &'a Cells, runners: &'a Runners) -> Finder<'a> {
        let chains = Chains::new(cells, runners);
        Finder { check, cells, runners, chains, delayers: delayers(check, runners) }
    }

    /// The races whose write `keep_write` accepts, sorted by pair.
    pub(super) fn races(
        &mut self,
        model: MemoryModel,
        keep_write: impl Fn(Site) -> bool,
    ) -> Vec<ModelRace> {
        let Finder { check, cells, runners, .. } = *self;
        let is_early = |point: &Point| point.before.unsynced && point.effect.overtakes(model);
        let buffered =
            Footprints::new(check, |site| cells.touched(check, site, Point::leaves_write));
        let early = Footprints::new(check, |site| cells.touched(check, site, is_early));
        let is_run = |id: &FunctionId| !self.delayers[id.index()].is_empty();
        let run: Vec<FunctionId> = check.bottom_up.iter().copied().filter(is_run).collect();
        let mut found = Vec::new();
        check.candidates(
            model,
            run,
            |site| keep_write(site) && !buffered.of(runners, site).is_empty(),
            |site| !early.of(runners, site).is_empty(),
            |candidate| {
                let writes = buffered.of(runners, candidate.pair.write);
                for overtaking in early.of(runners, candidate.pair.overtaker) {
                    let mut writes = writes.iter().filter(|write| write.class == overtaking.class);
                    if let Some(race) =
                        writes.find_map(|write| self.race(candidate, write.cell, overtaking))
                    {
                        return found.push(race);
                    }
                }
            },
        );
        found.sort_by_key(|race| race.pair);
        found.dedup_by_key(|race| race.pair);
        found
    }

    fn race(
        &mut self,
        candidate: Candidate,
        buffered: CellId,
        access: &Access,
    ) -> Option<ModelRace> {
        let Access { cell: overtaking, writes: by_write, .. } = *access;
        // A thread reads its own buffered write back, and flushes one cell in order.
        if buffered == overtaking && !self.cells.cell(buffered).is_many {
            return None;
        }
        self.delayers[candidate.meeting.write.function.index()].iter().find_map(|&runner| {
            let chain = self.chains.find(runner, (overtaking, by_write), buffered)?;
            let delaying = runner.map(|runner| self.runners.all[runner as usize].function);
            Some(ModelRace {
                pair: candidate.pair,
                buffered,
                overtaking,
                by_write,
                delaying,
                chain,
            })
        })
    }
}

fn delayers(check: &Check, runners: &Runners) -> Vec<Delayers> {
    let mut all = vec![Delayers::new(); check.program.functions.len()];
    for (index, runner) in runners.all.iter().enumerate() {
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

struct Access {
    cell: CellId,
    writes: bool,
    class: u32,
}

/// Each operation's accesses of one kind to contended cells, found on first use.
struct Footprints<'a, Touched> {
    check: &'a Check,
    touched: Touched,
    known: Vec<OnceCell<Box<[Access]>>>,
}

impl<'a, Touched: Fn(Site) -> Vec<(CellId, bool)>> Footprints<'a, Touched> {
    fn new(check: &'a Check, touched: Touched) -> Self {
        let known = std::iter::repeat_with(OnceCell::new).take(check.instr_count()).collect();
        Footprints { check, touched, known }
    }

    fn of(&self, runners: &Runners, site: Site) -> &[Access] {
        self.known[self.check.number(site)].get_or_init(|| {
            let access =
                |(cell, writes)| Some(Access { cell, writes, class: runners.class(cell)? });
            let mut accesses: Box<[Access]> =
                (self.touched)(site).into_iter().filter_map(access).collect();
            // Reads first, since they explain a race on either machine.
            accesses.sort_by_key(|access| access.writes);
            accesses
        })
    }
}
