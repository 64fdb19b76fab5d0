//! The fix that silences a warning.

use super::{Code, Diagnostic, Fix};
use crate::{Analysis, Span, TextEdit, TextRange};

impl Analysis {
    /// Adds the comment that silences a race or an interference, with a reason to fill in.
    pub fn allow_fix(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        if !matches!(diagnostic.code, Code::ORace | Code::Interference | Code::ReliesOnFifo) {
            return None;
        }
        let file = &self.files[diagnostic.span.file];
        let line = file.line_range(file.line_of(diagnostic.span.range.start()));
        let text = &file.text()[line];
        let indentation = &text[..text.len() - text.trim_start().len()];
        let (name, line_end) = (diagnostic.code.name(), file.line_end_at(line.start()));
        let edit = TextEdit {
            span: Span { range: TextRange::empty(line.start()), ..diagnostic.span },
            new_text: format!(
                "{indentation}// orf: allow({name}) TODO: say why this is safe{line_end}"
            ),
        };
        Some(Fix { title: format!("Allow this {name}, with a reason"), edits: vec![edit] })
    }
}
