//! Where a piece of syntax ends, judged by its tokens alone.

use super::lexer::{Kind, Token, split_tree, text_at};

const ITEM_WORDS: &[&str] = &[
    "async",
    "const",
    "enum",
    "extern",
    "fn",
    "impl",
    "macro_rules",
    "mod",
    "pub",
    "static",
    "struct",
    "trait",
    "type",
    "union",
    "unsafe",
    "use",
];

pub(super) fn starts_item(tokens: &[Token<'_>]) -> bool {
    text_at(tokens, 0) == "#" || ITEM_WORDS.contains(&text_at(tokens, 0))
}

/// The length of what a macro's `$name:kind` matches at the start of `tokens`.
pub(super) fn fragment(kind: &str, tokens: &[Token<'_>]) -> Option<usize> {
    if kind == "vis" {
        return Some(visibility(tokens));
    }
    let first = tokens.first()?;
    let length = match kind {
        "tt" => split_tree(tokens).0.len(),
        "block" if first.text == "{" => split_tree(tokens).0.len(),
        "ident" => usize::from(first.kind == Kind::Name && first.text != "_"),
        "lifetime" => usize::from(first.kind == Kind::Lifetime),
        "literal" if first.text == "-" => 2.min(tokens.len()),
        "literal" => {
            usize::from(first.kind == Kind::Literal || ["true", "false"].contains(&first.text))
        }
        "item" if starts_item(tokens) || first.kind == Kind::Name => element(tokens),
        "ty" | "path" => until(tokens, true, &[",", ";", "=", ">", "{", "|", "as", "where"]),
        "pat" | "pat_param" => until(tokens, false, &[",", ";", "=", "if", "in"]),
        "expr" | "expr_2021" | "stmt" | "meta" if !["@", "#", "$"].contains(&first.text) => {
            until(tokens, false, &[",", ";", "=>"])
        }
        _ => 0,
    };
    (length > 0).then_some(length)
}

pub(super) fn visibility(tokens: &[Token<'_>]) -> usize {
    match [0, 1, 2].map(|at| text_at(tokens, at)) {
        ["pub", "(", "crate" | "super" | "self" | "in"] => 1 + split_tree(&tokens[1..]).0.len(),
        [word, ..] => usize::from(word == "pub"),
    }
}

/// The length of the item, statement, field or arm that an attribute is on, with its `;` or `,`.
pub(super) fn element(tokens: &[Token<'_>]) -> usize {
    let mut at = 0;
    while text_at(tokens, at) == "#" {
        at += 1 + split_tree(&tokens[at + 1..]).0.len();
    }
    at += visibility(&tokens[at..]);
    let (word, is_item) = (text_at(tokens, at), starts_item(&tokens[at..]));
    let is_constant = word == "const" && text_at(tokens, at + 2) == ":";
    if is_constant || ["let", "use", "static", "type"].contains(&word) {
        return (at + until(&tokens[at..], false, &[";"]) + 1).min(tokens.len());
    }
    let is_field = text_at(tokens, at + 1) == ":" && text_at(tokens, at + 2) != ":"
        || word.starts_with(char::is_uppercase);
    loop {
        at += until(&tokens[at..], is_field, if is_item { &[";", "{"] } else { &[";", "{", ","] });
        match text_at(tokens, at) {
            ";" | "," => return at + 1,
            "{" => at += split_tree(&tokens[at..]).0.len(),
            _ => return at,
        }
        if !["else", ".", "=", "|", ",", ";"].contains(&text_at(tokens, at)) {
            return at;
        }
    }
}

/// How far it is to the first of `stops`, or to the end of the group, outside any brackets.
/// In a type every `<` is a bracket; elsewhere only that of `::<`.
fn until(tokens: &[Token<'_>], is_type: bool, stops: &[&str]) -> usize {
    let (mut at, mut angles, mut previous) = (0, 0, "");
    while let Some(token) = tokens.get(at) {
        let is_arrow = token.text == "=" && text_at(tokens, at + 1) == ">";
        match token.text {
            ")" | "]" | "}" => break,
            ">" if previous == "-" || previous == "=" => {}
            ">" if angles > 0 => angles -= 1,
            ";" if stops.contains(&";") => break,
            text if angles == 0 && (stops.contains(&text) || is_arrow && stops.contains(&"=>")) => {
                break;
            }
            "<" if is_type || angles > 0 || previous == ":" => angles += 1,
            "|" if ["", "move", "="].contains(&previous) => {
                // A closure's parameters.
                at += tokens[at + 1..]
                    .iter()
                    .take(64)
                    .position(|it| it.text == "|")
                    .map_or(0, |end| end + 1);
            }
            _ => {}
        }
        previous = token.text;
        at += split_tree(&tokens[at..]).0.len();
    }
    at
}
