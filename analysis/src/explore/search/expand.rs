//! The successors of one stored state.

use smallvec::SmallVec;

use super::automaton::{Access, Readiness};
use super::batch::{Note, Output};
use super::machine::{Block, Running, Transition};
use super::packing::WorkingState;
use super::reduction::{self, Process, ProcessSet, Reducer, members, still_asleep, tied_to_own};
use super::tables::{Interrupt, Lease, Tables};
use super::trail::Trail;
use crate::explore::View;
use crate::explore::code::Action;

/// How often a run of safe steps may go round the threads before its state is stored.
const MAX_SAFE_ROUNDS: usize = 16;

/// What a worker keeps from one state to the next.
pub(super) struct Workspace {
    state: WorkingState,
    blocks: Vec<Block>,
    scratch: Scratch,
}

#[derive(Default)]
pub(super) struct Scratch {
    pub(super) transitions: Vec<Transition>,
    processes: Vec<Process>,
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
        Workspace { state, blocks: Vec::new(), scratch: Scratch::default() }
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
        let mut chosen = None;
        if count <= 2 * reduction::MAX_THREADS && view != Some(View::Interleavings) {
            chosen = reducer.choose(&self.machine, processes, asleep);
        }
        if view.is_none() && processes.iter().all(|process| !process.advances) {
            out.note(id, self.check_hang(Some(super::hang::QUICK_STEPS))?);
        }
        let Some(chosen) = chosen else {
            return (0..count).try_for_each(|process| self.follow(id, packed, process, 0, out));
        };
        let (mut asleep, mut sticky) = (asleep, 0);
        for process in members(chosen & !asleep) {
            if self.scratch.processes[process].advances {
                self.follow(id, packed, process, asleep, out)?;
                asleep |= 1 << process;
            } else {
                sticky |= 1 << process;
            }
        }
        members(sticky).try_for_each(|process| self.follow(id, packed, process, asleep, out))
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
        if ended {
            let watched = status.final_finding.map(Note::Watched);
            out.note(id, if tables.view.is_none() { Some(Note::Final) } else { watched });
        }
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
        let seen = self.machine.tables.view.is_some() && !self.machine.is_aborted(transition);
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

    /// Makes the state fit to store. Gives its sleep set, or `None` if it need not be stored.
    pub(super) fn finish(&mut self, asleep: ProcessSet) -> Result<Option<ProcessSet>, Interrupt> {
        let mut asleep = Some(asleep);
        if self.machine.tables.view != Some(View::Interleavings) {
            for _ in 0..MAX_SAFE_ROUNDS {
                if !self.take_safe_steps(&mut asleep)? {
                    break;
                }
            }
        }
        asleep.map(|asleep| self.sort_twins(asleep)).transpose()
    }

    /// Takes the steps that conflict with nothing that another thread may ever do. Each is a
    /// stubborn set by itself, so the states between them need not be stored. True if that may
    /// have made more steps safe.
    fn take_safe_steps(&mut self, asleep: &mut Option<ProcessSet>) -> Result<bool, Interrupt> {
        let threads = self.machine.tables.threads();
        let (mut once, mut twice) = (Access::default(), Access::default());
        for thread in 0..threads {
            let own = self.outlook(thread);
            twice.reads |= once.reads & own.reads;
            twice.writes |= once.writes & own.writes;
            once.reads |= own.reads;
            once.writes |= own.writes;
        }
        let mut narrowed = false;
        for thread in 0..threads {
            let own = self.outlook(thread);
            let others = Access {
                reads: twice.reads | once.reads & !own.reads,
                writes: twice.writes | once.writes & !own.writes,
            };
            while let Some((process, access, transition)) = self.safe_step(thread, others)? {
                let monitors = self.watch(&transition)?;
                let Some(sleepers) = *asleep else { return Ok(false) };
                if monitors.is_empty() || sleepers.checked_shr(process as u32).unwrap_or(0) & 1 == 1
                {
                    *asleep = None;
                    return Ok(false);
                }
                let [monitor] = monitors[..] else { break };
                let processes = &self.scratch.processes;
                *asleep = Some(still_asleep(&self.machine, processes, sleepers, process, access));
                self.take(&transition, monitor)?;
            }
            narrowed |= self.outlook(thread) != own;
        }
        Ok(narrowed)
    }

    /// All that `thread` may still do to memory.
    #[inline]
    fn outlook(&self, thread: usize) -> Access {
        let state = self.machine.thread(thread);
        Access { reads: state.future.reads, writes: state.future.writes | state.buffered }
    }

    #[inline]
    fn safe_step(
        &mut self,
        thread: usize,
        others: Access,
    ) -> Result<Option<(usize, Access, Transition)>, Interrupt> {
        let machine = &mut self.machine;
        let (from, state) = (machine.id(thread), machine.thread(thread));
        let watched = machine.tables.view.is_some();
        if watched && machine.tables.status(machine.monitor()).finding.is_some() {
            return Ok(None);
        }
        let is_safe = |process, access: Access| {
            !access.conflicts(others) && !tied_to_own(machine, process, access)
        };
        // Where a folded write may flush, which write really comes next is not known.
        for (index, flush) in state.flushes.iter().take_while(|flush| !flush.repeats).enumerate() {
            let access = Access { reads: 0, writes: machine.tables.code.layout.set_of(flush.cell) };
            if is_safe(reduction::buffer(thread), access) {
                let flush = machine.flush(thread, from, index)?;
                return Ok(Some((reduction::buffer(thread), access, flush)));
            }
        }
        if state.readiness != Readiness::Ready
            || !is_safe(reduction::program(thread), state.access)
            || matches!(state.action, Action::Choose(..))
            || (watched && machine.boundary_access(&state.action).conflicts(others))
        {
            return Ok(None);
        }
        let transitions = &mut self.scratch.transitions;
        let first = transitions.len();
        let access = machine.acts(thread, from, transitions)?;
        let step = match transitions[first..] {
            [only] if !only.sticky => Some((reduction::program(thread), access, only)),
            _ => None,
        };
        transitions.truncate(first);
        Ok(step)
    }

    /// Puts interchangeable threads in order, so that states which differ only in that are one.
    fn sort_twins(&mut self, mut asleep: ProcessSet) -> Result<ProcessSet, Interrupt> {
        let machine = &mut self.machine;
        let groups = machine.tables.twins.len();
        if groups == 0 || machine.tables.status(machine.monitor()).tells_threads_apart {
            return Ok(asleep);
        }
        let bits =
            |set: ProcessSet, thread: usize| set.checked_shr(2 * thread as u32).unwrap_or(0) & 3;
        for group in 0..groups {
            for next in 1..machine.tables.twins[group].len() {
                for place in (1..=next).rev() {
                    let twins = &machine.tables.twins[group];
                    let (left, right) = (twins[place - 1], twins[place]);
                    let (left_id, right_id) = (machine.id(left), machine.id(right));
                    if (left_id, bits(asleep, left)) <= (right_id, bits(asleep, right)) {
                        break;
                    }
                    machine.set_id(left, right_id)?;
                    machine.set_id(right, left_id)?;
                    let differing = bits(asleep, left) ^ bits(asleep, right);
                    if differing != 0 {
                        asleep ^= differing << (2 * left) | differing << (2 * right);
                    }
                    if let Some(trail) = &mut self.trail {
                        trail.exchange(left, right);
                    }
                }
            }
        }
        Ok(asleep)
    }
}
