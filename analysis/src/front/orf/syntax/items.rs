//! A file's items, each with an identity that outlasts edits.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use super::nest::nest;
use super::split::split;
use super::{ItemKind, TokenKind};
use crate::db::{Db, File};
use crate::front::orf::limits;
use crate::front::orf::problem::Problem;
use crate::ide::Code;

/// An item or a member. It does not know where in its file it stands.
#[salsa::tracked(debug)]
pub(crate) struct Definition<'db> {
    #[returns(copy)]
    pub(crate) file: File,
    /// The object or spec that it is a member of.
    #[returns(copy)]
    pub(crate) container: Option<Definition<'db>>,
    #[returns(copy)]
    pub(crate) kind: ItemKind,
    /// An import's is its path. Empty where there is none.
    pub(crate) name: Arc<str>,
    /// Of an object or a spec, just the header.
    #[tracked]
    #[returns(deref)]
    pub(crate) text: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Placed<'db> {
    pub(crate) definition: Definition<'db>,
    pub(crate) range: TextRange,
    /// The keyword, where there is no name.
    pub(crate) name_range: TextRange,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Outline<'db> {
    /// In order of their starts, so a container comes before its members.
    pub(crate) items: Vec<Placed<'db>>,
    /// What is wrong between the items. The ranges are the file's.
    pub(crate) problems: Vec<Problem>,
    /// The comments that contain `orf:`.
    pub(crate) directives: Vec<TextRange>,
}

#[salsa::tracked]
pub(crate) fn outline<'db>(db: &'db dyn Db, file: File) -> Outline<'db> {
    let text = file.source(db).text();
    if text.len() > limits::FILE_BYTES {
        let message =
            format!("this file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
        let problem = Problem::new(Code::Limit, TextRange::default(), message);
        return Outline { problems: vec![problem], ..Outline::default() };
    }
    let split = split(text);
    let nested = nest(&split.pieces);
    let mut items: Vec<Placed<'db>> = Vec::with_capacity(nested.items.len());
    for item in &nested.items {
        let name = item.piece.name.map_or("", |name| match name.kind {
            TokenKind::String => name.text.trim_matches('"'),
            _ => name.text,
        });
        let container = item.container.map(|index| items[index].definition);
        let text = text[item.piece.range].to_owned();
        items.push(Placed {
            definition: Definition::new(db, file, container, item.kind, name.into(), text),
            range: item.range,
            name_range: item.piece.name.unwrap_or(item.piece.first).range(),
        });
    }
    let mut problems = nested.problems;
    problems.extend(split.unclosed_comments.first().map(|comment| {
        let opener = TextRange::at(comment.start(), TextSize::of("/*"));
        Problem::new(Code::Syntax, opener, "this comment lacks its closing `*/`")
    }));
    Outline { items, problems, directives: split.directives }
}

/// The outline without its places, which stays equal while bodies are edited.
#[salsa::tracked]
pub(crate) fn definitions<'db>(db: &'db dyn Db, file: File) -> Vec<Definition<'db>> {
    outline(db, file).items.iter().map(|item| item.definition).collect()
}

pub(crate) fn place<'db>(db: &'db dyn Db, definition: Definition<'db>) -> &'db Placed<'db> {
    let file = definition.file(db);
    &outline(db, file).items[positions(db, file)[&definition]]
}

#[salsa::tracked]
fn positions<'db>(db: &'db dyn Db, file: File) -> FxHashMap<Definition<'db>, usize> {
    definitions(db, file).iter().copied().zip(0..).collect()
}
