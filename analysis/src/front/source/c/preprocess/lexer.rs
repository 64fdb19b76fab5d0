//! Preprocessing tokens. Any text lexes: a stray character is a token of its own.

use std::borrow::Cow;

use text_size::{TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// A string or a character.
    Quoted,
    Punctuation,
}

#[derive(Debug, Clone)]
pub(super) struct Token<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) kind: Kind,
    /// Where it is written; for a token of a macro's body, the macro's use.
    pub(super) range: TextRange,
    /// The outermost macro use that gave it.
    pub(super) within: Option<TextRange>,
    pub(super) starts_line: bool,
    pub(super) spaced: bool,
    /// It named a macro inside that macro's own expansion, so it never expands.
    pub(super) frozen: bool,
}

impl<'a> Token<'a> {
    pub(super) fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// Another token in this one's place.
    pub(super) fn replaced(&self, kind: Kind, text: impl Into<Cow<'a, str>>) -> Token<'a> {
        Token { text: text.into(), kind, frozen: false, ..*self }
    }
}

/// The index of the `)` that matches the `(` at `open`.
pub(super) fn closing(tokens: &[Token<'_>], open: usize) -> Option<usize> {
    /// Keeps a file of unclosed parentheses from taking quadratic time.
    const REACH: usize = 2_000;
    tokens.get(open).filter(|token| token.is("("))?;
    let mut depth = 0;
    let length = tokens[open..].iter().take(REACH).position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })?;
    Some(open + length)
}

/// The tokens as one line, spaced as they were written.
pub(super) fn spell(tokens: &[Token<'_>]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The comments passed so far.
    comments: Option<Vec<TextRange>>,
}

/// The comments that contain `word`.
pub(super) fn comments_with(text: &str, word: &str) -> Vec<TextRange> {
    if !text.contains(word) {
        return Vec::new();
    }
    let mut lexer = Lexer { comments: Some(Vec::new()), ..Lexer::new(text) };
    lexer.by_ref().for_each(drop);
    lexer.comments.into_iter().flatten().filter(|&range| text[range].contains(word)).collect()
}

fn range(start: usize, length: usize) -> TextRange {
    TextRange::at(TextSize::new(start as u32), TextSize::new(length as u32))
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, at: if text.starts_with('\u{feff}') { 3 } else { 0 }, comments: None }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Skips blanks, comments and continuations, and tells whether a line ended.
    fn skip_space(&mut self) -> bool {
        let mut new_line = false;
        loop {
            let length = match self.rest() {
                [b'\n' | b'\r', ..] => {
                    new_line = true;
                    1
                }
                [0..=b' ', ..] => 1,
                [b'/', b'*', rest @ ..] => {
                    memchr::memmem::find(rest, b"*/").map_or(rest.len() + 2, |end| end + 4)
                }
                rest @ [b'/', b'/', ..] => line_comment(rest),
                rest @ [b'\\', ..] if continuation(rest) > 0 => continuation(rest),
                _ => return new_line,
            };
            if let Some(comments) = &mut self.comments
                && self.text.as_bytes()[self.at] == b'/'
            {
                comments.push(range(self.at, length));
            }
            self.at += length;
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let before = self.at;
        let first = before == 0 || &self.text[..before] == "\u{feff}";
        let starts_line = self.skip_space() || first;
        let (kind, length) = match self.rest() {
            [] => return None,
            rest @ ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => (Kind::Number, number(rest)),
            rest @ [b'"' | b'\'', ..] => (Kind::Quoted, quoted(rest)),
            rest @ [first, ..] if in_name(*first) => name_or_prefixed(rest),
            rest => (Kind::Punctuation, punctuation(rest)),
        };
        let start = self.at;
        self.at += length;
        Some(Token {
            text: Cow::Borrowed(&self.text[start..self.at]),
            kind,
            range: range(start, length),
            within: None,
            starts_line,
            spaced: start > before,
            frozen: false,
        })
    }
}

fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The length of a backslash with the line end that it hides, or 0.
fn continuation(text: &[u8]) -> usize {
    let end = 1 + text[1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    match text[end..] {
        [b'\r', b'\n', ..] => end + 2,
        [b'\r' | b'\n', ..] => end + 1,
        _ => 0,
    }
}

fn line_comment(text: &[u8]) -> usize {
    let mut at = 0;
    while let Some(found) = memchr::memchr3(b'\n', b'\r', b'\\', &text[at..]) {
        at += found;
        if text[at] != b'\\' {
            return at;
        }
        at += continuation(&text[at..]).max(1);
    }
    text.len()
}

fn number(text: &[u8]) -> usize {
    let continues = |at: usize| match text[at] {
        b'+' | b'-' => matches!(text[at - 1], b'e' | b'E' | b'p' | b'P'),
        b'\'' => text.get(at + 1).is_some_and(u8::is_ascii_alphanumeric),
        byte => byte == b'.' || in_name(byte),
    };
    (1..text.len()).find(|&at| !continues(at)).unwrap_or(text.len())
}

/// An unclosed quote ends with its line, as in the prose of an `#error`.
fn quoted(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'\n' | b'\r' => return at,
            b'\\' => at += continuation(&text[at..]).max(2),
            _ if byte == text[0] => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

fn name_or_prefixed(text: &[u8]) -> (Kind, usize) {
    let length = text.iter().take_while(|&&byte| in_name(byte)).count();
    let literal = match text.split_at(length) {
        (b"R" | b"LR" | b"uR" | b"UR" | b"u8R", rest @ [b'"', ..]) => raw_string(rest),
        (b"L" | b"u" | b"U" | b"u8", rest @ [b'"' | b'\'', ..]) => Some(quoted(rest)),
        _ => None,
    };
    literal.map_or((Kind::Name, length), |literal| (Kind::Quoted, length + literal))
}

fn raw_string(text: &[u8]) -> Option<usize> {
    let open = text.iter().take(18).position(|&byte| byte == b'(')?;
    let end = [b")", &text[1..open], b"\""].concat();
    let found = memchr::memmem::find(&text[open..], &end);
    Some(found.map_or(text.len(), |at| open + at + end.len()))
}

fn punctuation(text: &[u8]) -> usize {
    match text {
        [b'.', b'.', b'.', ..]
        | [b'<', b'<', b'=', ..]
        | [b'>', b'>', b'=', ..]
        | [b'<', b'=', b'>', ..]
        | [b'-', b'>', b'*', ..] => 3,
        [b'-', b'>', ..] | [b'.', b'*', ..] => 2,
        [first, b'=', ..] if b"+-*/%&|^<>=!".contains(first) => 2,
        [first, second, ..] if first == second && b"+-&|<>:#".contains(first) => 2,
        _ => 1,
    }
}
