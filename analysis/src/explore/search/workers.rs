//! Expands a batch on all cores. The pool is the search's own, so that no analysis waits for it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::batch::{Output, States};
use super::expand::Workspace;
use super::tables::{Interrupt, Lease, Tables};
use crate::explore::Limit;

/// Expressions are evaluated by recursion, as deep as the front ends let them nest.
const STACK_SIZE: usize = 64 << 20;

pub(super) struct Workers {
    pub(super) jobs: usize,
    /// `None` inside for one job, or if the system gives no threads.
    pool: OnceLock<Option<Arc<ThreadPool>>>,
    /// Each is made by its worker, whose allocations lie apart from the others'.
    workspaces: Vec<Option<Workspace>>,
    spare: Vec<Output>,
}

impl Workers {
    pub(super) fn new(jobs: usize) -> Workers {
        let jobs = jobs.clamp(1, super::BATCH);
        Workers { jobs, pool: OnceLock::new(), workspaces: Vec::new(), spare: Vec::new() }
    }

    pub(super) fn started_pool(&self) -> Option<Arc<ThreadPool>> {
        self.pool.get()?.clone()
    }

    /// Keeps emptied outputs for their buffers.
    pub(super) fn recycle(&mut self, mut outputs: Vec<Output>) {
        self.spare.append(&mut outputs);
    }

    /// Runs `lead` on the calling thread, and `help` on each of the others, if there are any.
    pub(super) fn run(
        &mut self,
        tables: &Tables<'_>,
        lead: impl FnOnce(&mut Workspace),
        help: impl Fn(&mut Workspace) + Sync,
    ) {
        self.workspaces.resize_with(self.jobs, || None);
        let new = || Workspace::new(tables);
        let (own, others) = self.workspaces.split_first_mut().expect("there is a job");
        let builder = ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(STACK_SIZE);
        let builder = || builder.build().ok().map(Arc::new);
        match self.pool.get_or_init(|| if others.is_empty() { None } else { builder() }) {
            None => lead(own.get_or_insert_with(new)),
            Some(pool) => pool.in_place_scope(|scope| {
                for workspace in others {
                    scope.spawn(|_| help(workspace.get_or_insert_with(new)));
                }
                lead(own.get_or_insert_with(new));
            }),
        }
    }

    /// Runs `lead` on the calling thread, and `other` beside it if there is a second job.
    pub(super) fn join<A: Send, B: Send>(
        &self,
        lead: impl FnOnce() -> A + Send,
        other: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.started_pool() {
            Some(pool) => pool.join(lead, other),
            None => (lead(), other()),
        }
    }

    /// Gives an output for each chunk of `batch`, in order. The calling thread does `first`, and
    /// then joins in.
    pub(super) fn expand(
        &mut self,
        tables: &Tables<'_>,
        batch: &States,
        first: impl FnOnce() -> Result<(), Limit>,
    ) -> Result<Vec<Output>, Limit> {
        let chunks = 0..batch.len().div_ceil(tables.budget.chunk);
        let outputs: Vec<_> =
            chunks.map(|_| Mutex::new(self.spare.pop().unwrap_or_default())).collect();
        let (next, limit) = (AtomicUsize::new(0), OnceLock::new());
        let work = |workspace: &mut Workspace| {
            while limit.get().is_none() {
                let chunk = next.fetch_add(1, Ordering::Relaxed);
                let Some(Ok(mut output)) = outputs.get(chunk).map(Mutex::lock) else { break };
                // Moved out while it is filled, since neighbours would share cache lines.
                let mut filled = std::mem::take(&mut *output);
                if let Err(met) = expand_chunk(tables, workspace, batch, chunk, &mut filled) {
                    limit.get_or_init(|| met);
                }
                *output = filled;
            }
        };
        let lead = |workspace: &mut Workspace| match first() {
            Ok(()) => work(workspace),
            Err(met) => drop(limit.set(met)),
        };
        self.run(tables, lead, work);
        match limit.get() {
            Some(&limit) => Err(limit),
            None => Ok(outputs.into_iter().filter_map(|output| output.into_inner().ok()).collect()),
        }
    }
}

fn expand_chunk(
    tables: &Tables<'_>,
    workspace: &mut Workspace,
    batch: &States,
    chunk: usize,
    output: &mut Output,
) -> Result<(), Limit> {
    let mut expander = workspace.expander(Lease::Frozen(tables));
    let size = tables.budget.chunk;
    for index in chunk * size..batch.len().min((chunk + 1) * size) {
        let (entry, packed) = batch.get(index);
        let (successors, notes) = (output.successors.len(), output.notes.len());
        match expander.expand(entry.id, packed, entry.asleep, output) {
            Ok(()) => {}
            Err(Interrupt::Limit(limit)) => return Err(limit),
            Err(Interrupt::Missing) => {
                output.successors.truncate(successors);
                output.notes.truncate(notes);
                output.postponed.push(index);
            }
        }
    }
    Ok(())
}
