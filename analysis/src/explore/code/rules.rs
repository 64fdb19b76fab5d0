//! How one thread runs in one search.

use super::Window;
use crate::explore::{Budget, Machine};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rules {
    pub(crate) machine: Machine,
    pub(crate) bound: Bound,
    pub(crate) window: Option<Window>,
}

/// How the thread's buffer is kept finite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    /// A few writes. Most programs never need more, and it finds most of what the others can do.
    Short,
    /// As many writes as the budget allows.
    Long,
    /// Writes that are alike are folded together, so the thread may do more than it really can. A
    /// monitor sees a flush as a store, unless no write like it is left.
    Folded,
}

/// Which invocations and responses are actions, besides the responses that wait for a drain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Boundaries {
    None,
    AfterWrites,
    All,
}

impl Bound {
    pub(crate) fn writes(self, budget: &Budget) -> usize {
        match self {
            Bound::Short => budget.max_buffer.min(8),
            Bound::Long | Bound::Folded => budget.max_buffer,
        }
    }
}

impl Rules {
    pub(crate) fn bounded(self, bound: Bound) -> Rules {
        Rules { bound, ..self }
    }
}

impl From<Machine> for Rules {
    fn from(machine: Machine) -> Rules {
        Rules { machine, bound: Bound::Long, window: None }
    }
}
