//! What each name is, for colouring. Shared memory looks just like a local in the text.

use super::SymbolKind;
use super::description::kind_of;
use crate::front::orf::names::mentions::{Target, Usage};
use crate::{Analysis, FileId, TextRange};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SemanticToken {
    /// A name, so within one line.
    pub range: TextRange,
    pub kind: SymbolKind,
    pub is_declaration: bool,
    pub is_write: bool,
    /// Part of the language or of `std/`.
    pub is_built_in: bool,
}

impl Analysis {
    /// In the order of the text.
    pub fn semantic_tokens(&self, file: FileId) -> Vec<SemanticToken> {
        let db = &self.db;
        let mentions = self.items(file).iter().flat_map(|item| self.mentions_in(item));
        mentions
            .filter_map(|mention| {
                let is_built_in = match mention.target {
                    Target::Item(item) => item.file(db).source(db).is_built_in(),
                    Target::Local { .. } => false,
                    Target::Builtin(_) | Target::Tid => true,
                    Target::File(_) => return None,
                };
                Some(SemanticToken {
                    range: mention.range,
                    kind: kind_of(db, mention.target),
                    is_declaration: mention.usage == Usage::Declaration,
                    is_write: mention.usage == Usage::Write,
                    is_built_in,
                })
            })
            .collect()
    }
}
