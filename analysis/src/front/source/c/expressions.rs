//! Expressions.

use tree_sitter::Node as Tree;

use super::preprocess::integer;
use super::types::last_segment;
use super::unplaced;
use super::{Reader, binary_op, children, field};
use crate::front::source::syntax::{Name, Node, NodeId, Pattern, Type};
use crate::ir::{BinaryOp, UnaryOp};

impl Reader<'_> {
    pub(super) fn expression(&mut self, tree: Tree<'_>) -> NodeId {
        let read = self.deeper(|reader| match reader.transparent(tree) {
            Some(inner) => Some(reader.expression(inner)),
            None => reader.node(tree).map(|node| reader.push(node, tree)),
        });
        read.flatten().unwrap_or_else(|| self.push(Node::Broken, tree))
    }

    /// An unknown value stands for a part that is missing.
    pub(super) fn optional(&mut self, tree: Option<Tree<'_>>, parent: Tree<'_>) -> NodeId {
        match tree {
            Some(tree) => self.expression(tree),
            None => self.push(Node::Other(Vec::new()), parent),
        }
    }

    fn part(&mut self, tree: Tree<'_>, name: &str) -> NodeId {
        self.optional(field(tree, name), tree)
    }

    pub(super) fn each(&mut self, list: Tree<'_>) -> Vec<NodeId> {
        children(list).into_iter().map(|part| self.expression(part)).collect()
    }

    /// The operand of something that does nothing to it.
    fn transparent<'t>(&self, tree: Tree<'t>) -> Option<Tree<'t>> {
        match tree.kind() {
            "parenthesized_expression" | "subscript_argument_list" | "parameter_pack_expansion" => {
                tree.named_child(0).filter(|inner| inner.kind() != "compound_statement")
            }
            "unary_expression" if self.field_text(tree, "operator") == "+" => {
                field(tree, "argument")
            }
            "call_expression" => {
                let hints = self.field_text(tree, "function").starts_with("__builtin_expect");
                field(tree, "arguments").filter(|_| hints)?.named_child(0)
            }
            _ => None,
        }
    }

    /// `None` is code that has an error.
    fn node(&mut self, tree: Tree<'_>) -> Option<Node> {
        Some(match tree.kind() {
            "identifier"
            | "type_identifier"
            | "qualified_identifier"
            | "template_function"
            | "this" => Node::Path(self.path(tree)),
            "number_literal" | "char_literal" | "true" | "false" | "null" => {
                self.constant(tree).map_or(Node::Other(Vec::new()), Node::Integer)
            }
            "parenthesized_expression" => self.block(tree.named_child(0)?, true),
            "field_expression" => {
                let object = self.receiver(tree);
                Node::Field(object, self.segment(field(tree, "field")?))
            }
            "subscript_expression" => {
                let array = self.part(tree, "argument");
                let index = field(tree, "index").or_else(|| field(tree, "indices"));
                Node::Index(array, self.optional(index, tree))
            }
            "pointer_expression" | "unary_expression" => self.unary(tree),
            "binary_expression" => self.binary(tree)?,
            "assignment_expression" | "update_expression" => self.assignment(tree),
            "conditional_expression" => {
                let condition = self.part(tree, "condition");
                let then = self.part(tree, "consequence");
                Node::If { condition, then, otherwise: Some(self.part(tree, "alternative")) }
            }
            "comma_expression" => {
                let statements = vec![unplaced(self.part(tree, "left"))];
                Node::Block {
                    statements,
                    tail: Some(unplaced(self.part(tree, "right"))),
                    label: None,
                }
            }
            "cast_expression" => {
                let ty = self.ty(field(tree, "type")?);
                Node::Cast(self.part(tree, "value"), Box::new(ty))
            }
            "call_expression" => self.call(tree)?,
            "initializer_list" | "argument_list" => self.construct(Type::Unknown, Some(tree)),
            "compound_literal_expression" => {
                let ty = self.ty(field(tree, "type")?);
                self.construct(ty, field(tree, "value"))
            }
            "new_expression" => {
                let ty = self.specified(tree);
                self.allocate(ty, tree)
            }
            "lambda_expression" => self.lambda(tree),
            "gnu_asm_expression" => self.assembly(tree),
            "delete_expression" | "co_await_expression" => Node::Other(self.each(tree)),
            kind if kind.ends_with("statement") || kind == "for_range_loop" => {
                self.control(tree)?
            }
            "ERROR" => return None,
            _ => Node::Other(Vec::new()),
        })
    }

    /// The `a` of `a.b`, or the `*a` of `a->b`.
    fn receiver(&mut self, access: Tree<'_>) -> NodeId {
        let object = self.part(access, "argument");
        match self.field_text(access, "operator") {
            "->" => self.push(Node::Deref(object), field(access, "argument").unwrap_or(access)),
            _ => object,
        }
    }

    fn unary(&mut self, tree: Tree<'_>) -> Node {
        let operand = self.part(tree, "argument");
        match self.field_text(tree, "operator") {
            "*" => Node::Deref(operand),
            "&" => Node::AddressOf(operand),
            "!" | "not" => Node::Unary(UnaryOp::Not, operand),
            "-" => Node::Unary(UnaryOp::Negate, operand),
            _ => Node::Binary(BinaryOp::BitXor, operand, self.push(Node::Integer(-1), tree)),
        }
    }

    fn binary(&mut self, tree: Tree<'_>) -> Option<Node> {
        let left = self.part(tree, "left");
        let (operator, right) = (self.field_text(tree, "operator"), field(tree, "right")?);
        Some(match self.operation(operator, right) {
            (Some(op), right) => Node::Binary(op, left, right),
            (None, right) => Node::Other(vec![left, right]),
        })
    }

    /// An operator with its right operand. A shift by a constant is a product or a quotient.
    fn operation(&mut self, operator: &str, right: Tree<'_>) -> (Option<BinaryOp>, NodeId) {
        let bits = ["<<", ">>"].contains(&operator).then(|| self.constant(right)).flatten();
        match self.shift(operator, bits, right) {
            Some((op, right)) => (Some(op), right),
            None => (binary_op(operator), self.expression(right)),
        }
    }

    fn assignment(&mut self, tree: Tree<'_>) -> Node {
        let operator = self.field_text(tree, "operator");
        let Some(right) = field(tree, "right") else {
            let (target, value) = (self.part(tree, "argument"), self.push(Node::Integer(1), tree));
            let op = Some(if operator == "++" { BinaryOp::Add } else { BinaryOp::Subtract });
            return Node::Modify {
                target,
                op,
                value,
                gives_old: !self.text(tree).starts_with(operator),
            };
        };
        let target = self.part(tree, "left");
        if operator == "=" {
            let member = field(tree, "left").and_then(|left| field(left, "field"));
            self.note_callback(member.map(|it| self.text(it).into()), Some(right));
            return Node::Assign { target, value: self.expression(right) };
        }
        let (op, value) = self.operation(operator.trim_end_matches('='), right);
        Node::Modify { target, op, value, gives_old: false }
    }

    fn call(&mut self, tree: Tree<'_>) -> Option<Node> {
        let (callee, list) = (field(tree, "function")?, field(tree, "arguments")?);
        if callee.kind() == "field_expression" {
            let (receiver, method) = (self.receiver(callee), self.segment(field(callee, "field")?));
            return Some(Node::MethodCall { receiver, method, args: self.each(list) });
        }
        let last = last_segment(callee);
        let name = self.segment(last);
        let generic = field(last, "arguments").filter(|_| last.kind() == "template_function");
        Some(match (name.as_str(), generic.and_then(|it| it.named_child(0))) {
            ("static_cast" | "reinterpret_cast" | "const_cast" | "dynamic_cast", Some(ty)) => {
                let ty = self.ty(ty);
                Node::Cast(self.optional(list.named_child(0), tree), Box::new(ty))
            }
            ("make_unique" | "make_shared", Some(ty)) => {
                let ty = self.ty(ty);
                self.allocate(ty, tree)
            }
            ("atomic_ref" | "atomic" | "lock_guard" | "unique_lock", Some(_)) => {
                let ty = self.ty(callee);
                self.construct(ty, Some(list))
            }
            _ if callee.kind() == "primitive_type" => {
                Node::Cast(self.optional(list.named_child(0), tree), Box::new(Type::named(name)))
            }
            _ => self.builtin(&name, tree, &children(list)).unwrap_or_else(|| Node::Call {
                callee: self.expression(callee),
                args: self.each(list),
            }),
        })
    }

    fn allocate(&mut self, ty: Type, tree: Tree<'_>) -> Node {
        let object = self.construct(ty, field(tree, "arguments"));
        Node::AddressOf(self.push(object, tree))
    }

    fn construct(&mut self, ty: Type, list: Option<Tree<'_>>) -> Node {
        let mut fields = Vec::new();
        for part in list.map(children).into_iter().flatten() {
            let designator = field(part, "designator").filter(|it| it.kind() == "field_designator");
            let name =
                designator.and_then(|it| it.named_child(0)).map(|it| Name::from(self.text(it)));
            let value =
                if part.kind() == "initializer_pair" { field(part, "value") } else { Some(part) };
            self.note_callback(name.clone(), value);
            fields.push((name, self.optional(value, part)));
        }
        Node::Construct { ty: Box::new(ty), fields }
    }

    /// Records it if `value`, which is stored in `member`, names a function that is defined above.
    fn note_callback(&mut self, member: Option<Name>, value: Option<Tree<'_>>) {
        let (Some(member), Some(value)) = (member, value) else { return };
        let name = self.text(value).trim_start_matches(['&', ' ']);
        if let Some(&index) = self.functions.get(name)
            && !self.declarations.callbacks.contains(&(member.clone(), index))
        {
            self.declarations.callbacks.push((member, index));
        }
    }

    fn lambda(&mut self, tree: Tree<'_>) -> Node {
        let mut statements = Vec::new();
        for capture in field(tree, "captures").map(children).into_iter().flatten() {
            if let (Some(name), Some(value)) = (field(capture, "left"), field(capture, "right")) {
                let by_reference = self.text(capture).starts_with('&');
                let ty = if by_reference { Type::Reference(Box::default()) } else { Type::Unknown };
                let pattern = Pattern::Bind(self.text(name).trim_start_matches(['&', ' ']).into());
                let value = Some(self.expression(value));
                let node = Node::Let {
                    pattern: Box::new(pattern),
                    ty: Box::new(ty),
                    value,
                    otherwise: None,
                };
                statements.push(unplaced(self.push(node, capture)));
            }
        }
        let params =
            self.parameters(field(tree, "declarator").and_then(|it| field(it, "parameters")));
        let mut body = self.part(tree, "body");
        if !statements.is_empty() {
            statements.push(unplaced(body));
            body = self.push(Node::Block { statements, tail: None, label: None }, tree);
        }
        Node::Closure { params, body }
    }

    /// The value of a constant expression whose names are this file's.
    pub(super) fn constant(&mut self, tree: Tree<'_>) -> Option<i64> {
        let text = self.text(tree);
        self.deeper(|reader| match tree.kind() {
            "number_literal" | "char_literal" => match text.strip_prefix('-') {
                Some(digits) => integer(digits).map(i64::wrapping_neg),
                None => integer(text),
            },
            "true" => Some(1),
            "false" | "null" => Some(0),
            "identifier" => reader.constants.get(text).copied(),
            "parenthesized_expression" => reader.constant(tree.named_child(0)?),
            "binary_expression" => {
                let left = reader.constant(field(tree, "left")?)?;
                let right = reader.constant(field(tree, "right")?)?;
                match reader.field_text(tree, "operator") {
                    "<<" => Some(left.wrapping_shl(right as u32)),
                    operator => binary_op(operator)?.apply(left, right),
                }
            }
            _ => None,
        })?
    }
}
