//! From a name to its definition and to its other mentions.

use crate::db::Db;
use crate::front::orf::names::mentions::{Target, Usage};
use crate::front::orf::names::owner;
use crate::front::orf::syntax::{ItemKind, definitions, place};
use crate::{Analysis, FileId, Span, TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    pub span: Span,
    pub is_declaration: bool,
    pub is_write: bool,
}

impl Analysis {
    /// The name where it is declared, or the start of an imported file. It may be in `std/`.
    pub fn definition(&self, file: FileId, offset: TextSize) -> Option<Span> {
        let db = &self.db;
        let (file, range) = match self.mention_at(file, offset)?.target {
            Target::Item(item) => (item.file(db), place(db, item).name_range),
            Target::Local { owner, declaration, .. } => {
                (owner.file(db), declaration + place(db, owner).range.start())
            }
            Target::File(file) => (file, TextRange::default()),
            Target::Builtin(_) | Target::Tid => return None,
        };
        Some(Span { file: file.id(db), range })
    }

    /// Every mention in the workspace of what is named at `offset`, its declaration included.
    pub fn references(&self, file: FileId, offset: TextSize) -> Vec<Reference> {
        let Some(mention) = self.mention_at(file, offset) else { return Vec::new() };
        let files = self.model_files().map(|file| file.id(&self.db));
        let mut references = self.references_in(files, mention.target);
        references.sort_by_key(|reference| reference.span.order());
        references
    }

    /// The references within `file`.
    pub fn highlights(&self, file: FileId, offset: TextSize) -> Vec<Reference> {
        let mention = self.mention_at(file, offset);
        mention.map(|it| self.references_in([file].into_iter(), it.target)).unwrap_or_default()
    }

    fn references_in(
        &self,
        files: impl Iterator<Item = FileId>,
        target: Target<'_>,
    ) -> Vec<Reference> {
        let (name, targets) = (target.name(&self.db), with_counterpart(&self.db, target));
        let mut references = Vec::new();
        for file in files.filter(|&file| self.files[file].text().contains(name)) {
            let items =
                self.items(file).iter().filter(|it| it.definition.text(&self.db).contains(name));
            let mentions = items.flat_map(|item| self.mentions_in(item));
            references.extend(mentions.filter(|it| targets.contains(&it.target)).map(|it| {
                Reference {
                    span: Span { file, range: it.range },
                    is_declaration: it.usage == Usage::Declaration,
                    is_write: it.usage == Usage::Write,
                }
            }));
        }
        references
    }
}

/// An operation and its spec must keep one name, so they count as one.
fn with_counterpart<'db>(db: &'db dyn Db, target: Target<'db>) -> Vec<Target<'db>> {
    match target {
        Target::Item(item) if item.kind(db) == ItemKind::Operation => {
            let others = definitions(db, item.file(db)).iter().copied();
            others
                .filter(|other| {
                    other.kind(db) == ItemKind::Operation && other.name(db) == item.name(db)
                })
                .filter(|&other| other == item || other.container(db) != item.container(db))
                .filter(|&other| owner(db, other) == owner(db, item))
                .map(Target::Item)
                .collect()
        }
        _ => vec![target],
    }
}
