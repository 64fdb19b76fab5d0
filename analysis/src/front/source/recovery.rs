//! Parses around half-typed lines. On its own, the parser lets one swallow the items after it.
//!
//! Indentation tells where unfinished code was meant to end. A repair only overwrites bytes, so
//! that positions hold, and is kept only if the parser then understands more.

use std::ops::Range;

use tree_sitter::{InputEdit, Language, Node, Parser, Point, Tree};

use super::expanded::{Expanded, Line};

/// The most unfinished lines that one file is parsed again without.
const MAX_TRIES: usize = 8;
/// How many lines after an unfinished one the parser may first notice.
const LINES_OF_DELAY: usize = 2;

const OPENERS: [u8; 3] = *b"([{";
const CLOSERS: [u8; 3] = *b")]}";

/// Some bytes of the text, and what to fill them with.
type Patch = (Range<usize>, u8);

pub(crate) fn parse(text: &str, grammar: &Language) -> Tree {
    parse_again(text.as_bytes(), grammar, None)
}

fn parse_again(text: &[u8], grammar: &Language, old: Option<&Tree>) -> Tree {
    let mut parser = Parser::new();
    parser.set_language(grammar).expect("the grammar suits this tree-sitter");
    parser.parse(text, old).expect("nothing cancels the parse")
}

/// `written` is the source of `expanded`.
pub(super) fn parse_mended(expanded: &Expanded, written: &str, grammar: &Language) -> Tree {
    let tree = parse(&expanded.text, grammar);
    if !tree.root_node().has_error() {
        return tree;
    }
    let lines = expanded.lines(written);
    let mut best =
        Attempt { text: expanded.text.clone().into_bytes(), errors: errors(&tree), tree };
    let closing = close_brackets(expanded, &lines);
    // Valid code has no such brackets, so these patches can do it no harm.
    if !closing.is_empty() {
        best = best.patched(grammar, &closing);
    }
    let mut tries = 0;
    for (at, pair) in lines.windows(2).enumerate() {
        let reach = lines[(at + LINES_OF_DELAY).min(lines.len() - 1)].bytes.end;
        let next = best.errors.partition_point(|error| error.end < pair[0].bytes.start);
        if tries < MAX_TRIES
            && best.errors.get(next).is_some_and(|error| error.start <= reach)
            && is_unfinished(&best.text, &pair[0], &pair[1])
        {
            tries += 1;
            let attempt = best.patched(grammar, &[(pair[0].bytes.clone(), b' ')]);
            if attempt.damage() < best.damage() {
                best = attempt;
            }
        }
    }
    best.tree
}

/// The first block that the parser could make no function or type of.
pub(super) fn lost_code(root: Node<'_>) -> Option<Range<usize>> {
    let mut pending = Vec::from_iter(root.has_error().then_some(root));
    while let Some(node) = pending.pop() {
        let children: Vec<Node<'_>> = node.children(&mut node.walk()).collect();
        let is_stray = |it: &&Node<'_>| match it.kind() {
            "{" => node.is_error(),
            "expression_statement" => it.child(0).is_some_and(|first| first.kind() == "block"),
            kind => matches!(kind, "block" | "compound_statement"),
        };
        if matches!(node.kind(), "function_item" | "function_definition") {
            continue;
        } else if let Some(block) = children.iter().find(is_stray) {
            return Some(block.start_byte()..block.start_byte() + 1);
        }
        pending.extend(children.into_iter().rev().filter(Node::has_error));
    }
    None
}

struct Attempt {
    text: Vec<u8>,
    tree: Tree,
    errors: Vec<Range<usize>>,
}

impl Attempt {
    fn patched(&self, grammar: &Language, patches: &[Patch]) -> Attempt {
        let (mut text, mut old) = (self.text.clone(), self.tree.clone());
        for (bytes, filler) in patches {
            text[bytes.clone()].fill(*filler);
            // Nothing reads rows or columns.
            let nowhere = Point::default();
            old.edit(&InputEdit {
                start_byte: bytes.start,
                old_end_byte: bytes.end,
                new_end_byte: bytes.end,
                start_position: nowhere,
                old_end_position: nowhere,
                new_end_position: nowhere,
            });
        }
        let tree = parse_again(&text, grammar, Some(&old));
        Attempt { text, errors: errors(&tree), tree }
    }

