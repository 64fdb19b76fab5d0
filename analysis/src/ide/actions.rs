//! What an editor's code actions and lenses need, besides barriers.

use super::{Code, Diagnostic, Fix};
use crate::front::orf;
use crate::{Analysis, FileId, Span, TextEdit, TextRange};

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

    /// Where a `.orf` file declares its first thread. `None` for a library, which cannot be run.
    pub fn first_thread(&self, file: FileId) -> Option<TextRange> {
        let program = &orf::link(&self.db, self.input(file)).program;
        let spans = program.threads.iter().map(|thread| program[thread.function].span);
        spans.filter(|span| span.file == file).map(|span| span.range).min_by_key(|it| it.start())
    }
}
