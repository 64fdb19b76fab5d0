//! What an editor or terminal shows, as plain data. Each feature is a method of [`Analysis`].

mod code;
mod diagnostic;

pub use code::Code;
pub use diagnostic::*;

use crate::explore::{Budget, Verdict};
use crate::{Analysis, Facts, FileId, Files, Model, Span, TextEdit, TextRange, TextSize, Unit};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub tooltip: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionFacts {
    pub name: String,
    pub span: Span,
    pub facts: Facts,
    /// One for each fact, in the order of [`Facts`].
    pub reasons: Vec<Reason>,
}

/// Why a fact holds or does not.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    pub fact: &'static str,
    pub holds: bool,
    pub span: Span,
    pub text: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BarrierFix {
    pub edits: Vec<TextEdit>,
    pub barriers: usize,
    /// False if the search for the fewest barriers met its limit.
    pub fewest: bool,
    /// The writes for which no place for a barrier was found.
    pub unfixed: Vec<Span>,
}

/// All that it takes to decide some races. It does not hold up edits.
#[derive(Debug)]
pub struct Confirmation {}

impl Confirmation {
    /// One verdict for each race, in order.
    pub fn run(&self, _budget: &Budget) -> Vec<Verdict> {
        todo!()
    }

    /// The texts that the spans of the verdicts point into.
    pub fn files(&self) -> &Files {
        todo!()
    }
}

impl Analysis {
    /// Everything to report of `unit`, in source order. Some of it may stand in imported files.
    pub fn diagnostics(&self, _unit: Unit) -> Vec<Diagnostic> {
        todo!()
    }

    /// The program of a `.orf` file, or its errors.
    pub fn model(&self, _file: FileId) -> Result<Model, Vec<Diagnostic>> {
        todo!()
    }

    /// The facts of each operation and function of `file` and, for `.orf`, of its imports.
    pub fn facts(&self, _file: FileId) -> Vec<FunctionFacts> {
        todo!()
    }

    pub fn hover(&self, _file: FileId, _offset: TextSize) -> Option<Hover> {
        todo!()
    }

    pub fn inlay_hints(&self, _file: FileId, _range: TextRange) -> Vec<InlayHint> {
        todo!()
    }

    /// The fewest barriers that clear `races`, which come from `unit`'s present diagnostics.
    pub fn barrier_fix(&self, _unit: Unit, _races: &[Race]) -> BarrierFix {
        todo!()
    }

    /// Prepares to decide `races`, which come from `unit`'s present diagnostics.
    pub fn confirmation(&self, _unit: Unit, _races: &[Race]) -> Confirmation {
        todo!()
    }

    /// The two sides of a race in C, C++ or Rust, as the text of a `.orf` model; or why not.
    pub fn extract(&self, _unit: Unit, _race: &Race) -> Result<String, String> {
        todo!()
    }
}
