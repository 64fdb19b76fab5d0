//! What a name stands for, in words: its declaration and the comment above that.

use super::SymbolKind;
use crate::db::Db;
use crate::front::orf::names::mentions::Target;
use crate::front::orf::names::{Meaning, qualified_name, scope};
use crate::front::orf::syntax::{Definition, ItemKind, Lexer, outline, place};
use crate::{Analysis, FileId, TextRange, TextSize};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Description {
    /// One line of `.orf`.
    pub(crate) declaration: String,
    /// Plain text, perhaps empty.
    pub(crate) documentation: String,
}

impl Analysis {
    /// The name at `offset` of a `.orf` file, and what it stands for.
    pub(crate) fn describe_at(
        &self,
        file: FileId,
        offset: TextSize,
    ) -> Option<(TextRange, Description)> {
        let mention = self.mention_at(file, offset)?;
        Some((mention.range, describe(&self.db, mention.target)))
    }
}

pub(super) fn describe<'db>(db: &'db dyn Db, target: Target<'db>) -> Description {
    let name = target.name(db);
    let (declaration, documentation) = match target {
        Target::Item(item) => (declaration(db, item), comment_above(db, item)),
        Target::Local { is_parameter: true, .. } => (name.to_owned(), "A parameter.".to_owned()),
        Target::Local { .. } => {
            (format!("let {name}"), "A local: no other thread sees it.".to_owned())
        }
        Target::Builtin(builtin) => (
            format!("{name}({})", builtin.parameters().join(", ")),
            builtin.documentation().to_owned(),
        ),
        Target::Tid => {
            (name.to_owned(), "The index of this copy of the thread, from 0.".to_owned())
        }
        Target::File(file) => {
            let name = file.path(db).file_name().unwrap_or_default().display();
            let comments = Lexer::new(file.source(db).text()).enumerate();
            let first =
                comments.take_while(|(i, it)| it.is_comment() && (*i == 0 || it.line_breaks < 2));
            (format!("import \"{name}\""), comment_text(first.map(|(_, it)| it.text)))
        }
    };
    Description { declaration, documentation }
}

pub(super) fn kind_of<'db>(db: &'db dyn Db, target: Target<'db>) -> SymbolKind {
    match target {
        Target::Item(item) => match item.kind(db) {
            ItemKind::Import => SymbolKind::File,
            ItemKind::Const => SymbolKind::Constant,
            ItemKind::Shared if item.container(db).is_some() => SymbolKind::Field,
            ItemKind::Shared => SymbolKind::Shared,
            ItemKind::Object => SymbolKind::Object,
            ItemKind::Spec => SymbolKind::Spec,
            ItemKind::Operation => SymbolKind::Operation,
            ItemKind::Function => SymbolKind::Function,
            ItemKind::Thread => SymbolKind::Thread,
            ItemKind::Condition => SymbolKind::Condition,
        },
        Target::Local { is_parameter: true, .. } => SymbolKind::Parameter,
        Target::Local { .. } => SymbolKind::Local,
        Target::Builtin(_) => SymbolKind::Function,
        Target::Tid => SymbolKind::Constant,
        Target::File(_) => SymbolKind::File,
    }
}

/// `None` for what cannot be called.
pub(super) fn parameters<'db>(db: &'db dyn Db, target: Target<'db>) -> Option<Vec<&'db str>> {
    match target {
        Target::Builtin(builtin) => Some(builtin.parameters().to_vec()),
        Target::Item(item) if matches!(item.kind(db), ItemKind::Function | ItemKind::Operation) => {
            let header = Lexer::code(item.text(db)).skip(3).map(|token| token.text);
            Some(
                header
                    .take_while(|text| !matches!(*text, ")" | "{"))
                    .filter(|text| *text != ",")
                    .collect(),
            )
        }
        _ => None,
    }
}

/// With every const worked out.
pub(super) fn declaration<'db>(db: &'db dyn Db, item: Definition<'db>) -> String {
    let keyword = Lexer::code(item.text(db)).next().map_or("", |token| token.text);
    let size = |length: Option<u32>| length.map(|length| format!("[{length}]")).unwrap_or_default();
    let rest = match scope(db, item.file(db)).meaning(db, item) {
        Some(Meaning::Const(value)) => format!(" = {value}"),
        Some(Meaning::Cell { length, initial }) => format!("{} = {initial}", size(length)),
        Some(Meaning::Instance { length, object }) => {
            format!("{}: {}", size(length), object.name(db))
        }
        Some(Meaning::Thread { copies }) => size(copies),
        _ => parameters(db, Target::Item(item))
            .map(|list| format!("({})", list.join(", ")))
            .unwrap_or_default(),
    };
    match item.name(db).is_empty() {
        true => keyword.to_owned(),
        false => format!("{keyword} {}{rest}", qualified_name(db, item)),
    }
}

/// The comments on the lines straight above an item.
fn comment_above<'db>(db: &'db dyn Db, item: Definition<'db>) -> String {
    let (file, placed) = (item.file(db), place(db, item));
    let items = &outline(db, file).items;
    let before =
        items[..items.partition_point(|it| it.range.start() < placed.range.start())].last();
    let start = before.map(|it| it.range.start() + TextSize::of(it.definition.text(db)));
    let text =
        &file.source(db).text()[TextRange::new(start.unwrap_or_default(), placed.range.end())];
    let mut comments = Vec::new();
    for token in Lexer::new(text) {
        if token.line_breaks > 1 {
            comments.clear();
        }
        if token.start + start.unwrap_or_default() == placed.range.start() {
            break;
        }
        let starts_line = token.line_breaks > 0 || (start.is_none() && comments.is_empty());
        match token.is_comment() && starts_line {
            true => comments.push(token.text),
            false => comments.clear(),
        }
    }
    comment_text(comments.into_iter())
}

fn comment_text<'a>(comments: impl Iterator<Item = &'a str>) -> String {
    let lines = comments.flat_map(|comment| {
        let inside = comment.strip_prefix("/*").map(|rest| rest.trim_end_matches("*/"));
        let inside = inside.unwrap_or_else(|| comment.trim_start_matches('/'));
        inside
            .split('\n')
            .flat_map(|line| line.trim().split('\r'))
            .map(|line| line.trim().trim_start_matches('*').trim())
    });
    let lines: Vec<&str> = lines.filter(|line| !line.starts_with("orf:")).collect();
    lines.join("\n").trim().to_owned()
}
