//! The searches that a model offers, above its first thread.

use crate::front::orf::syntax::ItemKind;
use crate::{Analysis, FileId, TextRange};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LensAction {
    Explore,
    Verify,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeLens {
    pub range: TextRange,
    pub action: LensAction,
}

impl Analysis {
    /// A file with no threads has nothing to run.
    pub fn code_lenses(&self, file: FileId) -> Vec<CodeLens> {
        let thread =
            self.items(file).iter().find(|it| it.definition.kind(&self.db) == ItemKind::Thread);
        let lenses = thread.map(|thread| {
            [LensAction::Explore, LensAction::Verify]
                .map(|action| CodeLens { range: thread.name_range, action })
        });
        lenses.into_iter().flatten().collect()
    }
}
