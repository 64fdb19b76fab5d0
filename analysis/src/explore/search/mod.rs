//! The breadth-first search over packed states.
//!
//! States are expanded in batches, by any number of workers, while the successors of the batch
//! before go into the store in a fixed order. So every count and every trace is the same whatever
//! the number of jobs.

mod automaton;
mod batch;
mod buffer;
mod expand;
mod finish;
mod hang;
mod index;
mod machine;
mod outcomes;
mod packing;
mod queue;
mod reduction;
mod store;
mod symmetry;
mod tables;
mod trail;
mod workers;

pub(crate) use batch::Note;
use batch::{Output, States};
use expand::{Expander, Workspace};
use queue::Queue;
use tables::{Interrupt, Lease, Tables};
use trail::Trail;
use workers::Workers;

use super::budget::release_free_memory;
use super::code::{Code, Rules};
use super::monitor::Watcher;
use super::{Budget, Limit, Move};

/// The chunks in a full batch, and the fewest that are worth sharing out.
const BATCH: usize = 64;
const SHARED_BATCH: usize = 4;
/// If one state in this many is postponed, they take about as long as storing the rest.
const MANY_POSTPONED: usize = 32;
/// Batches shrink if their successors take much more than this.
const BATCH_BYTES: usize = 2 << 20;
/// The least growth after which free memory goes back to the system.
const RELEASE_BYTES: usize = 4 << 20;

pub(crate) struct Search<'a> {
    tables: Tables<'a>,
    workspace: Workspace,
    workers: Workers,
    queue: Queue,
}

/// Whether a search may stop.
type Enough<'f> = dyn Fn(&Search) -> bool + Sync + 'f;

/// What one batch hands on to the next.
#[derive(Default)]
struct Flight {
    batch: States,
    /// Of the next batch.
    size: usize,
    /// The outputs that are not stored yet: the workers', and that for the states they postponed.
    shared: Vec<Output>,
    own: Output,
    /// The workers' outputs were stored while the tables grew, since that took long.
    stores_early: bool,
    /// What the search held when free memory last went back to the system.
    released_at: usize,
}

