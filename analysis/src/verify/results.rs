//! What verification finds.

use std::fmt;

use crate::explore::{Limit, Trace};
use crate::settings::MemoryModel;
use crate::text::Span;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// TSO or PSO.
    pub model: MemoryModel,
    /// Each top-level instance, array elements too, in the order of their declarations.
    pub objects: Vec<ObjectAnswers>,
    pub race_free: Answer,
    pub noninterfering: Answer,
    pub causally_linearizable: Answer,
    pub refines: Answer,
    /// The premises of the Composition theorem that are false or unknown.
    pub failed_premises: Vec<Premise>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectAnswers {
    /// `lock` or `forks[1]`.
    pub instance: String,
    /// `Spinlock`.
    pub object: String,
    /// The instance's declaration.
    pub span: Span,
    /// False if the object's own code, run atomically, stood in for a spec.
    pub has_spec: bool,
    pub linearizable: Answer,
    pub rs_linearizable: Answer,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// `None` is unknown.
    pub holds: Option<bool>,
    pub basis: Basis,
    /// Why, as a clause in plain text with code in backticks: "by the Composition theorem".
    pub reason: String,
    /// The places in the source that `reason` speaks of, each with a label.
    pub places: Vec<(Span, String)>,
    /// An execution that breaks the property.
    pub witness: Option<Trace>,
    /// For a history that is not linearizable but is causally so: the steps of `witness`, in an
    /// order that is linearizable and that no thread can tell from it.
    pub reordered: Option<Trace>,
}

/// Where an answer comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// A search that was complete, or that found a witness.
    Search,
    /// The code alone.
    Inspection,
    /// The Composition theorem.
    Composition,
    /// Another answer implies this one.
    Implication,
    /// The answer is unknown.
    Limit(Limit),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Premise {
    RaceFreedom,
    Noninterference,
    /// Of the instance with this name.
    RsLinearizability(String),
}

impl Verification {
    /// Whether a property is false. An object that is merely not linearizable does not count.
    pub fn is_violated(&self) -> bool {
        self.required().any(|answer| answer.holds == Some(false))
    }

    /// The first limit that left an answer unknown.
    pub fn limit(&self) -> Option<Limit> {
        let linearizable = self.objects.iter().map(|object| &object.linearizable);
        self.required().chain(linearizable).find_map(|answer| match answer.basis {
            Basis::Limit(limit) => Some(limit),
            _ => None,
        })
    }

    fn required(&self) -> impl Iterator<Item = &Answer> {
        let whole =
            [&self.race_free, &self.noninterfering, &self.causally_linearizable, &self.refines];
        self.objects.iter().map(|object| &object.rs_linearizable).chain(whole)
    }
}

impl Answer {
    pub(super) fn yes(basis: Basis, reason: impl Into<String>) -> Answer {
        let reason = reason.into();
        Answer {
            holds: Some(true),
            basis,
            reason,
            places: Vec::new(),
            witness: None,
            reordered: None,
        }
    }

    pub(super) fn no(reason: impl Into<String>, witness: Option<Trace>) -> Answer {
        Answer { holds: Some(false), witness, ..Answer::yes(Basis::Search, reason) }
    }

    pub(super) fn unknown(limit: Limit) -> Answer {
        Answer { holds: None, ..Answer::yes(Basis::Limit(limit), format!("the search {limit}")) }
    }
}

impl Basis {
    /// The name that JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Basis::Search => "search",
            Basis::Inspection => "inspection",
            Basis::Composition => "composition",
            Basis::Implication => "implication",
            Basis::Limit(_) => "limit",
        }
    }
}

impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Premise::RaceFreedom => f.write_str("race freedom"),
            Premise::Noninterference => f.write_str("noninterference"),
            Premise::RsLinearizability(instance) => write!(f, "RS-linearizability of `{instance}`"),
        }
    }
}
