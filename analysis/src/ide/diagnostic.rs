//! The one diagnostic model that feeds every output format.

use text_size::{TextRange, TextSize};

use super::Code;
use crate::ir::Pair;
use crate::text::{Files, Span, TextEdit};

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

impl Diagnostic {
    pub(crate) fn new(code: Code, severity: Severity, span: Span, message: String) -> Diagnostic {
        Diagnostic { code, severity, span, message, related: vec![], races: vec![], fixes: vec![] }
    }
}

impl Fix {
    /// Deletes `span` with the blanks beside it, and its line if nothing else stands there.
    pub(crate) fn removal(title: &str, files: &Files, span: Span) -> Fix {
        let file = &files[span.file];
        let (start, end) = (span.range.start(), span.range.end());
        let last_line = file.line_of(end);
        let line_start = file.line_range(file.line_of(start)).start();
        let before = file.text()[TextRange::new(line_start, start)].trim_end();
        let after = &file.text()[TextRange::new(end, file.line_range(last_line).end().max(end))];
        let range = match (before.is_empty(), after.trim().is_empty()) {
            (true, true) => TextRange::new(line_start, file.line_range(last_line + 1).start()),
            (true, false) => {
                TextRange::new(start, end + TextSize::of(after) - TextSize::of(after.trim_start()))
            }
            (false, _) => TextRange::new(line_start + TextSize::of(before), end),
        };
        let edit = TextEdit { span: Span { range, ..span }, new_text: String::new() };
        Fix { title: title.to_owned(), edits: vec![edit] }
    }
}