/// The way to a state.
pub(crate) struct Path {
    pub(crate) moves: Vec<Move>,
    /// For a hang, the threads that wait for ever.
    pub(crate) stuck: Vec<usize>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        code: &'a Code<'a>,
        rules: &dyn Fn(usize) -> Rules,
        watcher: Option<Box<dyn Watcher + 'a>>,
        budget: &'a Budget,
    ) -> Result<Search<'a>, Limit> {
        let tables = Tables::new(code, rules, watcher, budget)?;
        let (workspace, queue) = (Workspace::new(&tables), Queue::new(code));
        Ok(Search { tables, workspace, workers: Workers::new(budget.jobs), queue })
    }

    /// Searches to the end, or until `enough` says so. Gives the limit that it met, if any.
    pub(super) fn run(&mut self, enough: impl Fn(&Search) -> bool + Sync) -> Option<Limit> {
        match self.run_batches(&enough).and_then(|()| self.judge_suspects(&enough)) {
            Err(interrupt) => Some(interrupt.limit()),
            Ok(()) => self.queue.buffer_full.then_some(Limit::BufferLength),
        }
    }

    pub(super) fn states(&self) -> u64 {
        self.queue.store.len() as u64
    }

    /// All that it holds.
    pub(super) fn bytes(&self) -> usize {
        self.tables.bytes() + self.queue.bytes()
    }

    /// Leaves `bytes` of the memory limit to another search that is kept.
    pub(super) fn reserve(&mut self, bytes: usize) {
        self.tables.reserved = bytes;
    }

    pub(super) fn stored_bytes(&self) -> u64 {
        self.queue.store.bytes() as u64
    }

    /// Each fault, hang and finding of the monitor, with the first state that showed it.
    pub(super) fn findings(&self) -> &[(u32, Note)] {
        &self.queue.findings
    }

    /// Later states that showed the monitor's `finding` again, if only the first few.
    pub(super) fn repeats(&self, finding: u32) -> &[u32] {
        self.queue.repeats.get(&finding).map_or(&[], Vec::as_slice)
    }

    /// The way to state `id`, which showed `note`. It is found even when the budget is spent.
    pub(super) fn path(&mut self, id: u32, note: &Note) -> Path {
        let store = &self.queue.store;
        let mut ids: Vec<u32> =
            std::iter::successors(Some(id), |&id| (id != 0).then(|| store.parent(id))).collect();
        ids.reverse();
        let goal = if let Note::Fault(fault) = note { Some(*fault) } else { None };
        let mut expander = self.workspace.expander(Lease::Retracing(&self.tables));
        expander.trail = Some(Trail::new(self.tables.threads(), goal));
        expander.start().expect("the search started");
        let mut trail = expander.trail.take().expect("the trail is still there");
        for leg in ids.windows(2) {
            let (parent, child) = (store.packed(leg[0]), store.packed(leg[1]));
            expander.retrace(&mut trail, parent, child);
        }
        let stuck = if let Note::Hang(stuck) = note { &stuck[..] } else { &[] };
        let mut stuck: Vec<usize> = stuck.iter().map(|&slot| trail.threads[slot]).collect();
        stuck.sort_unstable();
        Path { moves: trail.moves, stuck }
    }

    fn expander(&mut self) -> Expander<'_, '_, 'a> {
        self.workspace.expander(Lease::Growing(&mut self.tables))
    }

    fn run_batches(&mut self, enough: &Enough<'_>) -> Result<(), Interrupt> {
        let chunk = self.tables.budget.chunk;
        let mut flight = Flight { size: BATCH * chunk, ..Flight::default() };
        let mut expander = self.expander();
        if expander.start()? {
            flight.own.push(0, expander.machine.state.packed(), 0);
        }
        while self.run_batch(&mut flight, enough)? {
            // From within the pool, it can take back work that no helper has woken up for. From
            // outside it would wait for them after each batch, which on a busy machine is long.
            if let Some(pool) = self.workers.started_pool() {
                return pool.install(|| {
                    while self.run_batch(&mut flight, enough)? {}
                    Ok(())
                });
            }
        }
        Ok(())
    }

    /// False if the search is over.
    fn run_batch(&mut self, flight: &mut Flight, enough: &Enough<'_>) -> Result<bool, Interrupt> {
        let Flight { batch, size, shared, own, stores_early, released_at } = flight;
        let budget = self.tables.budget;
        budget.check()?;
        if self.bytes() > *released_at + RELEASE_BYTES.max(budget.max_memory / 8) {
            *released_at = self.bytes();
            release_free_memory();
        }
        // A short queue waits for all that is under way. A long one overlaps it.
        let (least, mut under_way) = (SHARED_BATCH * budget.chunk, batch.len());
        if self.queue.waiting() < least.min(*size) {
            self.queue.absorb(budget, self.tables.room_for_queue(), shared, own)?;
            under_way = 0;
        }
        // A narrow frontier goes in two halves, so that one is expanded while the other is stored.
        let half = usize::midpoint(self.queue.waiting(), under_way).max(least);
        let count = if *stores_early { *size } else { half.min(*size) };
        if self.queue.waiting() == 0 || enough(self) {
            self.queue.absorb(budget, self.tables.room_for_queue(), shared, own)?;
            return Ok(false);
        }
        self.queue.take(count, batch);
        let postponed = self.expand_shared(batch, shared, own)?;
        let shared_bytes: usize = shared.iter().map(Output::bytes).sum();
        *stores_early = batch.len() >= least && postponed.len() * MANY_POSTPONED > batch.len();
        let early = stores_early.then_some(&mut shared[..]);
        self.expand_own(batch, &postponed, own, early)
            .inspect_err(|_| self.queue.absorb_notes(own))?;
        let bytes = shared_bytes + own.bytes();
        *size = (batch.len() * BATCH_BYTES / bytes.max(1)).clamp(1, BATCH * budget.chunk);
        Ok(true)
    }

    /// Stores the last batch's outputs, and puts the workers' for `batch` in their place. Gives the
    /// states that are left to expand.
    fn expand_shared(
        &mut self,
        batch: &States,
        shared: &mut Vec<Output>,
        own: &mut Output,
    ) -> Result<Vec<usize>, Limit> {
        let Search { tables, workers, queue, .. } = self;
        tables.other_bytes = queue.bytes() + batch.bytes();
        let mut absorb = || queue.absorb(tables.budget, tables.room_for_queue(), shared, own);
        if batch.len() < SHARED_BATCH * tables.budget.chunk {
            return absorb().map(|()| (0..batch.len()).collect());
        }
        let outputs = workers.expand(tables, batch, absorb)?;
        workers.recycle(std::mem::replace(shared, outputs));
        Ok(shared.iter().flat_map(|output| &output.postponed).copied().collect())
    }

    /// Expands the `postponed` states of `batch`, growing the tables. Meanwhile another job stores
    /// the `early` outputs.
    fn expand_own(
        &mut self,
        batch: &States,
        postponed: &[usize],
        own: &mut Output,
        early: Option<&mut [Output]>,
    ) -> Result<(), Interrupt> {
        let Search { tables, workspace, workers, queue } = self;
        tables.other_bytes = queue.bytes() + batch.bytes();
        let (budget, room) = (tables.budget, tables.room_for_queue());
        let mut expand = || {
            let mut expander = workspace.expander(Lease::Growing(tables));
            postponed.iter().try_for_each(|&index| {
                let (entry, packed) = batch.get(index);
                expander.expand(entry.id, packed, entry.asleep, own)
            })
        };
        let Some(early) = early else { return expand() };
        let store = || queue.absorb(budget, room, early, &mut Output::default());
        let (expanded, stored) = workers.join(expand, store);
        expanded.and(stored.map_err(Interrupt::from))
    }

    fn judge_suspects(&mut self, enough: &Enough<'_>) -> Result<(), Interrupt> {
        for id in std::mem::take(&mut self.queue.suspects) {
            let hangs = self.findings().iter().any(|(_, note)| matches!(note, Note::Hang(_)));
            if hangs || enough(self) {
                break;
            }
            let mut expander = self.workspace.expander(Lease::Growing(&mut self.tables));
            expander.machine.load(self.queue.store.packed(id));
            if let Some(note) = expander.check_hang(None)? {
                self.queue.note(id, note);
            }
        }
        Ok(())
    }
}
