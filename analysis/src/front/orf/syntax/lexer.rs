//! Tokens, for the jobs that must work on any text at all: finding items, completing, formatting.

use text_size::{TextRange, TextSize};

/// The keywords that are never names.
pub(crate) const RESERVED: [&str; 13] = [
    "break", "continue", "else", "false", "fn", "for", "if", "let", "loop", "null", "return",
    "true", "while",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A name or a keyword.
    Word,
    Number,
    String,
    Comment,
    /// An operator, a bracket, or a character that means nothing.
    Symbol,
    /// Taken to end with its line, so that what follows is still read.
    UnclosedComment,
    /// As `UnclosedComment`.
    UnclosedString,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    pub(crate) start: TextSize,
    /// In bytes, from 0.
    pub(crate) column: u32,
    /// The line ends since the last token.
    pub(crate) line_breaks: u32,
}

impl Token<'_> {
    pub(crate) fn range(&self) -> TextRange {
        TextRange::at(self.start, TextSize::of(self.text))
    }

    pub(crate) fn is_comment(&self) -> bool {
        matches!(self.kind, TokenKind::Comment | TokenKind::UnclosedComment)
    }
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    line_start: usize,
    /// False once a search for `*/` has failed, so that it is not made again.
    may_close_comment: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, at: 0, line_start: 0, may_close_comment: true }
    }

    /// The tokens of `text` without its comments.
    pub(crate) fn code(text: &'a str) -> impl Iterator<Item = Token<'a>> {
        Lexer::new(text).filter(|token| !token.is_comment())
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Gives the number of line ends skipped.
    fn skip_space(&mut self) -> u32 {
        let mut line_breaks = 0;
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] | [b'\r', b'\n', ..] => self.at += 1,
                [b'\n' | b'\r', ..] => {
                    self.at += 1;
                    self.line_start = self.at;
                    line_breaks += 1;
                }
                [0x80..=0xff, ..] => match self.text[self.at..].chars().next() {
                    Some(space) if is_space(space) => self.at += space.len_utf8(),
                    _ => return line_breaks,
                },
                _ => return line_breaks,
            }
        }
    }

    fn line_length(&self) -> usize {
        memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len())
    }

    /// Any character beyond ASCII may be part of a word here. The grammar has the last say.
    fn word_length(&self) -> usize {
        let rest = self.rest();
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        match rest.iter().position(|byte| !is_word(byte)) {
            Some(length) if rest[length].is_ascii() => length,
            _ => self.text[self.at..]
                .find(|c: char| if c.is_ascii() { !is_word(&(c as u8)) } else { is_space(c) })
                .unwrap_or(rest.len()),
        }
    }

    fn block_comment(&mut self) -> (TokenKind, usize) {
        if self.may_close_comment
            && let Some(inside) = memchr::memmem::find(&self.rest()[2..], b"*/")
        {
            return (TokenKind::Comment, inside + 4);
        }
        self.may_close_comment = false;
        (TokenKind::UnclosedComment, self.line_length())
    }

    fn string(&self) -> (TokenKind, usize) {
        let inside = &self.rest()[1..];
        match memchr::memchr3(b'"', b'\n', b'\r', inside) {
            Some(length) if inside[length] == b'"' => (TokenKind::String, length + 2),
            length => (TokenKind::UnclosedString, length.unwrap_or(inside.len()) + 1),
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let line_breaks = self.skip_space();
        let (kind, length) = match self.rest() {
            [] => return None,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80..=0xff, ..] => {
                (TokenKind::Word, self.word_length())
            }
            [b'0'..=b'9', ..] => (TokenKind::Number, self.word_length()),
            [b'/', b'/', ..] => (TokenKind::Comment, self.line_length()),
            [b'/', b'*', ..] => self.block_comment(),
            [b'"', ..] => self.string(),
            [b'=' | b'!' | b'<' | b'>', b'=', ..]
            | [b'&', b'&', ..]
            | [b'|', b'|', ..]
            | [b'.', b'.', ..] => (TokenKind::Symbol, 2),
            _ => (TokenKind::Symbol, 1),
        };
        let start = self.at;
        self.at += length;
        Some(Token {
            kind,
            text: &self.text[start..self.at],
            start: TextSize::from(start as u32),
            column: (start - self.line_start) as u32,
            line_breaks,
        })
    }
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}
