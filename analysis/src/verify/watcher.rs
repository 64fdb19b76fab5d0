//! Runs a deterministic monitor that keeps tables of its own, and that may meet a limit.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::explore::{self, Budget, Code, Limit, Machine, Monitor, Move, Twins, View};

const SHORTENING_MEMORY: usize = 8 << 20;

pub(super) trait Watcher: Send {
    type State: Clone + Default + Eq + Hash + Send + Sync;

    fn view(&self) -> View;

    /// An error cuts this execution short, and the search goes on with the others.
    fn step(&mut self, state: &mut Self::State, step: &Move) -> Result<(), Limit>;

    fn finding(state: &Self::State) -> Option<u32>;

    fn tells_threads_apart(_state: &Self::State) -> bool {
        true
    }

    fn exchanged(_state: &Self::State, _twins: Twins) -> Option<Self::State> {
        None
    }

    /// The bytes of a new state, and those that the tables have gained since the last one.
    fn new_bytes(&mut self, state: &Self::State) -> usize;
}

/// A finding and the moves that lead to it; or none, after a complete search.
pub(super) type Searched = Result<Option<(u32, Vec<Move>)>, Limit>;

pub(super) fn search<W: Watcher>(
    code: &Code<'_>,
    machine: Machine,
    watcher: &mut W,
    budget: &Budget,
) -> Searched {
    let mut run = |view: Option<View>, budget: &Budget| {
        let view = view.unwrap_or_else(|| watcher.view());
        let monitor = Shared { view, inner: Mutex::new((&mut *watcher, None)) };
        let watched = explore::watch(code, machine, &monitor, 1, budget);
        match (watched.found.into_iter().next(), watched.limit.or(monitor.lock().1)) {
            (None, Some(limit)) => Err(limit),
            (found, _) => Ok(found),
        }
    };
    let Some(found) = run(None, budget)? else { return Ok(None) };
    // A reduced search takes steps that the finding does not need. A full one, if it gets there
    // soon, takes the fewest.
    let max_memory = budget.max_memory.min(SHORTENING_MEMORY);
    let shortest =
        run(Some(View::Interleavings), &Budget { jobs: 1, max_memory, ..budget.clone() });
    Ok(shortest.ok().flatten().or(Some(found)))
}

struct Shared<'w, W> {
    view: View,
    /// The watcher, and the first limit that it met.
    inner: Mutex<(&'w mut W, Option<Limit>)>,
}

impl<'w, W> Shared<'w, W> {
    fn lock(&self) -> MutexGuard<'_, (&'w mut W, Option<Limit>)> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<W: Watcher> Monitor for Shared<'_, W> {
    type State = W::State;

    fn view(&self) -> View {
        self.view
    }

    fn start(&self) -> W::State {
        W::State::default()
    }

    fn step(&self, state: &W::State, step: &Move, next: &mut Vec<W::State>) {
        let (watcher, first_limit) = &mut *self.lock();
        let mut state = state.clone();
        match watcher.step(&mut state, step) {
            Ok(()) => next.push(state),
            Err(limit) => *first_limit = first_limit.or(Some(limit)),
        }
    }

    fn finding(&self, state: &W::State) -> Option<u32> {
        W::finding(state)
    }

    fn tells_threads_apart(&self, state: &W::State) -> bool {
        W::tells_threads_apart(state)
    }

    fn exchanged(&self, state: &W::State, twins: Twins) -> Option<W::State> {
        W::exchanged(state, twins)
    }

    fn heap_size(&self, state: &W::State) -> usize {
        self.lock().0.new_bytes(state)
    }
}
