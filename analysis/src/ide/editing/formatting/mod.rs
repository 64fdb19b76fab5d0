//! The formatter. It changes only the space between tokens.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::front::orf::syntax::{Lexer, RESERVED, Token, TokenKind, outline, syntax};
use crate::{Language, SourceFile, TextSize, Workspace};

const INDENT: &str = "    ";

/// `.orf` text in the standard style: one statement to a line, indented by four spaces. Comments,
/// single blank lines, breaks within a statement and the kind of line end are kept.
///
/// Text with a syntax error is refused, with the place and the cause.
pub fn format(text: &str) -> Result<String, String> {
    let source = Arc::new(SourceFile::new("format.orf".into(), Language::Orf, text.to_owned()));
    let braced_items = braced_items(&source)?;
    let mut printer = Printer {
        output: String::from(if text.starts_with('\u{feff}') { "\u{feff}" } else { "" }),
        line_end: source.line_end_at(TextSize::default()),
        depth: 0,
    };
    let mut previous: Option<Word<'_>> = None;
    let mut comments = Vec::new();
    let mut last_two = [""; 2];
    for token in Lexer::new(text) {
        if token.is_comment() {
            comments.push(token);
            continue;
        }
        let word = Word::new(token, previous, last_two[0], printer.depth);
        let is_apart = braced_items.starts.binary_search(&token.start).is_ok()
            || previous
                .is_some_and(|it| braced_items.ends.binary_search(&it.token.range().end()).is_ok());
        printer.print(previous, &comments, Some(word), is_apart);
        comments.clear();
        (previous, last_two) = (Some(word), [last_two[1], token.text]);
    }
    printer.print(previous, &comments, None, false);
    Ok(printer.output)
}

/// Of the items and members that a blank line sets apart, each list in order.
struct Bounds {
    starts: Vec<TextSize>,
    ends: Vec<TextSize>,
}

fn braced_items(source: &Arc<SourceFile>) -> Result<Bounds, String> {
    let mut workspace = Workspace::default();
    let file = workspace.set_file(source.clone());
    let db = &workspace.analysis().db;
    let outline = outline(db, workspace.analysis().input(file));
    let within = outline.items.iter().flat_map(|item| {
        syntax(db, item.definition)
            .problems
            .iter()
            .map(|it| (it.range.start() + item.range.start(), it))
    });
    let between = outline.problems.iter().map(|it| (it.range.start(), it));
    if let Some((offset, problem)) = between.chain(within).min_by_key(|&(offset, _)| offset) {
        let (line, column) = source.line_and_column(offset);
        return Err(format!("line {line}, column {column}: {}", problem.message));
    }
    let ranges = outline.items.iter().map(|item| item.range);
    let ranges = ranges.filter(|&range| source.text()[range].ends_with('}'));
    let (starts, mut ends): (_, Vec<_>) = ranges.map(|range| (range.start(), range.end())).unzip();
    ends.sort_unstable();
    Ok(Bounds { starts, ends })
}

/// A token of code, with what its neighbours make of it.
#[derive(Clone, Copy)]
struct Word<'a> {
    token: Token<'a>,
    /// Whether a `(` after it is a call, and a `-` a subtraction.
    ends_operand: bool,
    is_prefix: bool,
}

