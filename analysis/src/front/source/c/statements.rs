//! Statements and local declarations.

use tree_sitter::Node as Tree;

use super::types::Declared;
use super::{Reader, child, children, field, fields, unplaced};
use crate::front::source::syntax::{Node, NodeId, Statement, Type};

impl Reader<'_> {
    /// With `gives_value` it is GNU's `({ … })`.
    pub(super) fn block(&mut self, tree: Tree<'_>, gives_value: bool) -> Node {
        let (parts, mut statements) = (children(tree), Vec::new());
        parts.iter().for_each(|&part| self.statement(part, &mut statements));
        let has_tail =
            gives_value && parts.last().is_some_and(|it| it.kind() == "expression_statement");
        let tail = statements.pop_if(|_| has_tail).map(|tail| Statement { range: None, ..tail });
        Node::Block { statements, tail, label: None }
    }

    /// One statement may give none, or several.
    pub(super) fn statement(&mut self, tree: Tree<'_>, out: &mut Vec<Statement>) {
        if self.deeper(|reader| reader.statement_at_depth(tree, out)).is_none() {
            out.push(unplaced(self.push(Node::Broken, tree)));
        }
    }

    fn statement_at_depth(&mut self, tree: Tree<'_>, out: &mut Vec<Statement>) {
        let node = match tree.kind() {
            "expression_statement" => match tree.named_child(0) {
                Some(expression) => self.expression(expression),
                None => return,
            },
            "declaration" => {
                let mut lets = self.locals(tree);
                let Some(last) = lets.pop() else { return };
                out.extend(lets.into_iter().map(unplaced));
                last
            }
            "case_statement" | "labeled_statement" | "attributed_statement" | "init_statement" => {
                return self.labelled(tree, out);
            }
            "type_definition"
            | "alias_declaration"
            | "using_declaration"
            | "struct_specifier"
            | "class_specifier"
            | "union_specifier"
            | "enum_specifier"
            | "function_definition" => {
                return self.item(tree);
            }
            _ => self.expression(tree),
        };
        out.push(self.placed(node, tree.byte_range()));
    }

    fn labelled(&mut self, tree: Tree<'_>, out: &mut Vec<Statement>) {
        let label = field(tree, "value").or_else(|| field(tree, "label"));
        let node = match tree.kind() {
            "case_statement" => Some(Node::Case(label.map(|value| self.expression(value)))),
            _ => label.map(|label| Node::Label(self.text(label).into())),
        };
        out.extend(node.map(|node| unplaced(self.push(node, tree))));
        let rest = children(tree).into_iter().filter(|&part| Some(part) != label);
        rest.for_each(|part| self.statement(part, out));
    }

    /// The body of an `if` or a loop, as a block.
    fn body(&mut self, body: Option<Tree<'_>>, parent: Tree<'_>) -> NodeId {
        let Some(tree) = body.filter(|body| body.kind() != "compound_statement") else {
            return self.optional(body, parent);
        };
        let mut statements = Vec::new();
        self.statement(tree, &mut statements);
        match &mut statements[..] {
            [only] => only.lone = true,
            several => several.iter_mut().for_each(|statement| statement.range = None),
        }
        self.push(Node::Block { statements, tail: None, label: None }, tree)
    }

    /// The statements that are not expressions. Gives `None` for any other tree.
    pub(super) fn control(&mut self, tree: Tree<'_>) -> Option<Node> {
        let mut before = Vec::new();
        let node = match tree.kind() {
            "compound_statement" => self.block(tree, false),
            "if_statement" => {
                let condition = self.condition(tree, &mut before)?;
                let then = self.body(field(tree, "consequence"), tree);
                let otherwise =
                    field(tree, "alternative").map(|it| self.body(it.named_child(0), it));
                Node::If { condition, then, otherwise }
            }
            "while_statement" | "do_statement" | "for_statement" => {
                field(tree, "initializer")
                    .into_iter()
                    .for_each(|it| self.statement(it, &mut before));
                let condition = self.condition(tree, &mut before);
                let body = self.body(field(tree, "body"), tree);
                let step = field(tree, "update").map(|step| self.expression(step));
                Node::Loop {
                    condition,
                    body,
                    step,
                    tests_last: tree.kind() == "do_statement",
                    label: None,
                }
            }
            "for_range_loop" => {
                let name = self.declared(Type::Unknown, field(tree, "declarator")).name;
                let items = self.optional(field(tree, "right"), tree);
                let body = self.body(field(tree, "body"), tree);
                Node::ForEach { pattern: Box::new(self.pattern(name)), items, body, label: None }
            }
            "switch_statement" => {
                let value = self.condition(tree, &mut before)?;
                Node::Switch { value, body: self.body(field(tree, "body"), tree) }
            }
            "try_statement" => self.block(field(tree, "body")?, false),
            "return_statement" | "co_return_statement" => {
                Node::Return(tree.named_child(0).map(|value| self.expression(value)))
            }
            "break_statement" => Node::Break { label: None, value: None },
            "continue_statement" => Node::Continue { label: None },
            "goto_statement" => Node::Goto(self.field_text(tree, "label").into()),
            "throw_statement" => Node::Diverge,
            _ => return None,
        };
        if before.is_empty() {
            return Some(node);
        }
        before.iter_mut().for_each(|statement| statement.range = None);
        before.push(unplaced(self.push(node, tree)));
        Some(Node::Block { statements: before, tail: None, label: None })
    }

    /// Puts the initializer of `if (init; condition)` in `before`.
    fn condition(&mut self, statement: Tree<'_>, before: &mut Vec<Statement>) -> Option<NodeId> {
        let clause = field(statement, "condition")?;
        if clause.kind() != "condition_clause" {
            return Some(self.expression(clause));
        }
        child(clause, "init_statement").into_iter().for_each(|it| self.statement(it, before));
        let tree = field(clause, "value")?;
        if tree.kind() != "declaration" {
            return Some(self.expression(tree));
        }
        let declared = self.declared(Type::Unknown, field(tree, "declarator"));
        let value = self.optional(field(tree, "value").or(declared.value), tree);
        let pattern = Box::new(self.pattern(declared.name));
        Some(self.push(Node::Matches { pattern, value }, tree))
    }

    fn locals(&mut self, tree: Tree<'_>) -> Vec<NodeId> {
        if ["static", "extern", "thread_local", "__thread"].iter().any(|word| self.says(tree, word))
        {
            self.globals(tree);
            return Vec::new();
        }
        let base = self.specified(tree);
        let mut lets = Vec::new();
        for declarator in fields(tree, "declarator") {
            let Declared { name, ty, params, value } =
                self.declared(base.clone(), Some(declarator));
            let value = match params {
                Some(params) if self.around.cpp => Some(self.misread_arguments(params)),
                Some(_) => continue,
                None => value.map(|value| self.initializer(value, &ty)),
            };
            let (pattern, ty) = (Box::new(self.pattern(name)), Box::new(ty));
            lets.push(self.push(Node::Let { pattern, ty, value, otherwise: None }, tree));
        }
        lets
    }

    /// `int n{0}` and `T& r(x)` construct nothing.
    fn initializer(&mut self, value: Tree<'_>, ty: &Type) -> NodeId {
        let scalar = matches!(ty, Type::Pointer(_) | Type::Reference(_) | Type::Unknown);
        let listed = matches!(value.kind(), "argument_list" | "initializer_list");
        match children(value)[..] {
            [only] if scalar && listed => self.expression(only),
            _ => self.expression(value),
        }
    }

    /// Without knowing which names are types, `Guard hold(mutex_);` parses as a function's
    /// declaration. Its parameters are really arguments.
    fn misread_arguments(&mut self, params: Tree<'_>) -> NodeId {
        let mut fields = Vec::new();
        for param in children(params) {
            let mut value = self.optional(field(param, "type"), param);
            match field(param, "declarator") {
                Some(suffix) if suffix.kind() == "abstract_array_declarator" => {
                    let index = self.optional(field(suffix, "size"), suffix);
                    value = self.push(Node::Index(value, index), param);
                }
                Some(suffix) if suffix.kind() == "abstract_function_declarator" => {
                    value = self.push(Node::Call { callee: value, args: Vec::new() }, param);
                }
                _ => {}
            }
            fields.push((None, value));
        }
        self.push(Node::Construct { ty: Box::default(), fields }, params)
    }
}
