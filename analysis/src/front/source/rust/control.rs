//! Blocks, branches, loops and jumps.

use tree_sitter::Node as Tree;

use super::{Reader, children, field, unplaced};
use crate::front::source::syntax::{Arm, Name, Node, NodeId};
use crate::ir::BinaryOp;

impl Reader<'_> {
    /// Gives `None` for any other tree.
    pub(super) fn control(&mut self, tree: Tree<'_>) -> Option<Node> {
        Some(match tree.kind() {
            "block" => self.block(tree),
            "let_declaration" => Node::Let {
                pattern: Box::new(self.pattern(field(tree, "pattern"))),
                ty: Box::new(self.ty(field(tree, "type"))),
                value: self.optional(field(tree, "value")),
                otherwise: self.optional(field(tree, "alternative")),
            },
            "let_condition" => Node::Matches {
                pattern: Box::new(self.pattern(field(tree, "pattern"))),
                value: self.part(tree, "value"),
            },
            "let_chain" => {
                let mut conditions = self.each(tree);
                let last = conditions.pop()?;
                let both =
                    |first, second| self.push(Node::Binary(BinaryOp::And, first, second), tree);
                Node::Binary(BinaryOp::And, conditions.into_iter().take(32).reduce(both)?, last)
            }
            "if_expression" => Node::If {
                condition: self.part(tree, "condition"),
                then: self.part(tree, "consequence"),
                otherwise: self
                    .optional(field(tree, "alternative").and_then(|it| it.named_child(0))),
            },
            "match_expression" => {
                let value = self.part(tree, "value");
                Node::Match {
                    value,
                    arms: children(field(tree, "body")?)
                        .into_iter()
                        .map(|it| self.arm(it))
                        .collect(),
                }
            }
            "while_expression" | "loop_expression" => {
                let (condition, body) =
                    (self.optional(field(tree, "condition")), self.part(tree, "body"));
                Node::Loop {
                    condition,
                    body,
                    step: None,
                    tests_last: false,
                    label: self.label(tree),
                }
            }
            "for_expression" => Node::ForEach {
                pattern: Box::new(self.pattern(field(tree, "pattern"))),
                items: self.part(tree, "value"),
                body: self.part(tree, "body"),
                label: self.label(tree),
            },
            "break_expression" => {
                let value = children(tree).pop().filter(|value| value.kind() != "label");
                Node::Break { label: self.label(tree), value: self.optional(value) }
            }
            "continue_expression" => Node::Continue { label: self.label(tree) },
            "return_expression" => Node::Return(self.optional(tree.named_child(0))),
            "try_expression" => Node::Try(self.expression(tree.named_child(0)?)),
            _ => return None,
        })
    }

    fn optional(&mut self, tree: Option<Tree<'_>>) -> Option<NodeId> {
        tree.map(|tree| self.expression(tree))
    }

    fn label(&self, tree: Tree<'_>) -> Option<Name> {
        tree.named_child(0)
            .filter(|first| first.kind() == "label")
            .map(|label| self.text(label).into())
    }

    fn arm(&mut self, tree: Tree<'_>) -> Arm {
        let test = field(tree, "pattern");
        Arm {
            pattern: self.pattern(test.and_then(|it| it.child(0))),
            guard: self.optional(test.and_then(|it| field(it, "condition"))),
            body: self.part(tree, "value"),
        }
    }

    fn block(&mut self, tree: Tree<'_>) -> Node {
        let (mut statements, mut tail) = (Vec::new(), None);
        let mut parts = children(tree).into_iter().peekable();
        while let Some(part) = parts.next() {
            if matches!(part.kind(), "label" | "empty_statement") || self.item(part) {
                continue;
            }
            // The `;` after a block, or after a macro that gives one, is a statement of its own.
            let end = parts.next_if(|next| next.kind() == "empty_statement").unwrap_or(part);
            let inner = part.named_child(0).filter(|_| part.kind() == "expression_statement");
            let node = self.expression(inner.unwrap_or(part));
            let statement = match part.is_error() {
                true => unplaced(node),
                false => self.placed(node, part.start_byte()..end.end_byte()),
            };
            if parts.peek().is_none() && !self.text(end).ends_with(';') {
                tail = Some(statement);
            } else {
                statements.push(statement);
            }
        }
        Node::Block { statements, tail, label: self.label(tree) }
    }
}
