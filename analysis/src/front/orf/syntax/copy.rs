//! Runs tree-sitter, and copies its tree into entries in one pass.

use std::cell::RefCell;
use std::sync::LazyLock;

use text_size::{TextRange, TextSize};
use tree_sitter::{Language, Parser, TreeCursor};

use super::tree::{Entry, Kind};
use crate::front::orf::limits;
use crate::ir::{BinaryOp, UnaryOp};

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| tree_sitter_orf::LANGUAGE.into());

thread_local! {
    static PARSER: RefCell<Parser> = {
        let mut parser = Parser::new();
        parser.set_language(&LANGUAGE).expect("the grammar is generated for this tree-sitter");
        RefCell::new(parser)
    };
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Parsed {
    /// Empty if nothing could be made of the text.
    pub(super) entries: Vec<Entry>,
    /// Where tree-sitter first skipped or missed something.
    pub(super) error: Option<TextRange>,
}

/// Parses one item, as if it stood `depth` levels deep. Ranges stop at `end`. Fails at the place
/// where the nesting passes the limit.
pub(super) fn parse_item(text: &str, end: TextSize, depth: usize) -> Result<Parsed, TextSize> {
    let tree = PARSER.with_borrow_mut(|parser| parser.parse(text, None));
    let tree = tree.expect("the parser has a language and no deadline");
    let mut node = tree.root_node();
    let mut copier =
        Copier { cursor: node.walk(), entries: Vec::with_capacity(text.len() / 3), end };
    if !node.is_error() && copier.cursor.goto_first_child() {
        copier.copy(depth)?;
    }
    let error = node.has_error().then(|| {
        while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
            node = child;
        }
        copier.range(node)
    });
    Ok(Parsed { entries: copier.entries, error })
}

/// What becomes of a node of the grammar.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Leaf(Kind),
    Parent(Kind),
    /// Its children take its place.
    Wrapper,
    /// Gives its parent's kind.
    Operator(BinaryOp),
    Not,
    Nothing,
}

static ROLES: LazyLock<Vec<Role>> = LazyLock::new(|| {
    let ids = 0..LANGUAGE.node_kind_count() as u16;
    ids.map(|id| LANGUAGE.node_kind_for_id(id).map_or(Role::Nothing, role)).collect()
});

fn role(name: &str) -> Role {
    match name {
        "import_declaration"
        | "const_declaration"
        | "shared_declaration"
        | "condition"
        | "operation_definition"
        | "function_definition"
        | "thread_definition" => Role::Parent(Kind::Item),
        "length" => Role::Parent(Kind::Length),
        "parameters" | "arguments" => Role::Parent(Kind::List),
        "block" => Role::Parent(Kind::Block),
        "let_statement" => Role::Parent(Kind::Let),
        "assignment_statement" => Role::Parent(Kind::Assign),
        "expression_statement" => Role::Parent(Kind::Evaluate),
        "if_statement" => Role::Parent(Kind::If),
        "while_statement" => Role::Parent(Kind::While),
        "loop_statement" => Role::Parent(Kind::Loop),
        "for_statement" => Role::Parent(Kind::For),
        "return_statement" => Role::Parent(Kind::Return),
        "locked_statement" => Role::Parent(Kind::Locked),
        "unary_expression" => Role::Parent(Kind::Unary(UnaryOp::Negate)),
        "binary_expression" => Role::Parent(Kind::Binary(BinaryOp::Add)),
        "call_expression" => Role::Parent(Kind::Call),
        "index_expression" => Role::Parent(Kind::Index),
        "field_expression" => Role::Parent(Kind::Field),
        "tuple_expression" | "tuple_pattern" => Role::Parent(Kind::Tuple),
        "else_if_clause" | "else_clause" | "parenthesized_expression" => Role::Wrapper,
        "break_statement" => Role::Leaf(Kind::Break),
        "continue_statement" => Role::Leaf(Kind::Continue),
        "identifier" => Role::Leaf(Kind::Name),
        "type_identifier" => Role::Leaf(Kind::Type),
        "integer" => Role::Leaf(Kind::Integer),
        "true" => Role::Leaf(Kind::Truth(true)),
        "false" | "null" => Role::Leaf(Kind::Truth(false)),
        "!" => Role::Not,
        _ => BinaryOp::written_as(name).map_or(Role::Nothing, Role::Operator),
    }
}

struct Copier<'tree> {
    cursor: TreeCursor<'tree>,
    entries: Vec<Entry>,
    /// Of the item's own text, before any repair.
    end: TextSize,
}

impl Copier<'_> {
    fn range(&self, node: tree_sitter::Node<'_>) -> TextRange {
        let clamp = |offset: usize| TextSize::from(offset as u32).min(self.end);
        TextRange::new(clamp(node.start_byte()), clamp(node.end_byte()))
    }

    /// Copies the node under the cursor, and gives its role.
    fn copy(&mut self, depth: usize) -> Result<Role, TextSize> {
        let node = self.cursor.node();
        let role = match ROLES.get(usize::from(node.kind_id())) {
            Some(&role) if !node.has_error() || is_usable(node) => role,
            _ => Role::Leaf(Kind::Broken),
        };
        match role {
            Role::Parent(_) | Role::Wrapper if depth > limits::NESTING => {
                return Err(self.range(node).end());
            }
            Role::Leaf(kind) => {
                self.entries.push(Entry { kind, range: self.range(node), descendants: 0 })
            }
            Role::Parent(kind) => {
                let index = self.entries.len();
                self.entries.push(Entry { kind, range: self.range(node), descendants: 0 });
                self.entries[index].kind = self.copy_children(kind, depth)?;
                self.entries[index].descendants = (self.entries.len() - index - 1) as u32;
            }
            Role::Wrapper => _ = self.copy_children(Kind::Broken, depth)?,
            Role::Operator(_) | Role::Not | Role::Nothing => {}
        }
        Ok(role)
    }

    /// Gives `kind` with the operator that was among the children.
    fn copy_children(&mut self, mut kind: Kind, depth: usize) -> Result<Kind, TextSize> {
        // A block and its statement are one level.
        let depth = depth + usize::from(kind != Kind::Block);
        let mut more = self.cursor.goto_first_child();
        while more {
            kind = match (kind, self.copy(depth)?) {
                (Kind::Binary(_), Role::Operator(op)) => Kind::Binary(op),
                (Kind::Unary(_), Role::Not) => Kind::Unary(UnaryOp::Not),
                _ => kind,
            };
            more = self.cursor.goto_next_sibling();
        }
        self.cursor.goto_parent();
        Ok(kind)
    }
}

/// Whether a node with an error still has its shape: the error is in a block, or is a missing `;`.
fn is_usable(node: tree_sitter::Node<'_>) -> bool {
    match node.kind() {
        "block" | ";" | "}" => true,
        _ if node.is_error() || node.is_missing() => false,
        _ => node.children(&mut node.walk()).filter(|child| child.has_error()).all(|child| {
            matches!(child.kind(), "block" | ";" | "else_if_clause" | "else_clause")
                && is_usable(child)
        }),
    }
}
