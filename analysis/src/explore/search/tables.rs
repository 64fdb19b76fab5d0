//! What gives packed states their meaning. Workers share the tables read-only. Whatever they find
//! missing is added afterwards, in a fixed order, so no number depends on how many there are.

use std::ops::Deref;

use smallvec::SmallVec;

use super::automaton::{Automaton, Edge, ThreadState};
use super::packing::Packing;
use crate::explore::code::{Boundaries, Code, Cursor, Interpreter, Rules};
use crate::explore::monitor::{Status, Watcher};
use crate::explore::{Budget, Limit, Move, Twins, View};

/// Aligned, so that workers' reads of it share no cache line with writes to the queue.
#[repr(align(128))]
pub(super) struct Tables<'a> {
    pub(super) code: &'a Code<'a>,
    pub(super) budget: &'a Budget,
    /// Interchangeable threads share one.
    automata: Vec<Automaton<'a>>,
    automaton_of: Vec<usize>,
    /// Each group of two or more interchangeable threads.
    pub(super) twins: Vec<Vec<usize>>,
    /// A slot for each thread, one for the monitor, and one for each cell.
    pub(super) packing: Packing,
    watcher: Option<Box<dyn Watcher + 'a>>,
    pub(super) view: Option<View>,
    /// What the search holds besides the tables.
    pub(super) other_bytes: usize,
    /// What other searches hold.
    pub(super) reserved: usize,
    growths: usize,
}

/// Why a state was not expanded to the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Interrupt {
    /// The tables lack something, and are frozen.
    Missing,
    Limit(Limit),
}

pub(super) enum Lease<'t, 'a> {
    Frozen(&'t Tables<'a>),
    /// Frozen, and free of the budget.
    Retracing(&'t Tables<'a>),
    Growing(&'t mut Tables<'a>),
}

impl From<Limit> for Interrupt {
    fn from(limit: Limit) -> Interrupt {
        Interrupt::Limit(limit)
    }
}

impl Interrupt {
    /// For work that was free to grow the tables.
    pub(super) fn limit(self) -> Limit {
        match self {
            Interrupt::Limit(limit) => limit,
            Interrupt::Missing => unreachable!("growing tables lack nothing"),
        }
    }
}

impl<'a> Tables<'a> {
    pub(super) fn new(
        code: &'a Code<'a>,
        rules: &dyn Fn(usize) -> Rules,
        watcher: Option<Box<dyn Watcher + 'a>>,
        budget: &'a Budget,
    ) -> Result<Tables<'a>, Limit> {
        // Many searches may follow the one that used up the time, and starting is not free.
        budget.check()?;
        let view = watcher.as_ref().map(|watcher| watcher.view());
        let mut tables = Tables {
            code,
            budget,
            automata: Vec::with_capacity(code.threads.len().min(8)),
            automaton_of: Vec::with_capacity(code.threads.len()),
            twins: Vec::new(),
            packing: Packing::new(code.threads.len() + 1 + code.layout.cells()),
            watcher,
            view,
            other_bytes: 0,
            reserved: 0,
            growths: 0,
        };
        let anonymous = code.anonymous_threads();
        let mut last_anonymous: Option<usize> = None;
        for (index, thread) in code.threads.iter().enumerate() {
            let twin = last_anonymous.filter(|&first| {
                anonymous[index]
                    && code.threads[first].declaration == thread.declaration
                    && rules(first) == rules(index)
            });
            match twin {
                Some(first) => tables.add_twin(first, index),
                None => {
                    tables.add_automaton(index, rules(index))?;
                    last_anonymous = Some(index).filter(|_| anonymous[index]).or(last_anonymous);
                }
            }
        }
        tables.begin();
        Ok(tables)
    }

    fn add_twin(&mut self, first: usize, thread: usize) {
        self.automaton_of.push(self.automaton_of[first]);
        match self.twins.last_mut() {
            Some(group) if group[0] == first => group.push(thread),
            _ => self.twins.push(vec![first, thread]),
        }
    }

    fn add_automaton(&mut self, thread: usize, rules: Rules) -> Result<(), Limit> {
        self.charge()?;
        let boundaries = match self.view {
            None => Boundaries::None,
            Some(View::Accesses) => Boundaries::AfterWrites,
            Some(_) => Boundaries::All,
        };
        let (code, copy) = (self.code, self.code.threads[thread]);
        let interpreter =
            Interpreter { code, budget: self.budget, rules, boundaries, tid: copy.tid.into() };
        self.automaton_of.push(self.automata.len());
        self.automata.push(Automaton::new(interpreter, Cursor::new(code, copy.function))?);
        Ok(())
    }

    fn begin(&mut self) {
        let (mut once, mut twice) = (0, 0);
        for &automaton in &self.automaton_of {
            twice |= once & self.automata[automaton].writes();
            once |= self.automata[automaton].writes();
        }
        for automaton in &mut self.automata {
            let contested = twice | once & !automaton.writes();
            automaton.begin(self.view.is_none().then_some(contested));
        }
    }

    #[inline]
    pub(super) fn threads(&self) -> usize {
        self.automaton_of.len()
    }

    #[inline]
    pub(super) fn automaton(&self, thread: usize) -> &Automaton<'a> {
        &self.automata[self.automaton_of[thread]]
    }

    #[inline]
    pub(super) fn state(&self, thread: usize, id: u32) -> &ThreadState {
        self.automaton(thread).state(id)
    }

    /// Whether a monitor can tell apart two orders of accesses that no thread can.
    #[inline]
    pub(super) fn watches_accesses(&self) -> bool {
        !matches!(self.view, None | Some(View::RealTime))
    }

    pub(super) fn status(&self, state: u32) -> Status {
        self.watcher.as_ref().map(|watcher| watcher.status(state)).unwrap_or_default()
    }

    pub(super) fn bytes(&self) -> usize {
        self.automata.iter().map(Automaton::bytes).sum::<usize>()
            + self.watcher.as_ref().map_or(0, |watcher| watcher.bytes())
            + self.packing.bytes()
            + 32 * self.packing.slots()
    }

    /// Fails if the search would pass its memory limit by taking `more` bytes.
    pub(super) fn afford(&self, more: usize) -> Result<(), Limit> {
        let bytes = self.bytes() + self.other_bytes + self.reserved + more;
        if bytes > self.budget.max_memory { Err(Limit::Memory) } else { Ok(()) }
    }

    /// The most bytes that the queue may hold.
    pub(super) fn room_for_queue(&self) -> usize {
        self.budget.max_memory.saturating_sub(self.bytes() + self.reserved)
    }

    fn charge(&mut self) -> Result<(), Limit> {
        self.growths += 1;
        if self.growths.is_multiple_of(32) {
            self.budget.check()?;
            self.afford(0)?;
        }
        Ok(())
    }
}

