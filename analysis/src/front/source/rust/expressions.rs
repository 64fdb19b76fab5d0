//! Expressions.

use tree_sitter::Node as Tree;

use super::patterns::parts;
use super::{Reader, binary_op, children, field};
use crate::front::source::asm::{Instruction, instructions};
use crate::front::source::syntax::{Name, Node, NodeId, Ordering, Path, Type};
use crate::ir::{BinaryOp, UnaryOp};

impl Reader<'_> {
    pub(super) fn expression(&mut self, tree: Tree<'_>) -> NodeId {
        let read = self.deeper(|reader| match tree.kind() {
            "parenthesized_expression" | "unsafe_block" | "const_block" | "await_expression" => {
                Some(reader.expression(tree.named_child(0)?))
            }
            kind => reader.node(kind, tree).map(|node| reader.push(node, tree)),
        });
        read.flatten().unwrap_or_else(|| self.push(Node::Broken, tree))
    }

    pub(super) fn part(&mut self, tree: Tree<'_>, name: &str) -> NodeId {
        match field(tree, name) {
            Some(part) => self.expression(part),
            None => self.push(Node::Broken, tree),
        }
    }

    pub(super) fn each(&mut self, list: Tree<'_>) -> Vec<NodeId> {
        children(list).into_iter().map(|part| self.expression(part)).collect()
    }

    /// `None` is code that has an error.
    fn node(&mut self, kind: &str, tree: Tree<'_>) -> Option<Node> {
        Some(match kind {
            "identifier" if self.text(tree) == "__diverge" => Node::Diverge,
            "identifier" | "self" | "scoped_identifier" | "generic_function" => {
                Node::Path(self.path(tree))
            }
            "integer_literal" | "negative_literal" | "boolean_literal" => {
                self.constant(tree).map_or(Node::Other(Vec::new()), Node::Integer)
            }
            "string_literal" | "raw_string_literal" | "char_literal" | "float_literal" => {
                Node::Other(Vec::new())
            }
            "field_expression" => {
                Node::Field(self.part(tree, "value"), self.field_text(tree, "field").into())
            }
            "index_expression" => match self.each(tree)[..] {
                [array, index] => Node::Index(array, index),
                _ => return None,
            },
            "reference_expression" => Node::AddressOf(self.part(tree, "value")),
            "unary_expression" => {
                let operand = self.expression(tree.named_child(0)?);
                match self.text(tree.child(0)?) {
                    "*" => Node::Deref(operand),
                    "!" => Node::Unary(UnaryOp::Not, operand),
                    _ => Node::Unary(UnaryOp::Negate, operand),
                }
            }
            "binary_expression" => match (
                self.part(tree, "left"),
                self.operation(tree, self.field_text(tree, "operator"))?,
            ) {
                (left, (Some(op), right)) => Node::Binary(op, left, right),
                (left, (None, right)) => Node::Other(vec![left, right]),
            },
            "assignment_expression" => {
                Node::Assign { target: self.part(tree, "left"), value: self.part(tree, "right") }
            }
            "compound_assignment_expr" => {
                let target = self.part(tree, "left");
                let (op, value) =
                    self.operation(tree, self.field_text(tree, "operator").trim_end_matches('='))?;
                Node::Modify { target, op, value, gives_old: false }
            }
            "type_cast_expression" => {
                Node::Cast(self.part(tree, "value"), Box::new(self.ty(field(tree, "type"))))
            }
            "call_expression" => self.call(tree)?,
            "struct_expression" => self.construct(tree)?,
            "tuple_expression" | "unit_expression" => Node::Tuple(self.each(tree)),
            "array_expression" if field(tree, "length").is_some() => {
                Node::Array(vec![self.expression(tree.named_child(0)?)])
            }
            "array_expression" | "range_expression" => Node::Array(self.each(tree)),
            "closure_expression" => self.closure(tree)?,
            "async_block" => {
                Node::Closure { params: Vec::new(), body: self.expression(tree.named_child(0)?) }
            }
            "macro_invocation" => self.unexpanded(tree),
            _ => self.control(tree)?,
        })
    }

    /// An operator with its right operand.
    fn operation(&mut self, tree: Tree<'_>, operator: &str) -> Option<(Option<BinaryOp>, NodeId)> {
        let right = field(tree, "right")?;
        let bits = ["<<", ">>"].contains(&operator).then(|| self.constant(right)).flatten();
        Some(match self.shift(operator, bits, right) {
            Some((op, right)) => (Some(op), right),
            None => (binary_op(operator), self.expression(right)),
        })
    }

    fn call(&mut self, tree: Tree<'_>) -> Option<Node> {
        let (written, list) = (field(tree, "function")?, field(tree, "arguments")?);
        let generics = field(written, "type_arguments");
        let callee = if generics.is_some() { field(written, "function")? } else { written };
        let target = |name: &str| {
            generics
                .filter(|_| name.ends_with("cast") || name.ends_with("transmute"))
                .and_then(|it| children(it).pop())
        };
        if callee.kind() == "field_expression" {
            let (receiver, method) = (self.part(callee, "value"), self.field_text(callee, "field"));
            return Some(match target(method) {
                Some(ty) => {
                    Node::Cast(receiver, Box::new(Type::Pointer(Box::new(self.ty(Some(ty))))))
                }
                None => Node::MethodCall { receiver, method: method.into(), args: self.each(list) },
            });
        }
        Some(match (self.text(callee), target(self.text(callee)).zip(list.named_child(0))) {
            ("__other", _) => Node::Other(self.each(list)),
            (_, Some((ty, value))) => {
                Node::Cast(self.expression(value), Box::new(self.ty(Some(ty))))
            }
            _ => Node::Call { callee: self.expression(callee), args: self.each(list) },
        })
    }

    fn construct(&mut self, tree: Tree<'_>) -> Option<Node> {
        let ty = Box::new(self.ty(field(tree, "name")));
        let mut fields = Vec::new();
        for initializer in children(field(tree, "body")?) {
            let value = field(initializer, "value").or_else(|| initializer.named_child(0))?;
            let name = Name::from(self.text(field(initializer, "field").unwrap_or(value)));
            if initializer.kind() != "base_field_initializer" {
                fields.push((Some(name), self.expression(value)));
            }
        }
        Some(Node::Construct { ty, fields })
    }

    fn closure(&mut self, tree: Tree<'_>) -> Option<Node> {
        let params =
            parts(field(tree, "parameters")?).into_iter().map(|param| match param.kind() {
                "parameter" => {
                    (self.pattern(field(param, "pattern")), self.ty(field(param, "type")))
                }
                _ => (self.pattern(Some(param)), Type::Unknown),
            });
        Some(Node::Closure { params: params.collect(), body: self.part(tree, "body") })
    }

    /// Assembly, or else a call of something out of sight.
    fn unexpanded(&mut self, tree: Tree<'_>) -> Node {
        let name = self.field_text(tree, "macro");
        if !name.ends_with("asm") {
            let callee = self.push(Node::Path(Path::from_elem(format!("{name}!").into(), 1)), tree);
            return Node::Call { callee, args: Vec::new() };
        }
        let lines: Vec<&str> = self.text(tree).split('"').skip(1).step_by(2).collect();
        match instructions(&lines.join(";")).iter().any(Instruction::drains) {
            true => Node::Fence(self.push(Node::Ordering(Ordering::SeqCst), tree)),
            false => Node::CompilerFence,
        }
    }

    /// The value of a literal, or of a constant that this file has set to one.
    pub(super) fn constant(&self, tree: Tree<'_>) -> Option<i64> {
        let text = self.text(tree);
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits.trim()));
        let (radix, digits) = match digits.split_at_checked(2) {
            _ if text == "true" || text == "false" => return Some(i64::from(text == "true")),
            _ if tree.kind() == "identifier" => return self.constants.get(text).copied(),
            _ if !tree.kind().ends_with("literal") => return None,
            Some(("0x", digits)) => (16, digits),
            Some(("0o", digits)) => (8, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, digits),
        };
        let digits = digits.split(['u', 'i']).next()?.replace('_', "");
        Some(u64::from_str_radix(&digits, radix).ok()?.cast_signed().wrapping_mul(sign))
    }
}
