//! Puts pieces inside their objects and specs: by braces where those balance, else by indentation.

use text_size::TextRange;

use super::ItemKind;
use super::errors::quote;
use super::split::{Piece, PieceKind};
use crate::front::orf::problem::{Problem, closest};
use crate::ide::Code;

pub(super) struct Item<'a> {
    pub(super) kind: ItemKind,
    pub(super) piece: Piece<'a>,
    /// With its members.
    pub(super) range: TextRange,
    /// The index of an earlier item.
    pub(super) container: Option<usize>,
}

#[derive(Default)]
pub(super) struct Nested<'a> {
    pub(super) items: Vec<Item<'a>>,
    pub(super) problems: Vec<Problem>,
    /// The containers around the present piece, outermost first.
    open: Vec<usize>,
    /// Whether an error was just met, which makes a stray brace or statement no news.
    recovering: bool,
}

pub(super) fn nest<'a>(mut pieces: &[Piece<'a>]) -> Nested<'a> {
    let mut nested = Nested::default();
    while !pieces.is_empty() {
        let (run, rest) = pieces.split_at(run_length(pieces));
        if run[0].kind != PieceKind::Item(ItemKind::Object) || is_balanced(run) {
            run.iter().for_each(|piece| nested.add(piece));
        } else {
            nested.add_by_indentation(run);
        }
        pieces = rest;
    }
    nested
}

fn depth_change(piece: &Piece<'_>) -> i32 {
    match piece.kind {
        PieceKind::Item(kind) => i32::from(kind.has_members()),
        PieceKind::Close => -1,
        PieceKind::Junk => 0,
    }
}