impl<'a> Deref for Lease<'_, 'a> {
    type Target = Tables<'a>;

    #[inline]
    fn deref(&self) -> &Tables<'a> {
        match self {
            Lease::Frozen(tables) | Lease::Retracing(tables) => tables,
            Lease::Growing(tables) => tables,
        }
    }
}

impl<'a> Lease<'_, 'a> {
    /// Fails if time is up, or `bytes` more would pass the memory limit.
    pub(super) fn check(&self, bytes: usize) -> Result<(), Limit> {
        match self {
            Lease::Retracing(_) => Ok(()),
            _ => self.budget.check().and_then(|()| self.afford(bytes)),
        }
    }

    pub(super) fn grow(&mut self) -> Result<&mut Tables<'a>, Interrupt> {
        let Lease::Growing(tables) = self else { return Err(Interrupt::Missing) };
        tables.charge()?;
        Ok(tables)
    }

    #[inline]
    pub(super) fn edge(&mut self, thread: usize, from: u32, input: i64) -> Result<Edge, Interrupt> {
        match self.automaton(thread).edge(from, input) {
            Some(edge) => Ok(edge),
            None => Ok(self.grow_automaton(thread)?.add_edge(from, input)?),
        }
    }

    #[inline]
    pub(super) fn flush(
        &mut self,
        thread: usize,
        from: u32,
        index: usize,
    ) -> Result<u32, Interrupt> {
        match self.state(thread, from).flushes[index].to {
            Some(to) => Ok(to),
            None => Ok(self.grow_automaton(thread)?.add_flush(from, index)),
        }
    }

    #[cold]
    fn grow_automaton(&mut self, thread: usize) -> Result<&mut Automaton<'a>, Interrupt> {
        let tables = self.grow()?;
        Ok(&mut tables.automata[tables.automaton_of[thread]])
    }

    /// The monitor's state once `twins` are exchanged, if it lets them be.
    pub(super) fn exchange(&mut self, state: u32, twins: Twins) -> Result<Option<u32>, Interrupt> {
        while self.status(state).tells_threads_apart {
            if let Some(known) = self.watcher.as_ref().and_then(|w| w.known_exchange(state, twins))
            {
                return Ok(known);
            }
            if let Some(watcher) = &mut self.grow()?.watcher {
                watcher.learn_exchange(state, twins);
            }
        }
        Ok(Some(state))
    }

    /// The monitor's states after `step`.
    pub(super) fn watch(
        &mut self,
        state: u32,
        step: &Move,
    ) -> Result<SmallVec<[u32; 4]>, Interrupt> {
        loop {
            let known = self.watcher.as_ref().map_or(Some(&[0][..]), |w| w.known_step(state, step));
            if let Some(next) = known {
                return Ok(next.into());
            }
            if let Some(watcher) = &mut self.grow()?.watcher {
                watcher.learn_step(state, step);
            }
        }
    }
}
