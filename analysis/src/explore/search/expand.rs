//! The successors of one stored state.

use smallvec::SmallVec;

use super::automaton::Readiness;
use super::batch::{Note, Output};
use super::machine::{Block, Running, Transition};
use super::packing::WorkingState;
use super::reduction::{self, Process, ProcessSet, Reducer, members, still_asleep};
use super::tables::{Interrupt, Lease, Tables};
use super::trail::Trail;
use crate::explore::View;
use crate::explore::code::Action;
use crate::latency::unshared_vec;

/// What a worker keeps from one state to the next. Aligned, so that no two share a cache line.
#[repr(align(128))]
pub(super) struct Workspace {
    state: WorkingState,
    blocks: Vec<Block>,
    scratch: Scratch,
}

pub(super) struct Scratch {
    pub(super) transitions: Vec<Transition>,
    pub(super) processes: Vec<Process>,
    reducer: Reducer,
    work: usize,
}

pub(super) struct Expander<'w, 't, 'a> {
    pub(super) machine: Running<'w, 't, 'a>,
    pub(super) scratch: &'w mut Scratch,
    /// Present while a path is being retraced.
    pub(super) trail: Option<Trail>,
}

impl Workspace {
    pub(super) fn new(tables: &Tables<'_>) -> Workspace {
        let state = WorkingState::new(&tables.packing);
        let (transitions, processes) = (unshared_vec(), unshared_vec());
        let scratch = Scratch { transitions, processes, reducer: Reducer::new(), work: 0 };
        Workspace { state, blocks: Vec::new(), scratch }
    }

    pub(super) fn expander<'t, 'a>(&mut self, tables: Lease<'t, 'a>) -> Expander<'_, 't, 'a> {
        let machine = Running { tables, state: &mut self.state, blocks: &mut self.blocks };
        Expander { machine, scratch: &mut self.scratch, trail: None }
    }
}

