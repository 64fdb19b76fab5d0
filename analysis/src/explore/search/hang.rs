//! Recognizes a hang. While memory does not change no thread affects another, so each can be
//! judged alone, and the search needs no graph of its states.

use rustc_hash::FxHashSet;

use super::batch::Note;
use super::expand::Expander;
use super::tables::Interrupt;
use crate::explore::code::Action;

/// How far a thread is followed during the search. One that goes further is judged after it.
pub(super) const QUICK_STEPS: usize = 256;

/// What a thread does alone, on memory as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// It can change memory, fail or be dropped.
    Stirs,
    CanEnd,
    Stuck,
    Undecided,
}

impl Expander<'_, '_, '_> {
    /// Judges the present state, following each thread for at most `steps`.
    pub(super) fn check_hang(&mut self, steps: Option<usize>) -> Result<Option<Note>, Interrupt> {
        let threads = 0..self.machine.tables.threads();
        if threads.clone().any(|thread| self.machine.thread(thread).buffered != 0) {
            return Ok(None);
        }
        let (mut stuck, mut undecided) = (Vec::new(), false);
        for thread in threads {
            match self.fate(thread, steps.unwrap_or(usize::MAX))? {
                Fate::Stirs => return Ok(None),
                Fate::CanEnd => {}
                Fate::Stuck => stuck.push(thread),
                Fate::Undecided => undecided = true,
            }
        }
        Ok(if undecided {
            Some(Note::Suspect)
        } else {
            (!stuck.is_empty()).then_some(Note::Hang(stuck))
        })
    }

    fn fate(&mut self, thread: usize, steps: usize) -> Result<Fate, Interrupt> {
        let mut fate = Fate::Stuck;
        let mut seen = FxHashSet::default();
        let (mut next, mut pending) = (Some(self.machine.id(thread)), Vec::new());
        let first = self.scratch.transitions.len();
        while let Some(from) = next.take().or_else(|| pending.pop()) {
            let state = self.machine.tables.state(thread, from);
            if state.action.aborts() {
                return Ok(Fate::Stirs);
            }
            if state.buffered != 0 {
                self.machine.flushes(thread, from, &mut self.scratch.transitions)?;
            } else if state.action == Action::End {
                fate = Fate::CanEnd;
            } else {
                self.machine.acts(thread, from, &mut self.scratch.transitions)?;
            }
            for transition in self.scratch.transitions.drain(first..) {
                if self.machine.changes_memory(&transition) {
                    return Ok(Fate::Stirs);
                }
                if transition.to != from && seen.insert(transition.to) {
                    pending.extend(next.replace(transition.to));
                }
            }
            if seen.len() > steps {
                return Ok(Fate::Undecided);
            }
            self.poll(0)?;
        }
        Ok(fate)
    }
}
