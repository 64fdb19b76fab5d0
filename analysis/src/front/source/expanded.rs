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

/// The tokens that one line of the source gives.
pub(super) struct Line {
    /// In the expanded text, without the space after them.
    pub(super) bytes: Range<usize>,
    pub(super) indent: usize,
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

    fn token_text(&self, index: usize) -> &str {
        let end = self.tokens.get(index + 1).map_or(self.text.len(), |next| next.start);
        self.text[self.tokens[index].start..end].trim_ascii_end()
    }

    /// `written` is the source. A macro's use stays on the line where it starts.
    pub(super) fn lines(&self, written: &str) -> Vec<Line> {
        const TAB_WIDTH: usize = 4;
        let (mut lines, mut previous) = (Vec::<Line>::new(), 0);
        for (index, token) in self.tokens.iter().enumerate() {
            let (place, end) = (token.outermost(), token.start + self.token_text(index).len());
            let gap = written.get(previous..place.start().into()).unwrap_or_default();
            previous = previous.max(place.end().into());
            match (gap.rsplit_once(['\n', '\r']), lines.last_mut()) {
                (None, Some(line)) => line.bytes.end = end,
                (split, _) => {
                    let margin = split.map_or(gap, |(_, last)| last).bytes();
                    let margin = margin.take_while(u8::is_ascii_whitespace);
                    let indent = margin.map(|it| if it == b'\t' { TAB_WIDTH } else { 1 }).sum();
                    lines.push(Line { bytes: token.start..end, indent });
                }
            }
        }
        lines
    }

    /// The marks among these bytes that are in no literal, each with its offset.
    pub(super) fn punctuation(&self, bytes: Range<usize>) -> impl Iterator<Item = (usize, u8)> {
        let tokens = self.indices(bytes).map(|at| (self.tokens[at].start, self.token_text(at)));
        let code = tokens.filter(|(_, text)| !text.contains(['"', '\'']));
        let bytes = code.flat_map(|(start, text)| (start..).zip(text.bytes()));
        bytes.filter(|(_, byte)| byte.is_ascii_punctuation())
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