impl Expander<'_, '_, '_> {
    /// Goes to the first state to store. False if the monitor cuts every execution before it.
    pub(super) fn start(&mut self) -> Result<bool, Interrupt> {
        self.machine.load(&[]);
        Ok(self.finish(0)?.is_some())
    }

    pub(super) fn expand(
        &mut self,
        id: u32,
        packed: &[u32],
        asleep: ProcessSet,
        out: &mut Output,
    ) -> Result<(), Interrupt> {
        self.machine.load(packed);
        if !self.inspect(id, out) {
            return Ok(());
        }
        self.gather()?;
        let Scratch { processes, reducer, .. } = &mut *self.scratch;
        let (count, view) = (processes.len(), self.machine.tables.view);
        let reduced = count <= 2 * reduction::MAX_THREADS
            && view != Some(View::Interleavings)
            && reducer.choose(&self.machine, processes, asleep);
        if view.is_none() && processes.iter().all(|process| !process.advances) {
            out.note(id, self.check_hang(Some(super::hang::QUICK_STEPS))?);
        }
        if !reduced {
            return (0..count).try_for_each(|process| match self.repeats_a_twin(process / 2) {
                true => Ok(()),
                false => self.follow(id, packed, process, 0, out),
            });
        }
        let (mut asleep, mut sticky) = (asleep, 0);
        for index in 0..self.scratch.reducer.chosen.len() {
            let process = self.scratch.reducer.chosen[index];
            if asleep >> process & 1 == 1 {
                continue;
            }
            if self.scratch.processes[process].advances {
                self.follow(id, packed, process, asleep, out)?;
                asleep |= 1 << process;
            } else {
                sticky |= 1 << process;
            }
        }
        members(sticky).try_for_each(|process| self.follow(id, packed, process, asleep, out))
    }

    /// Whether the thread before is just like this one, and so has the same successors.
    fn repeats_a_twin(&self, thread: usize) -> bool {
        let machine = &self.machine;
        thread > 0
            && std::ptr::eq(machine.thread(thread), machine.thread(thread - 1))
            && !machine.tables.status(machine.monitor()).tells_threads_apart
    }

    /// Notes what the state itself shows. False if nothing more can be found from it.
    fn inspect(&mut self, id: u32, out: &mut Output) -> bool {
        let tables = &self.machine.tables;
        let status = tables.status(self.machine.monitor());
        if let Some(finding) = status.finding {
            out.note(id, Some(Note::Watched(finding)));
            return false;
        }
        let (mut ended, mut aborted, mut may_fail) = (true, false, false);
        for thread in 0..tables.threads() {
            let state = self.machine.thread(thread);
            if let (Action::Fail(fault), None) = (&state.action, tables.view) {
                out.note(id, Some(Note::Fault(*fault)));
            }
            out.buffer_full |= state.readiness == Readiness::Full;
            ended &= matches!(state.action, Action::End) && state.buffered == 0;
            aborted |= state.action.aborts();
            may_fail |= state.future.may_fail;
        }
        out.note(id, (ended && tables.view.is_none()).then_some(Note::Final));
        // The others run on after a thread aborts, since it might as well have been slow.
        !ended && (!aborted || may_fail || tables.view.is_some())
    }

    /// Lists the transitions of every process.
    pub(super) fn gather(&mut self) -> Result<(), Interrupt> {
        let Scratch { transitions, processes, .. } = &mut *self.scratch;
        let machine = &mut self.machine;
        machine.blocks.clear();
        transitions.clear();
        processes.clear();
        for thread in 0..machine.tables.threads() {
            let (from, first) = (machine.id(thread), transitions.len());
            let access = machine.acts(thread, from, transitions)?;
            let (acts, second) = (&transitions[first..], transitions.len());
            let advances = !acts.is_empty() && acts.iter().all(|act| !act.sticky);
            let busy = access.writes != 0 || acts.iter().any(|act| act.to != from);
            processes.push(Process { transitions: first..second, access, advances, busy });
            let access = machine.flushes(thread, from, transitions)?;
            let (transitions, busy) = (second..transitions.len(), transitions.len() > second);
            processes.push(Process { transitions, access, advances: busy, busy });
        }
        Ok(())
    }

    fn follow(
        &mut self,
        id: u32,
        packed: &[u32],
        process: usize,
        asleep: ProcessSet,
        out: &mut Output,
    ) -> Result<(), Interrupt> {
        let Process { transitions, access, busy, .. } = self.scratch.processes[process].clone();
        if !busy && (transitions.is_empty() || self.machine.tables.view.is_none()) {
            return Ok(());
        }
        let asleep = still_asleep(&self.machine, &self.scratch.processes, asleep, process, access);
        for index in transitions {
            let transition = self.scratch.transitions[index];
            let before = self.machine.monitor();
            for monitor in self.watch(&transition)? {
                if !busy && monitor == before {
                    continue;
                }
                self.take(&transition, monitor)?;
                if let Some(asleep) = self.finish(asleep)? {
                    out.push(id, self.machine.state.packed(), asleep);
                }
                self.machine.load(packed);
                self.poll(out.bytes())?;
            }
        }
        Ok(())
    }

    /// Holds the budget even within a state that has very many successors.
    pub(super) fn poll(&mut self, bytes: usize) -> Result<(), Interrupt> {
        self.scratch.work += 8 + self.machine.tables.threads();
        if self.scratch.work > 1 << 14 {
            self.scratch.work = 0;
            self.machine.tables.check(bytes)?;
        }
        Ok(())
    }

    /// The monitor's states after `transition`.
    #[inline]
    pub(super) fn watch(
        &mut self,
        transition: &Transition,
    ) -> Result<SmallVec<[u32; 4]>, Interrupt> {
        let state = self.machine.monitor();
        let seen = self.machine.is_watched(transition);
        match if seen { self.machine.describe(transition) } else { None } {
            Some(step) => self.machine.tables.watch(state, &step),
            None => Ok(SmallVec::from_buf_and_len([state; 4], 1)),
        }
    }

    #[inline]
    pub(super) fn take(&mut self, transition: &Transition, monitor: u32) -> Result<(), Interrupt> {
        if let Some(trail) = &mut self.trail {
            trail.record(&self.machine, transition);
        }
        self.machine.set_id(self.machine.tables.threads(), monitor)?;
        self.machine.apply(transition)
    }
}
