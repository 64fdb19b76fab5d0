//! The steps that a packed state allows, and what each does to it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::automaton::{ABSORBED, Access, CHOICES_AT_ONCE, Edge, Readiness, ThreadState};
use super::packing::{WorkingState, decode, encode};
use super::tables::{Interrupt, Lease};
use crate::explore::code::{Action, Bound, HISTORY};
use crate::explore::{Cell, Event, Limit, Move, View};

/// The machine in one state.
pub(super) struct Running<'w, 't, 'a> {
    pub(super) tables: Lease<'t, 'a>,
    pub(super) state: &'w mut WorkingState,
    /// The paths through `locked` blocks that transitions refer to.
    pub(super) blocks: &'w mut Vec<Block>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Transition {
    pub(super) thread: usize,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) sticky: bool,
    pub(super) kind: Kind,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    /// The thread's action, with the value that it read or chose, and what it put in memory.
    Act {
        input: i64,
        store: Option<(Cell, i64)>,
    },
    Flush(Cell, i64),
    /// An index into [`Running::blocks`].
    Block(usize),
}

/// One way through a `locked` block.
#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    /// The thread's state before each action, and the input of that action.
    path: SmallVec<[(u32, i64); 6]>,
    stores: SmallVec<[(Cell, i64); 2]>,
    /// It failed or was dropped inside, so no other thread may see its stores.
    aborted: bool,
}

