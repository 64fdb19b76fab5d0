//! Offsets as lines and columns, in the units that the client counts.

use orf_analysis::{SourceFile, TextRange, TextSize};
use tower_lsp_server::ls_types::{Position, Range};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    pub(super) fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|e| e.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub(super) fn width(self, text: &str) -> u32 {
        let width = match self {
            Encoding::Utf16 if !text.is_ascii() => text.encode_utf16().count(),
            Encoding::Utf32 => text.chars().count(),
            _ => text.len(),
        };
        width as u32
    }

    pub(super) fn position(self, source: &SourceFile, offset: TextSize) -> Position {
        let line = source.line_of(offset);
        let range = source.line_range(line);
        // An offset between CR and LF has no position of its own.
        let before = TextRange::new(range.start(), offset.min(range.end()));
        Position::new(line, self.width(&source.text()[before]))
    }

    pub(super) fn range(self, source: &SourceFile, range: TextRange) -> Range {
        Range::new(self.position(source, range.start()), self.position(source, range.end()))
    }

    /// A position past the end of its line or file means that end; one inside a character, its start.
    pub(super) fn offset(self, source: &SourceFile, position: Position) -> TextSize {
        let line = source.line_range(position.line);
        let mut column = 0;
        for (index, character) in source.text()[line].char_indices() {
            column += self.width(character.encode_utf8(&mut [0; 4]));
            if column > position.character {
                return line.start() + TextSize::from(index as u32);
            }
        }
        line.end()
    }

    pub(super) fn text_range(self, source: &SourceFile, range: Range) -> TextRange {
        let (start, end) = (self.offset(source, range.start), self.offset(source, range.end));
        TextRange::new(start.min(end), start.max(end))
    }
}