impl<'a> Word<'a> {
    fn new(
        token: Token<'a>,
        previous: Option<Word<'a>>,
        before_previous: &str,
        depth: usize,
    ) -> Word<'a> {
        let is_first = previous.is_none_or(Word::ends_statement);
        let ends_operand = match token.text {
            ")" | "]" | "true" | "false" | "null" => true,
            "in" if before_previous == "for" => false,
            "exists" | "forall" if is_first && depth == 0 => false,
            text => token.kind != TokenKind::Symbol && !RESERVED.contains(&text),
        };
        let is_prefix =
            matches!(token.text, "!" | "-") && !previous.is_some_and(|it| it.ends_operand);
        Word { token, ends_operand, is_prefix }
    }

    fn ends_statement(self) -> bool {
        matches!(self.token.text, ";" | "{" | "}")
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Space {
    None,
    One,
    /// A new line within a statement.
    Continuation,
    Line,
    BlankLine,
}

/// What goes between two tokens that have no comment between them.
fn space(previous: Word<'_>, next: Word<'_>) -> Space {
    match (previous.token.text, next.token.text) {
        ("{", "}") | (_, ";" | ",") => Space::None,
        ("}", "else") => Space::One,
        _ if previous.ends_statement() => Space::Line,
        ("else", _) | (_, "{") => Space::One,
        _ if next.token.line_breaks > 0 => Space::Continuation,
        ("(" | "[" | "." | "..", _) | (_, ")" | "]" | "[" | "." | ".." | ":") => Space::None,
        (_, "(") if previous.ends_operand => Space::None,
        _ if previous.is_prefix => Space::None,
        _ => Space::One,
    }
}

struct Printer<'a> {
    output: String,
    line_end: &'a str,
    depth: usize,
}

impl Printer<'_> {
    /// Prints the comments after `previous`, and then `next`.
    fn print(
        &mut self,
        previous: Option<Word<'_>>,
        comments: &[Token<'_>],
        next: Option<Word<'_>>,
        is_apart: bool,
    ) {
        let is_between_statements = previous.is_none_or(Word::ends_statement);
        let is_close = next.is_some_and(|it| it.token.text == "}");
        let is_after_open = previous.is_some_and(|it| it.token.text == "{");
        let mut owes_blank = is_apart && !is_close && !is_after_open && previous.is_some();
        let mut on_first_line = true;
        let mut line_break = |token: &Token<'_>| {
            let is_block_start = std::mem::take(&mut on_first_line) && is_after_open;
            match std::mem::take(&mut owes_blank) || token.line_breaks > 1 {
                _ if !is_between_statements => Space::Continuation,
                true if !is_block_start && token.text != "}" => Space::BlankLine,
                _ => Space::Line,
            }
        };
        let mut has_own_line = previous.is_none();
        for (index, comment) in comments.iter().enumerate() {
            has_own_line |= comment.line_breaks > 0;
            let space = match comment.line_breaks {
                _ if previous.is_none() && index == 0 => Space::None,
                0 if index == 0
                    && previous.is_some_and(|it| matches!(it.token.text, "(" | "["))
                    && comment.text.starts_with("/*") =>
                {
                    Space::None
                }
                0 => Space::One,
                _ => line_break(comment),
            };
            self.put(space, comment.text.trim_end());
        }
        let Some(next) = next else {
            if previous.is_some() || !comments.is_empty() {
                self.output.push_str(self.line_end);
            }
            return;
        };
        let usual = previous.map_or(Space::None, |previous| space(previous, next));
        let space = match usual {
            _ if comments.is_empty() && usual != Space::Line => usual,
            _ if next.token.line_breaks > 0
                || (usual == Space::Line && (is_close || !has_own_line)) =>
            {
                line_break(&next.token)
            }
            Space::None if matches!(next.token.text, ";" | "," | ")" | "]") => Space::None,
            _ => Space::One,
        };
        self.depth -= usize::from(is_close);
        let is_outdented =
            space == Space::Continuation && matches!(next.token.text, "{" | ")" | "]");
        self.put(if is_outdented { Space::Line } else { space }, next.token.text);
        self.depth += usize::from(next.token.text == "{");
    }

    fn put(&mut self, space: Space, text: &str) {
        if space >= Space::Continuation {
            self.output.push_str(&self.line_end.repeat(1 + usize::from(space == Space::BlankLine)));
            self.output
                .push_str(&INDENT.repeat(self.depth + usize::from(space == Space::Continuation)));
        } else if space == Space::One {
            self.output.push(' ');
        }
        self.output.push_str(text);
    }
}
