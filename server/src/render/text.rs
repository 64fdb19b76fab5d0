//! Lines of styled text that know their source. All text enters through [`printable`], so the only
//! escape sequences in it are our own.

use std::borrow::Cow;
use std::fmt::{self, Write};

use annotate_snippets::renderer::Style;
use orf_analysis::Span;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(crate) mod style {
    use annotate_snippets::renderer::{AnsiColor, Style};

    pub(crate) const PLAIN: Style = Style::new();
    pub(crate) const BOLD: Style = Style::new().bold();
    pub(crate) const FAINT: Style = Style::new().dimmed();
    pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
    pub(crate) const BAD: Style = AnsiColor::BrightRed.on_default().bold();
    pub(crate) const NOTABLE: Style = AnsiColor::Yellow.on_default().bold();
    pub(crate) const BUFFER: Style = AnsiColor::Cyan.on_default();
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Text {
    lines: Vec<Line>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Line {
    styled: String,
    width: usize,
    span: Option<Span>,
}

impl Line {
    pub(crate) fn add(&mut self, style: Style, text: &str) -> &mut Line {
        let text = printable(text);
        self.width += text.width();
        let _ = write!(self.styled, "{style}{text}{style:#}");
        self
    }

    pub(crate) fn plain(&mut self, text: &str) -> &mut Line {
        self.add(style::PLAIN, text)
    }

    /// Adds spaces up to `column`.
    pub(crate) fn pad(&mut self, column: usize) -> &mut Line {
        self.plain(&" ".repeat(column.saturating_sub(self.width)))
    }

    pub(crate) fn link(&mut self, span: Span) -> &mut Line {
        self.span = Some(span);
        self
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }
}

impl Text {
    /// Starts a line.
    pub(crate) fn line(&mut self) -> &mut Line {
        self.lines.push_mut(Line::default())
    }

    /// Adds `label` and then `words`, wrapped to `width` and aligned after the label.
    pub(crate) fn paragraph(&mut self, label: (Style, &str), words: &str, width: usize) {
        self.hanging_paragraph(label, label.1.width(), words, width);
    }

    /// As [`Text::paragraph`], with the lines after the first indented by `indent`.
    pub(crate) fn hanging_paragraph(
        &mut self,
        (style, label): (Style, &str),
        indent: usize,
        words: &str,
        width: usize,
    ) {
        let mut line = self.line().add(style, label);
        for (index, word) in words.split(' ').enumerate() {
            if index > 0 && line.width() + 1 + word.width() > width {
                line = self.line().pad(indent);
            } else if index > 0 {
                line.plain(" ");
            }
            line.plain(word);
        }
    }

    pub(crate) fn append(&mut self, other: Text) {
        self.lines.extend(other.lines);
    }

    /// The text without its styles.
    pub(crate) fn plain(&self) -> String {
        anstream::adapter::strip_str(&self.to_string()).to_string()
    }

    /// The lines, from 0, that stand for a place in the source.
    pub(crate) fn links(&self) -> impl Iterator<Item = (usize, Span)> {
        self.lines.iter().enumerate().filter_map(|(index, line)| Some((index, line.span?)))
    }
}

/// With its styles, as escape sequences.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{}", line.styled.trim_end()))
    }
}

/// Whether a terminal would obey `character`, or reorder text around it, rather than show it.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with a stand-in for each character that [`is_unprintable`].
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let stand_in = |character| match character {
        '\t' => ' ',
        // Unicode's pictures of the control characters.
        '\0'..' ' => char::from_u32(0x2400 + character as u32).unwrap_or(character),
        _ if is_unprintable(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(stand_in).collect()
}

/// `text`, cut to at most `width` columns with an ellipsis.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(1);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// `1 state`, `12,345 states`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
