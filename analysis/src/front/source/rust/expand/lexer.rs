//! Rust's tokens. Each punctuation mark is one character, and any text lexes.

use text_size::{TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Lifetime,
    Literal,
    Punctuation,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) kind: Kind,
    /// Where it is written; for a token of a macro's definition, the macro's use.
    pub(super) range: TextRange,
    /// The macro use that gave it, unless it came through as a whole item or statement.
    pub(super) within: Option<TextRange>,
    pub(super) spaced: bool,
    /// How many tokens on the bracket is that closes this one, or 0.
    pub(super) reach: u32,
}

impl<'a> Token<'a> {
    /// Other text in this token's place.
    pub(super) fn replaced(self, text: &'a str) -> Token<'a> {
        Token { text, spaced: true, reach: 0, ..self }
    }
}

/// The tokens, and the comments that contain `orf:`.
pub(super) fn lex(text: &str) -> (Vec<Token<'_>>, Vec<TextRange>) {
    let (mut tokens, mut comments) = (Vec::with_capacity(text.len() / 8), Vec::new());
    let (mut at, mut spaced) = (if text.starts_with('\u{feff}') { 3 } else { 0 }, true);
    while let Some(&first) = text.as_bytes().get(at) {
        if first <= b' ' {
            (at, spaced) = (at + 1, true);
            continue;
        }
        let (kind, length) = measure(&text[at..]);
        let range = TextRange::at(TextSize::new(at as u32), TextSize::new(length as u32));
        let text = &text[range];
        match kind {
            Some(kind) => tokens.push(Token { text, kind, range, within: None, spaced, reach: 0 }),
            None if text.contains("orf:") => comments.push(range),
            None => {}
        }
        (at, spaced) = (at + length, kind.is_none());
    }
    match_brackets(&mut tokens);
    (tokens, comments)
}

pub(super) fn match_brackets(tokens: &mut [Token<'_>]) {
    /// How many unclosed brackets a closing one looks past.
    const PATIENCE: usize = 4;
    let mut open: Vec<usize> = Vec::new();
    for at in 0..tokens.len() {
        tokens[at].reach = 0;
        let opener = match tokens[at].text {
            "(" | "[" | "{" => {
                open.push(at);
                continue;
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => continue,
        };
        if let Some(skipped) =
            open.iter().rev().take(PATIENCE).position(|&it| tokens[it].text == opener)
        {
            let start = open[open.len() - 1 - skipped];
            open.truncate(open.len() - 1 - skipped);
            tokens[start].reach = (at - start) as u32;
        }
    }
}

/// The first token or bracketed group, and the rest.
pub(super) fn split_tree<'t, 'a>(tokens: &'t [Token<'a>]) -> (&'t [Token<'a>], &'t [Token<'a>]) {
    tokens.split_at(tokens.first().map_or(0, |first| first.reach as usize + 1).min(tokens.len()))
}

/// What is inside the group that `tokens` starts with, and what follows it.
pub(super) fn split_group<'t, 'a>(
    tokens: &'t [Token<'a>],
) -> Option<(&'t [Token<'a>], &'t [Token<'a>])> {
    match split_tree(tokens) {
        ([_, inside @ .., _], rest) => Some((inside, rest)),
        _ => None,
    }
}

pub(super) fn text_at<'a>(tokens: &[Token<'a>], at: usize) -> &'a str {
    tokens.get(at).map_or("", |token| token.text)
}

/// A comment has no kind.
fn measure(text: &str) -> (Option<Kind>, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'/', b'/', ..] => (None, memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())),
        [b'/', b'*', ..] => (None, block_comment(bytes)),
        [b'"', ..] => (Some(Kind::Literal), quoted(bytes)),
        [b'\'', ..] => match text.char_indices().nth(2) {
            _ if bytes.get(1) == Some(&b'\\') => (Some(Kind::Literal), quoted(bytes)),
            Some((at, '\'')) => (Some(Kind::Literal), at + 1),
            _ => (Some(Kind::Lifetime), 1 + word(&bytes[1..])),
        },
        [b'0'..=b'9', ..] => (Some(Kind::Literal), word(bytes)),
        _ => match bytes.split_at(word(bytes)) {
            ([], _) => (Some(Kind::Punctuation), 1),
            (prefix @ (b"r" | b"br" | b"cr"), rest @ [b'"' | b'#', ..]) => match raw_string(rest) {
                Some(length) => (Some(Kind::Literal), prefix.len() + length),
                None => (Some(Kind::Name), prefix.len() + 1 + word(&rest[1..])),
            },
            (b"b" | b"c", rest @ [b'"' | b'\'', ..]) => (Some(Kind::Literal), 1 + quoted(rest)),
            (name, _) => (Some(Kind::Name), name.len()),
        },
    }
}

fn word(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..))
        .count()
}

fn quoted(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(bytes[0], b'\\', rest))
    {
        if bytes[at + found] == bytes[0] {
            return at + found + 1;
        }
        at += found + 2;
    }
    bytes.len()
}

fn raw_string(bytes: &[u8]) -> Option<usize> {
    let hashes = bytes.iter().take_while(|&&byte| byte == b'#').count();
    let inside = bytes[hashes..].strip_prefix(b"\"")?;
    let end = memchr::memmem::find(inside, &[b"\"", &bytes[..hashes]].concat());
    Some(end.map_or(bytes.len(), |end| end + 2 * (hashes + 1)))
}

fn block_comment(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}
