//! The search's extension point: an automaton that watches each move and has a state of its own.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Move;

/// The search interns states and remembers transitions, so each is computed once.
pub(crate) trait Monitor: Sync {
    type State: Eq + Hash + Send + Sync;

    fn view(&self) -> View;

    fn start(&self) -> Self::State;

    /// Pushes each state that may follow. Several are a guess. None cuts the execution, which is
    /// sound only if it would do so in every order of moves that the view allows.
    fn step(&self, state: &Self::State, step: &Move, next: &mut Vec<Self::State>);

    /// Numbers what reaching `state` shows. The execution is followed no further.
    fn finding(&self, state: &Self::State) -> Option<u32>;

    /// False if exchanging identical threads leaves `state` as it is.
    fn tells_threads_apart(&self, state: &Self::State) -> bool;

    /// The state in which each of two identical threads has done what the other did. `None` keeps
    /// the search from exchanging them.
    fn exchanged(&self, state: &Self::State, twins: Twins) -> Option<Self::State>;

    /// The bytes that `state` holds on the heap, for the memory limit.
    fn heap_size(&self, state: &Self::State) -> usize;
}

/// Two threads that run the same code on the same machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Twins(pub(crate) usize, pub(crate) usize);

impl Twins {
    /// The thread that takes the place of `thread` when the two are exchanged.
    pub(crate) fn other(self, thread: usize) -> usize {
        match self {
            Twins(first, second) if thread == first => second,
            Twins(first, second) if thread == second => first,
            _ => thread,
        }
    }
}

/// What a monitor's findings depend on, and so which executions the search may leave out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    /// The causal order of accesses. It sees no invocations, and only those responses that follow
    /// a write with no sync between.
    Accesses,
    /// The causal order, with every invocation and response.
    Operations,
    /// Which responses come before which invocations. An earlier response must never hide a
    /// finding: so it is with linearizability. It need not be shown accesses.
    RealTime,
    /// Anything. The search tries every interleaving.
    Interleavings,
}

/// A monitor's states and transitions, by number.
pub(super) trait Watcher: Send + Sync {
    fn view(&self) -> View;
    fn status(&self, state: u32) -> Status;
    fn known_step(&self, state: u32, step: &Move) -> Option<&[u32]>;
    fn learn_step(&mut self, state: u32, step: &Move);
    fn known_exchange(&self, state: u32, twins: Twins) -> Option<Option<u32>>;
    fn learn_exchange(&mut self, state: u32, twins: Twins);
    fn bytes(&self) -> usize;
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Status {
    pub(super) finding: Option<u32>,
    pub(super) tells_threads_apart: bool,
}

pub(super) struct Memoized<'m, M: Monitor> {
    monitor: &'m M,
    states: Vec<(Arc<M::State>, Status)>,
    state_ids: FxHashMap<Arc<M::State>, u32>,
    move_ids: FxHashMap<Move, u32>,
    steps: FxHashMap<(u32, u32), SmallVec<[u32; 4]>>,
    exchanges: FxHashMap<(u32, Twins), Option<u32>>,
    bytes: usize,
}

impl<'m, M: Monitor> Memoized<'m, M> {
    /// Its start is state 0.
    pub(super) fn new(monitor: &'m M) -> Self {
        let mut memoized = Memoized {
            monitor,
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            move_ids: FxHashMap::default(),
            steps: FxHashMap::default(),
            exchanges: FxHashMap::default(),
            bytes: 0,
        };
        memoized.intern(monitor.start());
        memoized
    }

    fn intern(&mut self, state: M::State) -> u32 {
        if let Some(&id) = self.state_ids.get(&state) {
            return id;
        }
        let id = self.states.len() as u32;
        let status = Status {
            finding: self.monitor.finding(&state),
            tells_threads_apart: self.monitor.tells_threads_apart(&state),
        };
        self.bytes += 128 + size_of::<M::State>() + self.monitor.heap_size(&state);
        let state = Arc::new(state);
        self.states.push((state.clone(), status));
        self.state_ids.insert(state, id);
        id
    }
}

impl<M: Monitor> Watcher for Memoized<'_, M> {
    fn view(&self) -> View {
        self.monitor.view()
    }

    fn status(&self, state: u32) -> Status {
        self.states[state as usize].1
    }

    fn known_step(&self, state: u32, step: &Move) -> Option<&[u32]> {
        self.steps.get(&(state, *self.move_ids.get(step)?)).map(|next| next.as_slice())
    }

    fn learn_step(&mut self, state: u32, step: &Move) {
        let move_id = self.move_ids.get(step).copied().unwrap_or_else(|| {
            let id = self.move_ids.len() as u32;
            self.bytes += 3 * size_of::<Move>() + size_of_val(step.event.parts());
            self.move_ids.insert(step.clone(), id);
            id
        });
        let mut next = Vec::new();
        self.monitor.step(&self.states[state as usize].0, step, &mut next);
        let next = next.into_iter().map(|state| self.intern(state)).collect();
        self.bytes += 112;
        self.steps.insert((state, move_id), next);
    }

    fn known_exchange(&self, state: u32, twins: Twins) -> Option<Option<u32>> {
        self.exchanges.get(&(state, twins)).copied()
    }

    fn learn_exchange(&mut self, state: u32, twins: Twins) {
        let exchanged = self.monitor.exchanged(&self.states[state as usize].0, twins);
        let exchanged = exchanged.map(|state| self.intern(state));
        self.bytes += 112;
        self.exchanges.insert((state, twins), exchanged);
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}
