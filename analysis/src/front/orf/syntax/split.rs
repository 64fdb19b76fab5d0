//! Cuts a file into pieces by its braces and semicolons. A piece that lacks its end stops where the
//! next item plainly starts.

use text_size::TextRange;

use super::{Lexer, Token, TokenKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ItemKind {
    Import,
    Const,
    Shared,
    Object,
    Spec,
    Operation,
    Function,
    Thread,
    Condition,
}

impl ItemKind {
    pub(crate) fn of_keyword(word: &str) -> Option<ItemKind> {
        Some(match word {
            "import" => ItemKind::Import,
            "const" => ItemKind::Const,
            "shared" => ItemKind::Shared,
            "object" => ItemKind::Object,
            "spec" => ItemKind::Spec,
            "op" => ItemKind::Operation,
            "fn" => ItemKind::Function,
            "thread" => ItemKind::Thread,
            "exists" | "forall" => ItemKind::Condition,
            _ => return None,
        })
    }

    pub(crate) fn has_body(self) -> bool {
        matches!(self, ItemKind::Operation | ItemKind::Function | ItemKind::Thread)
    }

    pub(crate) fn has_members(self) -> bool {
        matches!(self, ItemKind::Object | ItemKind::Spec)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PieceKind {
    /// Of an object or a spec, just the header with its `{`.
    Item(ItemKind),
    /// A `}` between items.
    Close,
    /// Text that starts no item.
    Junk,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Piece<'a> {
    pub(super) kind: PieceKind,
    pub(super) first: Token<'a>,
    pub(super) last: Token<'a>,
    /// An import's is its path.
    pub(super) name: Option<Token<'a>>,
    pub(super) range: TextRange,
    /// Whether it has the `;`, `{` or `}` that ends it.
    pub(super) complete: bool,
}

#[derive(Default)]
pub(super) struct Split<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    /// The comments that contain `orf:`.
    pub(super) directives: Vec<TextRange>,
    pub(super) unclosed_comments: Vec<TextRange>,
}

pub(super) fn split(text: &str) -> Split<'_> {
    let mut splitter = Splitter {
        lexer: Lexer::new(text),
        previous: None,
        current: None,
        next: None,
        split: Split::default(),
    };
    splitter.advance();
    splitter.advance();
    while let Some(first) = splitter.advance() {
        if first.text != ";" {
            let piece = splitter.piece(first);
            splitter.split.pieces.push(piece);
        }
    }
    splitter.split
}

struct Splitter<'a> {
    lexer: Lexer<'a>,
    previous: Option<Token<'a>>,
    current: Option<Token<'a>>,
    next: Option<Token<'a>>,
    split: Split<'a>,
}

impl<'a> Splitter<'a> {
    fn advance(&mut self) -> Option<Token<'a>> {
        let code = self.lexer.find(|token| {
            match token.kind {
                TokenKind::UnclosedComment => self.split.unclosed_comments.push(token.range()),
                TokenKind::Comment if token.text.contains("orf:") => {
                    self.split.directives.push(token.range());
                }
                _ => {}
            }
            !token.is_comment()
        });
        (self.previous, self.current, self.next) = (self.current, self.next, code);
        self.previous
    }

    fn piece(&mut self, first: Token<'a>) -> Piece<'a> {
        let (kind, name, complete) = match ItemKind::of_keyword(first.text) {
            Some(item) => {
                let name = self.name(item);
                let complete =
                    if item.has_members() { self.header() } else { self.skip(first, Some(item)) };
                (PieceKind::Item(item), name, complete)
            }
            None if first.text == "}" => (PieceKind::Close, None, true),
            None => (PieceKind::Junk, None, self.skip(first, None)),
        };
        let last = self.previous.unwrap_or(first);
        Piece { kind, first, last, name, range: first.range().cover(last.range()), complete }
    }

    fn name(&mut self, item: ItemKind) -> Option<Token<'a>> {
        let wanted = match item {
            ItemKind::Spec | ItemKind::Condition => return None,
            ItemKind::Import => TokenKind::String,
            _ => TokenKind::Word,
        };
        if self.current?.kind == wanted && !self.at_item() { self.advance() } else { None }
    }

    /// Skips to just after a `{`, and tells whether that came first.
    fn header(&mut self) -> bool {
        let mut direct = true;
        while self.current.is_some_and(|token| token.text != "}") && !self.at_item() {
            if self.advance().is_some_and(|token| token.text == "{") {
                return direct;
            }
            direct = false;
        }
        false
    }

    /// Skips the rest of `item`, or of junk, and tells whether it had its end.
    fn skip(&mut self, first: Token<'a>, item: Option<ItemKind>) -> bool {
        let mut depth = u32::from(first.text == "{");
        let end = item.map(|item| if item.has_body() { b'}' } else { b';' });
        while let Some(token) = self.current {
            let byte = token.text.as_bytes()[0];
            match byte {
                b'{' => depth += 1,
                b'}' if depth == 0 => return false,
                b'}' => depth -= 1,
                _ if token.kind != TokenKind::Word || !self.at_item() => {}
                // Indented into a body, a declaration is that body's error, and not its end.
                _ if depth > 0
                    && token.column > first.column
                    && matches!(token.text, "shared" | "const") => {}
                _ => return false,
            }
            self.advance();
            if depth == 0 && Some(byte) == end {
                return true;
            }
        }
        false
    }

    /// Whether the next tokens start an item, and could be no part of a valid one.
    fn at_item(&self) -> bool {
        let (Some(token), Some(next)) = (self.current, self.next) else { return false };
        let Some(item) = ItemKind::of_keyword(token.text) else { return false };
        let previous = self.previous.map_or("", |token| token.text);
        next.line_breaks == 0
            && match item {
                ItemKind::Import => next.kind == TokenKind::String,
                ItemKind::Spec => {
                    next.text == "{"
                        && (token.line_breaks > 0 || matches!(previous, ";" | "{" | "}"))
                }
                ItemKind::Condition if next.text == "(" => token.column == 0,
                ItemKind::Condition if next.kind == TokenKind::Number || next.text == "!" => true,
                _ => next.kind == TokenKind::Word && previous != "for",
            }
    }
}
