//! What is done to a successor before it is stored: safe steps are taken, and twins are sorted.

use super::automaton::{Access, Readiness};
use super::expand::Expander;
use super::machine::Transition;
use super::reduction::{self, ProcessSet, still_asleep, tied_to_own};
use super::tables::Interrupt;
use crate::explore::View;
use crate::explore::code::Action;

/// How often a run of safe steps may go round the threads before its state is stored.
const MAX_SAFE_ROUNDS: usize = 16;

impl Expander<'_, '_, '_> {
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
            let own = self.machine.thread(thread).outlook();
            twice.reads |= once.reads & own.reads;
            twice.writes |= once.writes & own.writes;
            once.reads |= own.reads;
            once.writes |= own.writes;
        }
        let mut narrowed = false;
        for thread in 0..threads {
            let state = self.machine.thread(thread);
            let own = state.outlook();
            let others = Access {
                reads: twice.reads | once.reads & !own.reads,
                writes: twice.writes | once.writes & !own.writes,
            };
            let may_act = state.readiness == Readiness::Ready && !state.access.conflicts(others);
            if !may_act && state.buffered & !(others.reads | others.writes) == 0 {
                continue;
            }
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
            narrowed |= self.machine.thread(thread).outlook() != own;
        }
        Ok(narrowed)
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
}
