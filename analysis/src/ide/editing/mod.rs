//! What editors expect of any language, for `.orf`. In a C, C++ or Rust file each gives nothing,
//! since that language's own server does the job.

mod code_lenses;
mod completion;
mod description;
mod folding;
mod formatting;
mod navigation;
mod rename;
mod semantic_tokens;
mod signature_help;
mod symbols;
#[cfg(test)]
mod tests;

pub use code_lenses::{CodeLens, LensAction};
pub use completion::Completion;
pub use folding::{Fold, FoldKind};
pub use formatting::format;
pub use navigation::Reference;
pub use semantic_tokens::SemanticToken;
pub use signature_help::SignatureHelp;
pub use symbols::{Symbol, SymbolKind};

use crate::db::{File, Project};
use crate::front::orf::names::mentions::{Mention, mentions};
use crate::front::orf::syntax::{Placed, outline};
use crate::{Analysis, FileId, Language, TextSize};

impl Analysis {
    /// Empty for any other language.
    fn items(&self, file: FileId) -> &[Placed<'_>] {
        match self.files[file].language() {
            Language::Orf => &outline(&self.db, self.input(file)).items,
            _ => &[],
        }
    }

    /// The last item or member that starts at or before `offset`.
    fn item_before(&self, file: FileId, offset: TextSize) -> Option<&Placed<'_>> {
        let items = self.items(file);
        items[..items.partition_point(|item| item.range.start() <= offset)].last()
    }

    /// The mentions of an item, with ranges in its file.
    fn mentions_in<'db>(&'db self, item: &Placed<'db>) -> impl Iterator<Item = Mention<'db>> {
        let start = item.range.start();
        mentions(&self.db, item.definition)
            .iter()
            .map(move |it| Mention { range: it.range + start, ..*it })
    }

    fn mention_at(&self, file: FileId, offset: TextSize) -> Option<Mention<'_>> {
        let mut mentions = self.mentions_in(self.item_before(file, offset)?);
        mentions.find(|mention| mention.range.contains_inclusive(offset))
    }

    /// Every `.orf` file, `std/` included.
    fn model_files(&self) -> impl Iterator<Item = File> {
        let files = Project::get(&self.db).files(&self.db).values().copied();
        files.filter(|file| file.language(&self.db) == Language::Orf)
    }
}