/// How many pieces could belong to the item that comes first.
fn run_length(pieces: &[Piece<'_>]) -> usize {
    if pieces[0].kind != PieceKind::Item(ItemKind::Object) {
        return 1;
    }
    let mut depth = 1;
    let end = pieces[1..].iter().position(|piece| {
        let is_outside = depth <= 0 || piece.first.column <= pieces[0].first.column;
        depth += depth_change(piece);
        match piece.kind {
            PieceKind::Item(ItemKind::Shared | ItemKind::Operation | ItemKind::Spec) => false,
            PieceKind::Item(ItemKind::Object) => true,
            PieceKind::Item(_) => is_outside,
            PieceKind::Close | PieceKind::Junk => false,
        }
    });
    end.map_or(pieces.len(), |end| end + 1)
}

fn is_balanced(run: &[Piece<'_>]) -> bool {
    run.iter().map(depth_change).sum::<i32>() == 0
}

impl<'a> Nested<'a> {
    fn add(&mut self, piece: &Piece<'a>) {
        match piece.kind {
            PieceKind::Item(kind) => self.add_item(kind, piece),
            PieceKind::Close if !self.open.is_empty() => {
                self.extend_open(piece);
                self.open.pop();
            }
            PieceKind::Close | PieceKind::Junk => self.add_stray(piece),
        }
    }

    fn add_by_indentation(&mut self, run: &[Piece<'a>]) {
        let mut unclosed = None;
        let mut stray = None;
        for piece in run {
            while let Some(&container) = self.open.last() {
                let header = self.items[container].piece;
                let is_own_brace =
                    piece.kind == PieceKind::Close && piece.first.column == header.first.column;
                if is_own_brace || is_inside(piece, &header) {
                    break;
                }
                unclosed = unclosed.or(Some(header));
                self.open.pop();
            }
            let column = self.open.last().map(|&open| self.items[open].piece.first.column);
            if piece.kind == PieceKind::Close && column != Some(piece.first.column) {
                stray = stray.or(Some(piece.range));
            } else {
                self.add(piece);
            }
        }
        let unclosed = unclosed.or(self.open.pop().map(|open| self.items[open].piece));
        self.open.clear();
        if run.iter().all(|piece| piece.complete) {
            self.blame_imbalance(run, unclosed.unwrap_or(run[0]), stray);
        }
    }

    fn blame_imbalance(
        &mut self,
        run: &[Piece<'a>],
        unclosed: Piece<'a>,
        stray: Option<TextRange>,
    ) {
        let has_too_many = run.iter().map(depth_change).sum::<i32>() < 0;
        let took_outer_brace =
            |piece: &&Piece<'a>| piece.last.text == "}" && piece.last.column < piece.first.column;
        if let Some(brace) = stray.filter(|_| has_too_many) {
            self.error(brace, "this `}` closes nothing".to_owned());
        } else if let Some(name) = run.iter().find(took_outer_brace).and_then(|piece| piece.name) {
            self.error(name.range(), format!("a block in `{}` lacks its closing `}}`", name.text));
        } else {
            self.error(
                unclosed.range,
                format!("this {} lacks its closing `}}`", unclosed.first.text),
            );
        }
    }

    fn add_item(&mut self, kind: ItemKind, piece: &Piece<'a>) {
        self.recovering = !piece.complete;
        let around = self.open.last().copied();
        let keyword = piece.first.text;
        let (kind, container, misplaced) = match (kind, around.map(|open| self.items[open].kind)) {
            (ItemKind::Operation, None) => {
                (ItemKind::Function, None, Some("an `op` belongs in an object; here, write `fn`"))
            }
            (ItemKind::Function, Some(_)) => {
                (ItemKind::Operation, around, Some("an object holds no `fn`; here, write `op`"))
            }
            (ItemKind::Spec, None | Some(ItemKind::Spec)) => {
                (kind, None, Some("a `spec` belongs directly in an object"))
            }
            (ItemKind::Shared | ItemKind::Operation | ItemKind::Spec, _) | (_, None) => {
                (kind, around, None)
            }
            (_, Some(_)) => (kind, None, Some("this belongs at the top level, outside the object")),
        };
        if let Some(message) = misplaced {
            self.error(piece.first.range(), message.to_owned());
        }
        self.extend_open(piece);
        if kind.has_members() {
            if kind == ItemKind::Object && piece.name.is_none() {
                self.error(piece.range, "expected a name after `object`".to_owned());
            } else if !piece.complete {
                let last = piece.name.map_or(keyword, |name| name.text);
                self.error(piece.range, format!("expected `{{` after `{last}`"));
            }
            self.open.push(self.items.len());
        }
        self.items.push(Item { kind, piece: *piece, range: piece.range, container });
    }

    fn add_stray(&mut self, piece: &Piece<'a>) {
        if std::mem::replace(&mut self.recovering, true) {
            return;
        }
        let found = piece.first;
        if piece.kind == PieceKind::Close {
            return self.error(found.range(), "this `}` closes nothing".to_owned());
        }
        let keywords: &[&str] = match self.open.is_empty() {
            true => &["import", "const", "shared", "object", "fn", "thread", "exists", "forall"],
            false => &["shared", "op", "spec"],
        };
        let (last, others) =
            (keywords[keywords.len() - 1], keywords[..keywords.len() - 1].join("`, `"));
        let message = format!("expected `{others}` or `{last}`, found {}", quote(found.text));
        let mut problem = Problem::new(Code::Syntax, found.range(), message);
        problem.suggestion = closest(found.text, keywords.iter().copied()).map(str::to_owned);
        self.problems.push(problem);
    }

    fn extend_open(&mut self, piece: &Piece<'a>) {
        // Only an object and its spec can hold members.
        for &container in self.open.iter().take(2) {
            self.items[container].range = self.items[container].range.cover(piece.range);
        }
    }

    fn error(&mut self, range: TextRange, message: String) {
        self.problems.push(Problem::new(Code::Syntax, range, message));
    }
}

fn is_inside(piece: &Piece<'_>, header: &Piece<'_>) -> bool {
    let is_member = matches!(piece.kind, PieceKind::Item(ItemKind::Operation | ItemKind::Spec));
    piece.first.column > header.first.column
        || piece.kind == PieceKind::Junk
        || (is_member && header.kind == PieceKind::Item(ItemKind::Object))
}
