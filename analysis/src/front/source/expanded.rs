//! Expanded code as text for a parser, with the way back to the source.

use std::ops::Range;

use text_size::TextRange;

#[derive(Default)]
pub(crate) struct Expanded {
    pub(crate) text: String,
    /// The first macro use that went past a limit, and so is not expanded in full.
    pub(super) abandoned: Option<TextRange>,
    tokens: Vec<Placed>,
}

struct Placed {
    /// In the expanded text.
    start: usize,
    range: TextRange,
    within: Option<TextRange>,
}

impl Placed {
    fn outermost(&self) -> TextRange {
        self.within.unwrap_or(self.range)
    }
}

impl Expanded {
    /// Adds a token that is written at `range`, or that the macro use `within` gave.
    pub(super) fn push(&mut self, text: &str, range: TextRange, within: Option<TextRange>) {
        self.tokens.push(Placed { start: self.text.len(), range, within });
        self.text.push_str(text);
    }

    /// The tokens that these bytes of the text touch: at least one, unless there are none at all.
    fn indices(&self, bytes: Range<usize>) -> Range<usize> {
        let first = self.tokens.partition_point(|it| it.start <= bytes.start).saturating_sub(1);
        let end = self.tokens.partition_point(|token| token.start < bytes.end);
        first..end.max(first + 1).min(self.tokens.len())
    }

    /// Where these bytes are written: an argument where it stands, and the rest of a macro's
    /// expansion at the macro's use.
    pub(crate) fn source(&self, bytes: Range<usize>) -> TextRange {
        let tokens = &self.tokens[self.indices(bytes)];
        match tokens {
            [first, .., last] if first.within.is_none() || first.within != last.within => {
                first.outermost().cover(last.outermost())
            }
            _ => {
                tokens.iter().map(|token| token.range).reduce(TextRange::cover).unwrap_or_default()
            }
        }
    }

    /// The source of these bytes, with the whole of each macro use that they come from.
    pub(crate) fn outer_source(&self, bytes: Range<usize>) -> TextRange {
        let tokens = &self.tokens[self.indices(bytes)];
        let ends = tokens.first().zip(tokens.last());
        ends.map(|(first, last)| first.outermost().cover(last.outermost())).unwrap_or_default()
    }

    /// The source that expands to exactly these bytes, so that text written beside it comes
    /// beside them.
    pub(crate) fn exact_source(&self, bytes: Range<usize>) -> Option<TextRange> {
        let splits_a_use = |boundary: usize| {
            let before = boundary.checked_sub(1).and_then(|at| self.tokens[at].within);
            before.is_some() && before == self.tokens.get(boundary).and_then(|token| token.within)
        };
        let Range { start, end } = self.indices(bytes.clone());
        (!splits_a_use(start) && !splits_a_use(end)).then(|| self.outer_source(bytes))
    }
}
