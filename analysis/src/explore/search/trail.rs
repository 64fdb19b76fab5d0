//! Recovers the moves that lead to a stored state. The store keeps only each state's parent.

use super::expand::Expander;
use super::machine::{Running, Transition};
use crate::explore::Move;
use crate::explore::code::{Action, Fault};

#[derive(Debug, Clone)]
pub(super) struct Trail {
    pub(super) moves: Vec<Move>,
    /// Which thread of the program each slot holds, after all the exchanges of twins.
    pub(super) threads: Vec<usize>,
    /// The trail ends as soon as a thread meets this.
    goal: Option<Fault>,
    ended: bool,
}

impl Trail {
    pub(super) fn new(threads: usize, goal: Option<Fault>) -> Trail {
        Trail { moves: Vec::new(), threads: (0..threads).collect(), goal, ended: false }
    }

    pub(super) fn exchange(&mut self, left: usize, right: usize) {
        self.threads.swap(left, right);
    }

    #[cold]
    pub(super) fn record(&mut self, machine: &Running, transition: &Transition) {
        if self.ended {
            return;
        }
        let reached = &machine.tables.state(transition.thread, transition.to).action;
        self.ended = self.goal.is_some_and(|fault| *reached == Action::Fail(fault));
        if self.ended || !machine.is_aborted(transition) {
            let thread = self.threads[transition.thread];
            self.moves.extend(machine.describe(transition).map(|step| Move { thread, ..step }));
        }
    }
}

impl Expander<'_, '_, '_> {
    /// Extends `trail` from one stored state to its child. The tables hold all that the right
    /// transition needs, so they may be frozen, and no limit stands in the way.
    pub(super) fn retrace(&mut self, trail: &mut Trail, parent: &[u32], child: &[u32]) {
        let blank = Trail { moves: Vec::new(), threads: trail.threads.clone(), ..*trail };
        self.machine.load(parent);
        self.gather().expect("the parent was expanded");
        for transition in self.scratch.transitions.clone() {
            for monitor in self.watch(&transition).unwrap_or_default() {
                self.trail = Some(blank.clone());
                let finished = self.take(&transition, monitor).and_then(|()| self.finish(0));
                let arrived =
                    matches!(finished, Ok(Some(_))) && self.machine.state.packed() == child;
                if let Some(mut leg) = self.trail.take().filter(|_| arrived) {
                    trail.moves.append(&mut leg.moves);
                    (trail.threads, trail.ended) = (leg.threads, leg.ended);
                    return;
                }
                self.machine.load(parent);
            }
        }
        unreachable!("a stored state is a successor of its parent")
    }
}
