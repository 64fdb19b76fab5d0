//! The parameters of the call that the cursor is in.

use super::description::{describe, parameters};
use crate::front::orf::names::mentions::Usage;
use crate::front::orf::syntax::{Lexer, TokenKind};
use crate::{Analysis, FileId, TextRange, TextSize};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignatureHelp {
    /// `op Seqlock.write(a, b)`.
    pub label: String,
    /// Byte ranges of `label`.
    pub parameters: Vec<TextRange>,
    /// The argument that the cursor is in. It may be past the last parameter.
    pub active: usize,
    /// Plain text, perhaps empty.
    pub documentation: String,
}

impl Analysis {
    pub fn signature_help(&self, file: FileId, offset: TextSize) -> Option<SignatureHelp> {
        let start = self.item_before(file, offset)?.range.start();
        let before = self.files[file].text().get(start.into()..offset.into())?;
        open_brackets(before).into_iter().rev().find_map(|(name, active)| {
            let mention =
                self.mention_at(file, start + name?).filter(|it| it.usage != Usage::Declaration)?;
            let names = parameters(&self.db, mention.target)?;
            let description = describe(&self.db, mention.target);
            let mut next = TextSize::from(description.declaration.find('(')? as u32 + 1);
            let ranges = names.into_iter().map(|name| {
                let range = TextRange::at(next, TextSize::of(name));
                next = range.end() + TextSize::of(", ");
                range
            });
            Some(SignatureHelp {
                parameters: ranges.collect(),
                label: description.declaration,
                active,
                documentation: description.documentation,
            })
        })
    }
}

/// For each bracket that `text` leaves open, the start of the name before it and the commas after.
fn open_brackets(text: &str) -> Vec<(Option<TextSize>, usize)> {
    let (mut open, mut name) = (Vec::<(Option<TextSize>, usize)>::new(), None);
    for token in Lexer::code(text) {
        match (token.text, open.last_mut()) {
            ("(" | "[", _) => open.push((name, 0)),
            (")" | "]", _) => _ = open.pop(),
            (",", Some((_, commas))) => *commas += 1,
            (";" | "{" | "}", _) => open.clear(),
            _ => {}
        }
        name = (token.kind == TokenKind::Word).then_some(token.start);
    }
    open
}
