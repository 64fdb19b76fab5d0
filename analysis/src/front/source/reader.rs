//! What the readers of all the languages share: a walk of one expanded file's tree.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::TextRange;
use tree_sitter::Node as Tree;

use super::expanded::Expanded;
use super::recovery::lost_code;
use super::syntax::{
    Code, Declarations, Definition, FileSyntax, Limit, MAX_DEPTH, Name, Node, NodeId, Statement,
    with_stack,
};
use crate::ir::BinaryOp;

/// `Around` is what one language must know of the items around the one being read.
pub(super) struct Reader<'a, Around> {
    pub(super) source: &'a Expanded,
    pub(super) around: Around,
    pub(super) declarations: Declarations,
    pub(super) definitions: Vec<Definition>,
    /// The file's integer constants so far, for shifts.
    pub(super) constants: FxHashMap<Name, i64>,
    /// The index of each free function so far.
    pub(super) functions: FxHashMap<Name, u32>,
    /// The first function that is nested too deeply. Outside any, the range is empty.
    too_deep: Option<TextRange>,
    code: Code,
    /// The function that `code` belongs to. An initializer's code has none.
    function: Option<TextRange>,
    depth: usize,
}

pub(super) fn children(tree: Tree<'_>) -> Vec<Tree<'_>> {
    tree.named_children(&mut tree.walk()).collect()
}

pub(super) fn child<'t>(tree: Tree<'t>, kind: &str) -> Option<Tree<'t>> {
    tree.named_children(&mut tree.walk()).find(|child| child.kind() == kind)
}

pub(super) fn field<'t>(tree: Tree<'t>, name: &str) -> Option<Tree<'t>> {
    tree.child_by_field_name(name)
}

pub(super) fn fields<'t>(tree: Tree<'t>, name: &str) -> Vec<Tree<'t>> {
    tree.children_by_field_name(name, &mut tree.walk()).collect()
}

/// A statement beside which no fence can be written.
pub(super) fn unplaced(node: NodeId) -> Statement {
    Statement { node, range: None, lone: false }
}

impl<'a, Around: Clone> Reader<'a, Around> {
    pub(super) fn new(source: &'a Expanded, around: Around) -> Self {
        let (declarations, definitions, constants, functions, code) = Default::default();
        Reader {
            source,
            around,
            declarations,
            definitions,
            constants,
            functions,
            too_deep: None,
            code,
            function: None,
            depth: 0,
        }
    }

    pub(super) fn finish(self, root: Tree<'_>, directives: Vec<TextRange>) -> FileSyntax {
        let nesting = self.too_deep.map(|range| (Limit::Nesting, TextRange::empty(range.start())));
        let expansion = self.source.abandoned.map(|range| (Limit::Expansion, range));
        let lost = lost_code(root).map(|bytes| (Limit::Grammar, self.source.source(bytes)));
        FileSyntax {
            limits: [nesting, expansion, lost].into_iter().flatten().collect(),
            declarations: Arc::new(self.declarations),
            definitions: self.definitions,
            directives,
        }
    }

    pub(super) fn text(&self, tree: Tree<'_>) -> &'a str {
        self.source.text.get(tree.byte_range()).unwrap_or_default()
    }

    pub(super) fn field_text(&self, tree: Tree<'_>, name: &str) -> &'a str {
        field(tree, name).map_or("", |child| self.text(child))
    }

    fn relative(&self, range: TextRange) -> TextRange {
        self.function.and_then(|it| Some(it.intersect(range)? - it.start())).unwrap_or_default()
    }

    pub(super) fn push(&mut self, node: Node, tree: Tree<'_>) -> NodeId {
        let range = self.relative(self.source.source(tree.byte_range()));
        self.code.push(node, range)
    }

    /// The statement that is these bytes of the expanded text.
    pub(super) fn placed(&self, node: NodeId, bytes: std::ops::Range<usize>) -> Statement {
        let range = self.source.exact_source(bytes).map(|range| self.relative(range));
        Statement { node, range, lone: false }
    }

    /// Goes one level down the tree, unless that is too deep.
    pub(super) fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.depth += 1;
        let result = (self.depth <= MAX_DEPTH).then(|| with_stack(|| read(self)));
        self.depth -= 1;
        if result.is_none() {
            self.too_deep.get_or_insert(self.function.unwrap_or_default());
        }
        result
    }

    /// Reads some code of its own, in the middle of whatever else is being read.
    pub(super) fn apart(
        &mut self,
        function: Option<TextRange>,
        read: impl FnOnce(&mut Self),
    ) -> Code {
        let code = std::mem::take(&mut self.code);
        let outer = std::mem::replace(&mut self.function, function);
        read(self);
        self.function = outer;
        std::mem::replace(&mut self.code, code)
    }

    pub(super) fn inside<T>(
        &mut self,
        change: impl FnOnce(&mut Around),
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.around.clone();
        change(&mut self.around);
        let result = read(self);
        self.around = outer;
        result
    }

    /// A shift by a known number of bits, as a product or quotient and its right operand.
    pub(super) fn shift(
        &mut self,
        operator: &str,
        bits: Option<i64>,
        at: Tree<'_>,
    ) -> Option<(BinaryOp, NodeId)> {
        let bits = bits.filter(|bits| (0..64).contains(bits))?;
        let op = if operator == "<<" { BinaryOp::Multiply } else { BinaryOp::Divide };
        Some((op, self.push(Node::Integer(1 << bits), at)))
    }
}

pub(super) fn binary_op(operator: &str) -> Option<BinaryOp> {
    BinaryOp::written_as(match operator {
        "or" => "||",
        "and" => "&&",
        "not_eq" => "!=",
        symbol => symbol,
    })
}