impl Running<'_, '_, '_> {
    #[inline]
    pub(super) fn id(&self, thread: usize) -> u32 {
        self.state.get(thread) as u32
    }

    #[inline]
    pub(super) fn thread(&self, thread: usize) -> &ThreadState {
        self.tables.state(thread, self.id(thread))
    }

    #[inline]
    pub(super) fn monitor(&self) -> u32 {
        self.id(self.tables.threads())
    }

    #[inline]
    pub(super) fn set_id(&mut self, slot: usize, id: u32) -> Result<(), Interrupt> {
        self.state.set(&mut self.tables, slot, id.into())
    }

    pub(super) fn load(&mut self, packed: &[u32]) {
        self.state.load(&self.tables.packing, packed);
    }

    #[inline]
    pub(super) fn memory(&self, cell: Cell) -> i64 {
        let slot = self.state.get(self.tables.threads() + 1 + cell.index());
        decode(slot, self.tables.code.layout.initial(cell))
    }

    /// Adds the ways in which `thread`, in state `from`, can do its next action.
    #[inline]
    pub(super) fn acts(
        &mut self,
        thread: usize,
        from: u32,
        out: &mut Vec<Transition>,
    ) -> Result<Access, Interrupt> {
        let state = self.tables.state(thread, from);
        if state.readiness != Readiness::Ready {
            return Ok(Access::default());
        }
        let mut access = state.access;
        let (input, store) = match state.action {
            Action::Lock => return self.enter_block(thread, from, out),
            Action::Choose(low, high) => {
                for input in low..high.min(low.saturating_add(CHOICES_AT_ONCE + 1)) {
                    out.push(self.act(thread, from, input, None)?);
                }
                return Ok(access);
            }
            Action::Read(cell) => (state.forwarded.unwrap_or_else(|| self.memory(cell)), None),
            Action::Write(cell, value) => {
                let seen = || state.forwarded.unwrap_or_else(|| self.memory(cell));
                (if state.sole_writer && seen() == value { ABSORBED } else { 0 }, None)
            }
            Action::Store(cell, value) => (0, Some((cell, value))),
            Action::Update(cell, modify) => {
                let found = self.memory(cell);
                (found, modify.stores(found).map(|value| (cell, value)))
            }
            _ => {
                access = self.boundary_access(&state.action);
                (0, None)
            }
        };
        if access.writes & !HISTORY != 0 && store.is_none_or(|store| self.is_silent(store)) {
            access = Access { reads: access.writes, writes: 0 };
        }
        out.push(self.act(thread, from, input, store)?);
        Ok(access)
    }

    /// Adds the flushes that `thread` can do in state `from`.
    #[inline]
    pub(super) fn flushes(
        &mut self,
        thread: usize,
        from: u32,
        out: &mut Vec<Transition>,
    ) -> Result<Access, Interrupt> {
        let mut access = Access::default();
        for index in 0..self.tables.state(thread, from).flushes.len() {
            let flush = self.tables.state(thread, from).flushes[index];
            self.note_store(&mut access, (flush.cell, flush.value));
            out.push(self.flush(thread, from, index)?);
        }
        Ok(access)
    }

    #[inline]
    pub(super) fn flush(
        &mut self,
        thread: usize,
        from: u32,
        index: usize,
    ) -> Result<Transition, Interrupt> {
        let flush = self.tables.state(thread, from).flushes[index];
        let to = self.tables.flush(thread, from, index)?;
        Ok(Transition {
            thread,
            from,
            to,
            sticky: false,
            kind: Kind::Flush(flush.cell, flush.value),
        })
    }

    #[inline]
    fn act(
        &mut self,
        thread: usize,
        from: u32,
        input: i64,
        store: Option<(Cell, i64)>,
    ) -> Result<Transition, Interrupt> {
        let Edge { to, sticky } = self.tables.edge(thread, from, input)?;
        Ok(Transition { thread, from, to, sticky, kind: Kind::Act { input, store } })
    }

    /// An invocation must not be moved before another thread's response, though the reverse is fine.
    pub(super) fn boundary_access(&self, action: &Action) -> Access {
        match action {
            _ if self.tables.view != Some(View::RealTime) => Access::default(),
            Action::Invoke(_) => Access { reads: 0, writes: HISTORY },
            Action::Respond { .. } => Access { reads: HISTORY, writes: 0 },
            _ => Access::default(),
        }
    }

    /// A store of the value that is there already commutes with reads, unless a monitor watches.
    fn is_silent(&self, (cell, value): (Cell, i64)) -> bool {
        !self.tables.watches_accesses() && self.memory(cell) == value
    }

    fn note_store(&self, access: &mut Access, store: (Cell, i64)) {
        let set = if self.is_silent(store) { &mut access.reads } else { &mut access.writes };
        *set |= self.tables.code.layout.set_of(store.0);
    }

    /// Follows every path through a `locked` block. One that spins for ever is no transition.
    fn enter_block(
        &mut self,
        thread: usize,
        from: u32,
        out: &mut Vec<Transition>,
    ) -> Result<Access, Interrupt> {
        let mut access = Access::default();
        let mut seen = FxHashSet::default();
        let mut pending: SmallVec<[_; 1]> = [(from, 0, false, Block::default())].into();
        let mut work = 0;
        while let Some((at, input, mut sticky, mut block)) = pending.pop() {
            let edge = self.tables.edge(thread, at, input)?;
            block.path.push((at, input));
            sticky |= edge.sticky;
            block.aborted = self.tables.state(thread, at).action != Action::Unlock;
            let action = &self.tables.state(thread, edge.to).action;
            if !block.aborted || action.aborts() {
                let stores = block.stores.iter().filter(|_| !block.aborted);
                stores.for_each(|&store| self.note_store(&mut access, store));
                let kind = Kind::Block(self.blocks.len());
                out.push(Transition { thread, from, to: edge.to, sticky, kind });
                self.blocks.push(block);
                continue;
            }
            if edge.sticky && !seen.insert((edge.to, block.stores.clone())) {
                continue;
            }
            let mut inputs = self.act_in_block(action, &mut block, &mut access);
            let last = inputs.next();
            for input in inputs {
                self.spend(&mut work, 16 + block.path.len())?;
                pending.push((edge.to, input, sticky, block.clone()));
            }
            self.spend(&mut work, 16 + block.stores.len())?;
            pending.extend(last.map(|input| (edge.to, input, sticky, block)));
        }
        Ok(access)
    }

    /// Does `action` on the block's own view of memory, and gives the inputs that it may have.
    fn act_in_block(
        &self,
        action: &Action,
        block: &mut Block,
        access: &mut Access,
    ) -> impl Iterator<Item = i64> + use<> {
        let mut read = |cell| {
            access.reads |= self.tables.code.layout.set_of(cell);
            let own = block.stores.iter().find(|store| store.0 == cell);
            own.map_or_else(|| self.memory(cell), |store| store.1)
        };
        let (input, count, store) = match *action {
            Action::Read(cell) => (read(cell), 1, None),
            Action::Store(cell, value) => (0, 1, Some((cell, value))),
            Action::Update(cell, modify) => {
                let found = read(cell);
                (found, 1, modify.stores(found).map(|value| (cell, value)))
            }
            Action::Choose(low, high) => {
                (low, high.saturating_sub(low).min(CHOICES_AT_ONCE + 1), None)
            }
            Action::Diverge => (0, 0, None),
            _ => {
                let boundary = self.boundary_access(action);
                access.reads |= boundary.reads;
                access.writes |= boundary.writes;
                (0, 1, None)
            }
        };
        if let Some(store) = store {
            match block.stores.binary_search_by_key(&store.0, |store| store.0) {
                Ok(index) => block.stores[index] = store,
                Err(index) => block.stores.insert(index, store),
            }
        }
        (0..count).map(move |offset| input + offset)
    }

    /// Holds one `locked` step to the budget. A unit of `work` may stand for 16 bytes kept.
    fn spend(&self, work: &mut usize, more: usize) -> Result<(), Limit> {
        let before = std::mem::replace(work, *work + more);
        if before >> 14 != *work >> 14 {
            self.tables.check(*work * 16)?;
        }
        if *work as u64 > self.tables.budget.max_local_steps {
            Err(Limit::LocalSteps)
        } else {
            Ok(())
        }
    }

    pub(super) fn stores<'s>(&'s self, transition: &'s Transition) -> SmallVec<[(Cell, i64); 2]> {
        match transition.kind {
            Kind::Act { store, .. } => store.into_iter().collect(),
            Kind::Flush(cell, value) => SmallVec::from_slice(&[(cell, value)]),
            Kind::Block(_) if self.is_aborted(transition) => SmallVec::new(),
            Kind::Block(index) => self.blocks[index].stores.clone(),
        }
    }

    pub(super) fn changes_memory(&self, transition: &Transition) -> bool {
        self.stores(transition).iter().any(|&(cell, value)| self.memory(cell) != value)
    }

    /// Whether the monitor is shown `transition`.
    #[inline]
    pub(super) fn is_watched(&self, transition: &Transition) -> bool {
        match (self.tables.view, transition.kind) {
            (None, _) | (Some(View::RealTime), Kind::Flush(..)) => false,
            (Some(View::RealTime), Kind::Act { .. }) => matches!(
                self.tables.state(transition.thread, transition.from).action,
                Action::Invoke(_) | Action::Respond { .. }
            ),
            _ => !self.is_aborted(transition),
        }
    }

    pub(super) fn is_aborted(&self, transition: &Transition) -> bool {
        matches!(transition.kind, Kind::Block(index) if self.blocks[index].aborted)
    }

    /// Changes the thread and memory, but not the monitor.
    #[inline]
    pub(super) fn apply(&mut self, transition: &Transition) -> Result<(), Interrupt> {
        self.set_id(transition.thread, transition.to)?;
        match transition.kind {
            Kind::Act { store: None, .. } => Ok(()),
            Kind::Act { store: Some((cell, value)), .. } | Kind::Flush(cell, value) => {
                self.store(cell, value)
            }
            Kind::Block(_) => {
                self.stores(transition).into_iter().try_for_each(|(cell, v)| self.store(cell, v))
            }
        }
    }

    fn store(&mut self, cell: Cell, value: i64) -> Result<(), Interrupt> {
        let slot = self.tables.threads() + 1 + cell.index();
        let value = encode(value, self.tables.code.layout.initial(cell));
        self.state.set(&mut self.tables, slot, value)
    }

    /// `None` if the transition only looks further into a `choose`.
    pub(super) fn describe(&self, transition: &Transition) -> Option<Move> {
        let Transition { thread, from, .. } = *transition;
        let event = |from, input| self.tables.state(thread, from).event(input);
        let event = match transition.kind {
            Kind::Flush(cell, value) => {
                let folded = self.tables.automaton(thread).interpreter.rules.bound == Bound::Folded;
                let event = match self.tables.state(thread, transition.to).buffer.holds(cell, value)
                {
                    true if folded => Event::Store { cell, value },
                    _ => Event::Flush { cell, value },
                };
                return Some(Move { thread, client: None, event });
            }
            Kind::Act { input, .. } => event(from, input)?,
            Kind::Block(index) => {
                let path = self.blocks[index].path.iter();
                Event::locked(path.filter_map(|&(from, input)| event(from, input)))
            }
        };
        let client = Some(self.tables.automaton(thread).cursor(from).client());
        Some(Move { thread, client, event })
    }
}
