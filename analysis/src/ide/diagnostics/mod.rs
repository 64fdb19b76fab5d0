//! Everything that is reported of a unit. Each diagnostic has a file of its own.

mod allow;
mod interference;
mod o_race;
mod redundant_barrier;
mod relies_on_fifo;
mod source_race;
#[cfg(test)]
mod tests;

use super::queries::model_check;
use super::{Diagnostic, Fix, Related, Severity};
use crate::db::{Db, File};
use crate::front::{self, orf, source};
use crate::races::Check;
use crate::races::model::{self, Findings};
use crate::{Analysis, FileId, Files, MemoryModel, Model, Span, TextEdit, Unit};

impl Analysis {
    /// Everything to report of `unit`, in source order. Some of it may stand in imported files.
    pub fn diagnostics(&self, unit: Unit) -> Vec<Diagnostic> {
        let mut diagnostics = match unit {
            Unit::Model(file) => self.model_diagnostics(file),
            Unit::C | Unit::Rust => self.source_diagnostics(unit),
        };
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.order(), diagnostic.code));
        diagnostics
    }

    /// The program of a `.orf` file, or its errors.
    pub fn model(&self, file: FileId) -> Result<Model, Vec<Diagnostic>> {
        let linked = orf::link(&self.db, self.input(file));
        if !linked.errors.is_empty() {
            return Err(linked.errors.iter().map(from_error).collect());
        }
        Ok(Model { program: linked.program.clone(), files: self.files.clone() })
    }

    fn source_diagnostics(&self, unit: Unit) -> Vec<Diagnostic> {
        let program = &self.check(unit).program;
        let mut diagnostics = source_race::report(program, &self.files, self.source_races(unit));
        let comments = source::files(&self.db, unit).flat_map(|file| {
            let ranges = source::read(&self.db, file).directives.iter();
            ranges.map(move |&range| Span { file: file.id(&self.db), range })
        });
        let unused = allow::apply(&self.files, comments, &mut diagnostics);
        diagnostics.extend(unused);
        for file in source::compiled_files(&self.db, unit) {
            let limits = source::read(&self.db, file).limits.iter();
            diagnostics.extend(limits.map(|&(limit, range)| {
                source_race::limit_met(limit, Span { file: file.id(&self.db), range })
            }));
        }
        diagnostics
    }

    fn model_diagnostics(&self, file: FileId) -> Vec<Diagnostic> {
        let root = self.input(file);
        let linked = orf::link(&self.db, root);
        let context = Context {
            check: model_check(&self.db, root),
            findings: model_findings(&self.db, root, self.settings.model),
            files: &self.files,
        };
        let mut diagnostics = o_race::report(&context);
        diagnostics.extend(relies_on_fifo::report(&context, self.settings.strict));
        diagnostics.extend(interference::report(&context));

        // Code that an error left out could give a barrier or an allow its purpose.
        let is_whole = linked.errors.is_empty();
        if is_whole {
            diagnostics.extend(redundant_barrier::report(&context, file));
        }
        let comments =
            linked.files.iter().flat_map(|&id| orf::directive_comments(&self.db, self.input(id)));
        let mut unused = allow::apply(&self.files, comments, &mut diagnostics);
        unused.retain(|allow| is_whole && allow.span.file == file);
        if !linked.program.threads.is_empty() {
            unused.iter_mut().for_each(|allow| allow.severity = Severity::Warning);
        }
        diagnostics.extend(unused);
        diagnostics.extend(linked.errors.iter().map(from_error));
        diagnostics
    }
}

/// What the diagnostics of a `.orf` file are written from.
struct Context<'a> {
    check: &'a Check,
    findings: &'a Findings,
    files: &'a Files,
}

#[salsa::tracked(no_eq)]
fn model_findings(db: &dyn Db, root: File, machine: MemoryModel) -> Findings {
    model::findings(model_check(db, root), machine)
}

fn from_error(error: &front::Error) -> Diagnostic {
    let related = error
        .related
        .iter()
        .map(|(span, message)| Related { span: *span, message: message.clone() });
    let fixes = error.suggestion.iter().map(|text| Fix {
        title: format!("Change to `{text}`"),
        edits: vec![TextEdit { span: error.span, new_text: text.clone() }],
    });
    Diagnostic {
        related: related.collect(),
        fixes: fixes.collect(),
        ..Diagnostic::new(error.code, Severity::Error, error.span, error.message.clone())
    }
}
