//! Searches for a history that is not causally linearizable.
//!
//! A thread that has heard nothing may take effect before operations that ended long ago, so the
//! monitor must keep the whole history. It folds the turns of a waiting loop into one; other
//! endless loops leave the search bounded.

use super::history::History;
use super::spec::Spec;
use super::subject::Subject;
use super::watcher::{self, Watcher};
use super::{Answer, Basis, reorder};
use crate::explore::{Limit, Move, View};
use crate::settings::MemoryModel;

/// Every history with up to this many operations in each thread is searched.
const ALWAYS_SEARCHED: usize = 6;
/// Longer ones are searched, up to this many operations, …
const MAX_LENGTH: usize = 128;
/// … until they have taken this part of the memory limit.
const MEMORY_DIVISOR: usize = 16;

/// A no, if one of `histories` shows it.
pub(super) fn refuted_by(subject: &Subject<'_>, histories: &[Vec<Move>]) -> Option<Answer> {
    let guilty = histories.iter().find(|moves| has_no_order(subject, moves) == Ok(true));
    guilty.map(|moves| violation(subject, moves.clone()))
}

pub(super) fn answer(subject: &Subject<'_>) -> Answer {
    match find_violation(subject) {
        Ok(None) => Answer::yes(
            Basis::Search,
            "every history has a legal order that keeps its causal order",
        ),
        Ok(Some(moves)) => violation(subject, moves),
        Err(limit) => Answer::unknown(limit),
    }
}

fn violation(subject: &Subject<'_>, moves: Vec<Move>) -> Answer {
    let reason = "no legal order of a history's operations keeps their causal order";
    Answer::no(reason, Some(subject.trace(&reorder::tidied(moves))))
}

fn find_violation(subject: &Subject<'_>) -> Result<Option<Vec<Move>>, Limit> {
    // The reduced search finds most violations, and sooner. But a later operation can give an
    // order to a history that had none, so only a search of every prefix can prove that none is left.
    match search(subject, View::Operations) {
        Ok(None) | Err(Limit::HistoryLength | Limit::BufferLength) => {
            search(subject, View::Interleavings)
        }
        decided => decided,
    }
}

fn search(subject: &Subject<'_>, view: View) -> Result<Option<Vec<Move>>, Limit> {
    let spare_bytes = subject.budget.max_memory / MEMORY_DIVISOR;
    let mut unfolded = 0;
    loop {
        let mut monitor =
            Causal { spec: subject.spec(), model: subject.machine, view, unfolded, spare_bytes };
        let found =
            watcher::search(&subject.code, subject.machine.into(), &mut monitor, subject.budget)?;
        let Some((_, moves)) = found else { return Ok(None) };
        if has_no_order(subject, &moves)? {
            return Ok(Some(moves));
        }
        // Folding alone left the history without an order. Past `MAX_LENGTH` nothing is folded.
        unfolded = 2 * unfolded + 4;
    }
}

fn has_no_order(subject: &Subject<'_>, moves: &[Move]) -> Result<bool, Limit> {
    if moves.len() > usize::from(u16::MAX) {
        return Err(Limit::HistoryLength);
    }
    let (mut history, mut spec) = (History::default(), subject.spec());
    for step in moves {
        history.record(&mut spec, subject.machine, step);
    }
    Ok(history.legal_order(&mut spec)?.is_none())
}

struct Causal<'a> {
    spec: Spec<'a>,
    model: MemoryModel,
    view: View,
    /// A thread's history is left as it is up to this length.
    unfolded: usize,
    /// What is left for long histories.
    spare_bytes: usize,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    history: History,
    has_no_order: bool,
}

impl Watcher for Causal<'_> {
    type State = State;

    fn view(&self) -> View {
        self.view
    }

    fn step(
        &mut self,
        State { history, has_no_order }: &mut State,
        step: &Move,
    ) -> Result<(), Limit> {
        let responded = history.record(&mut self.spec, self.model, step);
        let length = history.length(step.thread);
        if length > ALWAYS_SEARCHED {
            self.spare_bytes = self.spare_bytes.saturating_sub(history.bytes());
            if length > MAX_LENGTH || self.spare_bytes == 0 {
                return Err(Limit::HistoryLength);
            }
        }
        if !responded {
            return Ok(());
        }
        match (length > self.unfolded).then(|| history.folded(step.thread)).flatten() {
            Some(folded) if folded.legal_order(&mut self.spec)?.is_some() => *history = folded,
            _ => *has_no_order = history.legal_order(&mut self.spec)?.is_none(),
        }
        Ok(())
    }

    fn finding(state: &State) -> Option<u32> {
        state.has_no_order.then_some(0)
    }

    fn new_bytes(&mut self, state: &State) -> usize {
        state.history.bytes() + self.spec.take_new_bytes()
    }
}
