//! The one diagnostic model that feeds every output format.

use super::Code;
use crate::ir::Pair;
use crate::text::{Span, TextEdit};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Hint,
    Information,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Information => "information",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    /// Plain text, with code in backticks.
    pub message: String,
    pub related: Vec<Related>,
    /// For `o-race`, each operation that may overtake the write.
    pub races: Vec<Race>,
    /// Fixes that cost nothing to compute. Barriers come from `Analysis::barrier_fix`.
    pub fixes: Vec<Fix>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    pub span: Span,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Race {
    pub write: Span,
    pub overtaken_by: Span,
    /// More than one where a source function is analysed once for each way that it is called.
    pub(crate) pairs: Vec<Pair>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
}
