//! What searches find.

use super::{Limit, Quantifier, Trace};
use crate::text::Span;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exploration {
    /// `None` if the search is complete.
    pub limit: Option<Limit>,
    pub states: u64,
    /// What those states take up, with their hash table.
    pub stored_bytes: u64,
    /// The names that each outcome gives values to.
    pub names: Vec<String>,
    /// Distinct and sorted.
    pub outcomes: Vec<Vec<i64>>,
    pub condition: Option<ConditionAnswer>,
    /// One for each place that can fail, in source order.
    pub failures: Vec<Failure>,
    pub hang: Option<Trace>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConditionAnswer {
    pub quantifier: Quantifier,
    pub span: Span,
    /// `None` if the search met a limit before it could tell.
    pub holds: Option<bool>,
    /// An outcome that satisfies an `exists` or breaks a `forall`, and a way to it.
    pub witness: Option<(Vec<i64>, Trace)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    pub span: Span,
    /// `assertion failed`, `index out of range` or `division by zero`.
    pub reason: String,
    pub trace: Trace,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Confirmed {
        trace: Box<Trace>,
        cost: Cost,
    },
    Refuted,
    /// Why there is no answer, as a clause: "the search met its time limit".
    Unknown(String),
}

impl Verdict {
    /// The name that JSON uses.
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Confirmed { .. } => "confirmed",
            Verdict::Refuted => "refuted",
            Verdict::Unknown(_) => "unknown",
        }
    }
}

/// What a confirmed race lets happen that the `rs` machine does not.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    AssertionFails(Span),
    Hangs {
        threads: Vec<String>,
    },
    NewOutcome(Vec<(String, i64)>),
    NothingVisible,
    /// The explorer could not tell within its budget.
    Unknown,
}
