//! An item's syntax tree, in one array. A part with a syntax error is a `Broken` leaf, so every
//! other node has just the children that its kind lists.

use text_size::TextRange;

use crate::front::orf::problem::Problem;
use crate::ir::{BinaryOp, UnaryOp};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Its parts as written, without keywords and punctuation.
    Item,
    /// The expression in the brackets of an array or of a thread's copies.
    Length,
    /// The object named after `:`.
    Type,
    /// Parameters or arguments.
    List,
    /// Statements.
    Block,
    /// A name or a tuple of names, and the value.
    Let,
    /// The target and the value.
    Assign,
    /// An expression.
    Evaluate,
    /// Conditions, each followed by its block, and perhaps a last block.
    If,
    /// The condition and the block.
    While,
    /// The block.
    Loop,
    /// The name, both bounds and the block.
    For,
    Break,
    Continue,
    /// Perhaps a value.
    Return,
    /// The block.
    Locked,
    Name,
    Integer,
    /// `true`, `false` or `null`.
    Truth(bool),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A name or a field, and the list of arguments.
    Call,
    /// The array and the index.
    Index,
    /// The owner and the name.
    Field,
    Tuple,
    Broken,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
    /// How many of the following entries are its descendants.
    pub(super) descendants: u32,
}

/// Ranges count from the item's start.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Syntax {
    pub(super) text: Box<str>,
    /// Parents before children. The first is the `Item`, or `Broken`.
    pub(super) entries: Box<[Entry]>,
    pub(crate) problems: Vec<Problem>,
}

impl Syntax {
    pub(crate) fn root(&self) -> Node<'_> {
        Node { syntax: self, index: 0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    syntax: &'a Syntax,
    index: usize,
}

impl<'a> Node<'a> {
    pub(crate) fn kind(self) -> Kind {
        self.syntax.entries[self.index].kind
    }

    pub(crate) fn range(self) -> TextRange {
        self.syntax.entries[self.index].range
    }

    pub(crate) fn text(self) -> &'a str {
        &self.syntax.text[self.range()]
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let (mut index, end) = (self.index + 1, self.end());
        std::iter::from_fn(move || {
            let child = (index < end).then_some(Node { index, ..self })?;
            index = child.end();
            Some(child)
        })
    }

    /// The first children, which this node's kind promises.
    pub(crate) fn parts<const N: usize>(self) -> [Node<'a>; N] {
        let mut children = self.children();
        std::array::from_fn(|_| children.next().expect("the grammar requires this child"))
    }

    pub(crate) fn child_of_kind(self, kind: Kind) -> Option<Node<'a>> {
        self.children().find(|child| child.kind() == kind)
    }

    /// This node and all below it, in the order of the text.
    pub(crate) fn subtree(self) -> impl Iterator<Item = Node<'a>> {
        (self.index..self.end()).map(move |index| Node { index, ..self })
    }

    /// The parts of a tuple, or else this node alone.
    pub(crate) fn elements(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let is_tuple = self.kind() == Kind::Tuple;
        self.children().take_while(move |_| is_tuple).chain((!is_tuple).then_some(self))
    }

    /// Splits `array[index]`. Any other node comes back with no index.
    pub(crate) fn without_index(self) -> (Node<'a>, Option<Node<'a>>) {
        match self.kind() {
            Kind::Index => {
                let [array, index] = self.parts();
                (array, Some(index))
            }
            _ => (self, None),
        }
    }

    fn end(self) -> usize {
        self.index + 1 + self.syntax.entries[self.index].descendants as usize
    }
}
