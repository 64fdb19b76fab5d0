//! Parses one item with tree-sitter, and copies the result into a compact [`Syntax`].

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::LazyLock;

use text_size::{TextRange, TextSize};
use tree_sitter::{Language, Parser, TreeCursor};

use super::tree::{Entry, Kind, Syntax};
use super::{Definition, Lexer, TokenKind, errors};
use crate::db::Db;
use crate::front::orf::limits;
use crate::front::orf::problem::Problem;
use crate::ide::Code;
use crate::ir::{BinaryOp, UnaryOp};

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| tree_sitter_orf::LANGUAGE.into());

thread_local! {
    static PARSER: RefCell<Parser> = {
        let mut parser = Parser::new();
        parser.set_language(&LANGUAGE).expect("the grammar is generated for this tree-sitter");
        RefCell::new(parser)
    };
}

#[salsa::tracked]
pub(crate) fn syntax<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Syntax {
    let text = definition.text(db);
    let parsed = match definition.kind(db).has_members() {
        true => Ok(Default::default()),
        false => parse(text),
    };
    let (mut entries, problems) = parsed.unwrap_or_else(|problem| (Vec::new(), vec![problem]));
    if entries.is_empty() {
        let range = TextRange::up_to(TextSize::of(text));
        entries.push(Entry { kind: Kind::Broken, range, descendants: 0 });
    }
    Syntax { text: text.into(), entries: entries.into(), problems }
}

/// An item without its body, which stays equal while the body is edited.
#[salsa::tracked]
pub(crate) fn header<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Syntax {
    let whole = syntax(db, definition);
    let parts = whole.entries.iter().take_while(|entry| entry.kind != Kind::Block);
    let mut entries: Box<[Entry]> = parts.copied().collect();
    let end = entries[1..].iter().map(|entry| entry.range.end()).max().unwrap_or_default();
    entries[0].range = TextRange::up_to(end);
    entries[0].descendants = entries.len() as u32 - 1;
    Syntax { text: whole.text[..end.into()].into(), entries, problems: Vec::new() }
}

/// Fails when the item is past a limit.
fn parse(text: &str) -> Result<(Vec<Entry>, Vec<Problem>), Problem> {
    let repaired = repair(text)?;
    let tree = PARSER.with_borrow_mut(|parser| parser.parse(&*repaired, None));
    let tree = tree.expect("the parser has a language and no deadline");
    let root = tree.root_node();
    let mut copier = Copier {
        cursor: root.walk(),
        entries: Vec::with_capacity(text.len() / 4),
        end: TextSize::of(text),
    };
    if !root.is_error() && copier.cursor.goto_first_child() {
        copier.copy(0)?;
    }
    let is_whole = !root.has_error() && repaired.len() == text.len();
    let problems = if is_whole { Vec::new() } else { errors::describe(root, text) };
    Ok((copier.entries, problems))
}

/// Blanks comments that never end and closes open blocks, which tree-sitter recovers from badly.
fn repair(text: &str) -> Result<Cow<'_, str>, Problem> {
    let mut repaired = Cow::Borrowed(text);
    let (mut blocks, mut brackets) = (0usize, 0usize);
    for token in Lexer::new(text) {
        match token.text.as_bytes()[0] {
            b'{' => blocks += 1,
            b'}' => blocks = blocks.saturating_sub(1),
            b'(' | b'[' => brackets += 1,
            b')' | b']' => brackets = brackets.saturating_sub(1),
            _ if token.kind == TokenKind::UnclosedComment => {
                let range = std::ops::Range::<usize>::from(token.range());
                repaired.to_mut().replace_range(range, &" ".repeat(token.text.len()));
            }
            _ => {}
        }
        if blocks + brackets > limits::NESTING {
            return Err(too_deep(token.range()));
        }
    }
    if blocks > 0 {
        repaired.to_mut().push_str(&"\n}".repeat(blocks));
    }
    Ok(repaired)
}

fn too_deep(range: TextRange) -> Problem {
    let message = format!(
        "blocks, brackets and operators nest more than {} deep here; split this up",
        limits::NESTING
    );
    Problem::new(Code::Limit, range, message)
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
        _ => binary_operator(name).map_or(Role::Nothing, Role::Operator),
    }
}

pub(super) fn binary_operator(symbol: &str) -> Option<BinaryOp> {
    Some(match symbol {
        "||" => BinaryOp::Or,
        "&&" => BinaryOp::And,
        "==" => BinaryOp::Equal,
        "!=" => BinaryOp::NotEqual,
        "<" => BinaryOp::Less,
        "<=" => BinaryOp::LessOrEqual,
        ">" => BinaryOp::Greater,
        ">=" => BinaryOp::GreaterOrEqual,
        "|" => BinaryOp::BitOr,
        "^" => BinaryOp::BitXor,
        "&" => BinaryOp::BitAnd,
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        _ => return None,
    })
}

struct Copier<'tree> {
    cursor: TreeCursor<'tree>,
    entries: Vec<Entry>,
    /// Of the item's own text, before any repair.
    end: TextSize,
}

impl Copier<'_> {
    /// Copies the node under the cursor, and gives its role.
    fn copy(&mut self, depth: usize) -> Result<Role, Problem> {
        let node = self.cursor.node();
        let role = match ROLES.get(usize::from(node.kind_id())) {
            Some(&role) if !node.has_error() || is_usable(node) => role,
            _ => Role::Leaf(Kind::Broken),
        };
        let clamp = |offset: usize| TextSize::from(offset as u32).min(self.end);
        let range = || TextRange::new(clamp(node.start_byte()), clamp(node.end_byte()));
        match role {
            Role::Parent(_) | Role::Wrapper if depth > limits::NESTING => {
                return Err(too_deep(TextRange::empty(range().end())));
            }
            Role::Leaf(kind) => self.entries.push(Entry { kind, range: range(), descendants: 0 }),
            Role::Parent(kind) => {
                let index = self.entries.len();
                self.entries.push(Entry { kind, range: range(), descendants: 0 });
                self.entries[index].kind = self.copy_children(kind, depth)?;
                self.entries[index].descendants = (self.entries.len() - index - 1) as u32;
            }
            Role::Wrapper => _ = self.copy_children(Kind::Broken, depth)?,
            Role::Operator(_) | Role::Not | Role::Nothing => {}
        }
        Ok(role)
    }

    /// Gives `kind` with the operator that was among the children.
    fn copy_children(&mut self, mut kind: Kind, depth: usize) -> Result<Kind, Problem> {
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
