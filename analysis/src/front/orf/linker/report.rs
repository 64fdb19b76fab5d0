//! Turns problems, which know only their item, into errors with places and suggestions.

use text_size::TextSize;

use crate::db::{Db, File};
use crate::front::Error;
use crate::front::orf::names::scope;
use crate::front::orf::problem::{Problem, closest};
use crate::front::orf::syntax::{Definition, ItemKind, outline, place};
use crate::ide::Code;
use crate::text::{FileId, Span};

/// Each search reads every name, so a file full of unknown ones gets only so many.
const SEARCHES: u32 = 30;

pub(super) struct Reporter<'db> {
    db: &'db dyn Db,
    searches: u32,
    errors: Vec<Error>,
}

impl<'db> Reporter<'db> {
    pub(super) fn new(db: &'db dyn Db) -> Reporter<'db> {
        Reporter { db, searches: 0, errors: Vec::new() }
    }

    /// Reports what is wrong between the items of `file`, and in its declarations.
    pub(super) fn add_file(&mut self, file: File, is_root: bool) {
        let db = self.db;
        for problem in &outline(db, file).problems {
            self.errors.push(error(problem.clone(), file.id(db), TextSize::default()));
        }
        for flaw in &scope(db, file).flaws {
            if is_root || flaw.definition.kind(db) != ItemKind::Thread {
                self.add_clash(flaw.definition, &flaw.problem, flaw.other);
            }
        }
    }

    pub(super) fn add(&mut self, definition: Definition<'db>, problem: &Problem) {
        self.add_clash(definition, problem, None);
    }

    pub(super) fn add_all(&mut self, definition: Definition<'db>, problems: &[Problem]) {
        problems.iter().for_each(|problem| self.add(definition, problem));
    }

    pub(super) fn add_clash(
        &mut self,
        definition: Definition<'db>,
        problem: &Problem,
        other: Option<Definition<'db>>,
    ) {
        let (db, file) = (self.db, definition.file(self.db));
        let mut problem = problem.clone();
        if let Some(namespace) = problem.sought {
            let scope = scope(db, file);
            if scope.is_incomplete {
                return;
            }
            self.searches += 1;
            if self.searches <= SEARCHES {
                let tables = scope.tables(definition.container(db));
                let names = tables.flat_map(|table| table.iter(namespace)).map(|(name, _)| name);
                let names = names.chain(problem.suggestion.as_deref());
                problem.suggestion =
                    closest(&definition.text(db)[problem.range], names).map(str::to_owned);
            }
        }
        let note = match problem.code {
            Code::SpecMismatch => "the operation",
            _ => "the first one",
        };
        let mut error = error(problem, file.id(db), place(db, definition).range.start());
        error.related.extend(other.map(|other| {
            let span = Span { file: other.file(db).id(db), range: place(db, other).name_range };
            (span, note.to_owned())
        }));
        self.errors.push(error);
    }

    pub(super) fn finish(mut self) -> Vec<Error> {
        self.errors.sort_by_key(|error| error.span.order());
        self.errors.dedup();
        self.errors
    }
}

fn error(problem: Problem, file: FileId, start: TextSize) -> Error {
    let Problem { code, range, mut message, suggestion, .. } = problem;
    if let Some(suggestion) = &suggestion {
        message += &format!("; did you mean `{suggestion}`?");
    }
    Error {
        code,
        span: Span { file, range: range + start },
        message,
        related: Vec::new(),
        suggestion,
    }
}
