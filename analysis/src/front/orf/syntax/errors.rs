//! Puts tree-sitter's errors into words.

use text_size::{TextRange, TextSize};

use crate::front::orf::problem::Problem;
use crate::ide::Code;

/// At least one problem, for an item that has an error or an open block.
pub(super) fn describe(mut node: tree_sitter::Node<'_>, text: &str) -> Vec<Problem> {
    while !node.is_error()
        && let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error())
    {
        node = child;
    }
    let clamp = |offset: usize| TextSize::from(offset.min(text.len()) as u32);
    let range = TextRange::new(clamp(node.start_byte()), clamp(node.end_byte()));
    let message = match node.is_missing() {
        true => format!("expected `{}`", node.kind()),
        false if node.is_error() => format!("unexpected {}", quote(&text[range])),
        false => "this block lacks its closing `}`".to_owned(),
    };
    vec![Problem::new(Code::Syntax, range, message)]
}

/// A token as a message shows it.
pub(super) fn quote(token: &str) -> String {
    let shown = token.chars().take(40).map(|c| match c.is_control() {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    });
    format!("`{}`", shown.collect::<String>())
}

/// `a, b or c`.
pub(super) fn one_of(choices: impl Iterator<Item = String>) -> String {
    let mut choices: Vec<String> = choices.collect();
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}
