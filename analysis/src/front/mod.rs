//! Front ends: text in, IR out. They judge nothing.

pub(crate) mod orf;
pub(crate) mod source;

use crate::text::Span;

/// An error that a compiler would give.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Error {
    pub(crate) code: crate::ide::Code,
    pub(crate) span: Span,
    pub(crate) message: String,
    pub(crate) related: Vec<(Span, String)>,
    /// Text to put in place of `span`.
    pub(crate) suggestion: Option<String>,
}
