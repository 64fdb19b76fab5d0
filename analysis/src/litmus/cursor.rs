//! Reads words, numbers and punctuation, and skips the space and comments after each.

use super::{Checked, mistake};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    pub(super) at: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Cursor<'a> {
        let mut cursor = Cursor { text, at: 0 };
        cursor.advance(0);
        cursor
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Moves `length` bytes on, and then to the next thing to read.
    pub(super) fn advance(&mut self, length: usize) {
        let bytes = self.text.as_bytes();
        self.at += length;
        loop {
            match &bytes[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                // An unclosed comment stays, and so becomes the subject of the next error.
                comment @ [b'(', b'*', ..] => match comment_length(comment) {
                    Some(length) => self.at += length,
                    None => return,
                },
                // A no-break space, from a test that was copied out of a web page.
                [0xC2, 0xA0, ..] => self.at += 2,
                _ => return,
            }
        }
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(token.as_bytes());
        if found {
            self.advance(token.len());
        }
        found
    }

    pub(super) fn expect(&mut self, token: &str) -> Checked<()> {
        if self.eat(token) { Ok(()) } else { self.unexpected(&format!("`{token}`")) }
    }

    /// Takes the longest run of characters that `belongs` accepts.
    pub(super) fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|it| !belongs(it)).unwrap_or(rest.len())];
        self.advance(taken.len());
        taken
    }

    pub(super) fn peek_name(&self) -> Option<&'a str> {
        let rest = self.rest();
        if !rest.starts_with(|it: char| it.is_alphabetic() || matches!(it, '_' | '.')) {
            return None;
        }
        let belongs = |it: char| it.is_alphanumeric() || matches!(it, '_' | '.');
        Some(&rest[..rest.find(|it| !belongs(it)).unwrap_or(rest.len())])
    }

    pub(super) fn name(&mut self, what: &str) -> Checked<&'a str> {
        let Some(name) = self.peek_name() else { return self.unexpected(what) };
        self.advance(name.len());
        Ok(name)
    }

    /// As [`Cursor::eat`], but only a whole word.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek() == word.bytes().next() && self.peek_name() == Some(word) && self.eat(word)
    }

    pub(super) fn is_at_number(&self) -> bool {
        matches!(self.peek(), Some(b'0'..=b'9' | b'-'))
    }

    /// A decimal or hexadecimal number that fits 64 bits, signed or not.
    pub(super) fn number(&mut self) -> Checked<i128> {
        if !self.is_at_number() {
            return self.unexpected("a number");
        }
        let at = self.at;
        let sign = if self.eat("-") { -1 } else { 1 };
        let digits = self.take_while(|it| it.is_ascii_alphanumeric());
        let magnitude = match digits.as_bytes() {
            [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16),
            _ => digits.parse(),
        };
        match magnitude.map(|magnitude| sign * i128::from(magnitude)) {
            Ok(number) if number >= i64::MIN.into() => Ok(number),
            _ => mistake(at, format!("`{digits}` is not a 64-bit number")),
        }
    }

    /// A number from 0 to `limit`.
    pub(super) fn small_number(&mut self, what: &str, limit: u32) -> Checked<u32> {
        let at = self.at;
        match u32::try_from(self.number()?) {
            Ok(number) if number <= limit => Ok(number),
            _ => mistake(at, format!("{what} must be from 0 to the limit of {limit}")),
        }
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Checked<T> {
        let rest = self.rest();
        let found = match self.peek_name().or(rest.get(..rest.ceil_char_boundary(1))) {
            _ if rest.starts_with("(*") => "a comment that is never closed".to_owned(),
            Some(token) if !token.is_empty() => format!("`{token}`"),
            _ => "the end of the file".to_owned(),
        };
        mistake(self.at, format!("expected {expected}, found {found}"))
    }
}

/// Comments nest.
fn comment_length(comment: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match comment.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" if depth == 1 => return Some(at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}