    fn damage(&self) -> usize {
        self.errors.iter().map(|error| 1 + error.len()).sum()
    }
}

/// The outermost nodes that are wrong or missing, in order.
fn errors(tree: &Tree) -> Vec<Range<usize>> {
    let (mut found, mut pending) = (Vec::new(), vec![tree.root_node()]);
    while let Some(node) = pending.pop() {
        if node.is_error() || node.is_missing() {
            found.push(node.byte_range());
        } else {
            pending.extend(node.children(&mut node.walk()).filter(Node::has_error));
        }
    }
    found.reverse();
    found
}

/// Whether `line` stops short, and `next` does not look like the rest of it.
fn is_unfinished(text: &[u8], line: &Line, next: &Line) -> bool {
    let words = |line: &Line| text[line.bytes.clone()].trim_ascii();
    let count = |marks: [u8; 3]| words(line).iter().filter(|it| marks.contains(it)).count();
    next.indent <= line.indent
        && words(line).last().is_some_and(|last| !b";{}".contains(last))
        && !words(next).starts_with(b"{")
        && count(OPENERS) == count(CLOSERS)
}

struct Open {
    kind: usize,
    at: usize,
    /// Of the line on which its statement starts.
    indent: usize,
    /// Where the code that it is part of starts, on its own line.
    phrase: Range<usize>,
}

/// Closes each block that is left open where its indentation ends, and drops the phrase of each
/// empty block or other bracket that is.
fn close_brackets(expanded: &Expanded, lines: &[Line]) -> Vec<Patch> {
    let text = expanded.text.as_bytes();
    let marks = |line: &Line| expanded.punctuation(line.bytes.clone());
    let mut unclosed = [0isize; 3];
    for (_, mark) in lines.iter().flat_map(marks) {
        (0..3).for_each(|kind| {
            unclosed[kind] +=
                isize::from(mark == OPENERS[kind]) - isize::from(mark == CLOSERS[kind]);
        });
    }
    let (mut open, mut patches) = (Vec::<Open>::new(), Vec::new());
    for line in lines {
        let words = text[line.bytes.clone()].trim_ascii();
        let mut gap = line.bytes.start.checked_sub(1).filter(|&at| text[at].is_ascii_whitespace());
        while let Some(last) = open.pop_if(|it| unclosed[it.kind] > 0 && ends(it, line, words)) {
            unclosed[last.kind] -= 1;
            let has_code = text[last.at] == b'{' && last.at + 2 < line.bytes.start;
            patches.push(match gap.take_if(|_| has_code) {
                Some(gap) => (gap..gap + 1, b'}'),
                None => (last.phrase, b' '),
            });
        }
        let is_flat = [&b"namespace "[..], b"extern \""].iter().any(|it| words.starts_with(it));
        let (mut indent, mut phrase) = (line.indent, line.bytes.clone());
        for (at, mark) in marks(line) {
            if let Some(kind) = OPENERS.iter().position(|&it| it == mark) {
                open.extend((!is_flat || mark != b'{').then(|| Open {
                    kind,
                    at,
                    indent,
                    phrase: phrase.clone(),
                }));
            } else if let Some(closed) = open.pop_if(|it| CLOSERS[it.kind] == mark) {
                indent = indent.min(closed.indent);
            }
            if b";{}".contains(&mark) {
                phrase.start = at + 1;
            }
        }
    }
    patches
}

/// Whether `line`, which holds `words`, stands outside the bracket by its indentation.
fn ends(bracket: &Open, line: &Line, words: &[u8]) -> bool {
    if matches!(words, b"public :" | b"protected :" | b"private :") {
        return line.indent < bracket.indent;
    }
    let is_label = words.ends_with(b":") || words.starts_with(b"case ");
    let belongs =
        words.first().is_some_and(|&first| first == CLOSERS[bracket.kind] || first == b'{');
    !is_label && (line.indent < bracket.indent || line.indent == bracket.indent && !belongs)
}
