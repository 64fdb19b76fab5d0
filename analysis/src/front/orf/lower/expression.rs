//! Lowers expressions. Whatever reads, calls or can fail becomes an instruction at once, in the
//! order of the text. What is left is an [`Expr`] that may be evaluated at any later point of the
//! statement.

use super::Lowerer;
use super::emit::Label;
use crate::front::orf::constant::integer;
use crate::front::orf::names::{Meaning, Namespace, Symbol};
use crate::front::orf::syntax::{Definition, Kind, Node};
use crate::ide::Code;
use crate::ir::{BinaryOp, Expr, Local, Op, Place, UnaryOp, VariableSlot};

/// Folds constants.
pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (&left, &right) {
        (&Expr::Const(a), &Expr::Const(b)) if let Some(value) = op.apply(a, b) => {
            Expr::Const(value)
        }
        _ => Expr::binary(op, left, right),
    }
}

impl<'db> Lowerer<'db> {
    pub(super) fn value(&mut self, node: Node<'db>) -> Expr {
        match node.kind() {
            Kind::Integer => integer(node).map_or_else(|problem| self.report(problem), Expr::Const),
            Kind::Truth(truth) => Expr::Const(truth.into()),
            Kind::Name | Kind::Index | Kind::Field => self.mention(node, None),
            Kind::Unary(op) => match self.value(node.parts::<1>()[0]) {
                Expr::Const(value) => Expr::Const(op.apply(value)),
                operand => Expr::Unary(op, Box::new(operand)),
            },
            Kind::Binary(op) => self.operation(op, node),
            Kind::Call => self.call_value(node),
            Kind::Tuple => {
                let message = "a tuple can only be returned, or bound to as many names";
                self.error(Code::TupleWidth, node, message)
            }
            _ => self.broken(node),
        }
    }

    pub(super) fn assign(&mut self, node: Node<'db>, to: Local) {
        let value = match node.kind() {
            Kind::Name | Kind::Index => self.mention(node, Some(to)),
            _ => self.value(node),
        };
        if value != Expr::Local(to) {
            self.code.emit(Op::Assign { to, value }, node.range());
        }
    }

    pub(super) fn evaluate_now(&mut self, value: Expr, node: Node<'db>) -> Expr {
        let to = self.code.temporary();
        self.code.emit(Op::Assign { to, value }, node.range());
        Expr::Local(to)
    }

    /// Jumps to the first label if `node` is true, and else to the second.
    pub(super) fn condition(&mut self, node: Node<'db>, [yes, no]: [Label; 2]) {
        match node.kind() {
            Kind::Unary(UnaryOp::Not) => self.condition(node.parts::<1>()[0], [no, yes]),
            Kind::Binary(op @ (BinaryOp::And | BinaryOp::Or)) => {
                let [left, right] = node.parts();
                let undecided = self.code.label();
                let targets = if op == BinaryOp::And { [undecided, no] } else { [yes, undecided] };
                self.condition(left, targets);
                self.code.bind(undecided);
                self.condition(right, [yes, no]);
            }
            _ => {
                let condition = self.value(node);
                self.code.branch(condition, [yes, no], node.range());
            }
        }
    }

    fn operation(&mut self, op: BinaryOp, node: Node<'db>) -> Expr {
        let [left, right] = node.parts();
        if matches!(op, BinaryOp::And | BinaryOp::Or) && !self.is_inert(right) {
            return self.truth_by_jumps(node);
        }
        let (left, right) = (self.value(left), self.value(right));
        let may_fail = divides(op) && !matches!(right, Expr::Const(divisor) if divisor != 0);
        let value = binary(op, left, right);
        if may_fail { self.evaluate_now(value, node) } else { value }
    }

    fn truth_by_jumps(&mut self, node: Node<'db>) -> Expr {
        let [yes, no, end] = [(); 3].map(|()| self.code.label());
        let to = self.code.temporary();
        self.condition(node, [yes, no]);
        self.code.bind(yes);
        self.code.emit(Op::Assign { to, value: Expr::Const(1) }, node.range());
        self.code.jump(end, node.range());
        self.code.bind(no);
        self.code.emit(Op::Assign { to, value: Expr::Const(0) }, node.range());
        self.code.bind(end);
        Expr::Local(to)
    }

    /// Whether `node` surely needs no instruction, so that there is nothing to skip.
    fn is_inert(&self, node: Node<'db>) -> bool {
        node.subtree().all(|part| match part.kind() {
            Kind::Integer | Kind::Truth(_) | Kind::Unary(_) => true,
            Kind::Binary(op) => !divides(op),
            Kind::Name => self.plain_value(part).is_some(),
            _ => false,
        })
    }

    /// The value of a local, a const or `tid`.
    fn plain_value(&self, node: Node<'db>) -> Option<Expr> {
        if node.kind() != Kind::Name {
            return None;
        }
        if let Some(local) = self.locals.get(node.text()) {
            return Some(Expr::Local(local));
        }
        match self.bindings.value(node) {
            Some(Symbol { meaning: Meaning::Const(value), .. }) => Some(Expr::Const(value)),
            None if node.text() == "tid" => Some(Expr::Tid),
            _ => None,
        }
    }

    /// A read of a shared cell goes to `to`, or else to a temporary.
    fn mention(&mut self, node: Node<'db>, to: Option<Local>) -> Expr {
        if let Some(value) = self.plain_value(node) {
            return value;
        }
        let Some(cell) = self.cell(node, "read") else { return Expr::Unknown };
        let to = to.unwrap_or_else(|| self.code.temporary());
        self.code.emit(Op::Read { to, cell }, node.range());
        Expr::Local(to)
    }

    /// The shared cell that `node` names, which is about to be `used` in some way.
    pub(super) fn cell(&mut self, node: Node<'db>, used: &str) -> Option<Place> {
        let (place, object) = self.place(node, used)?;
        if let Some(object) = object {
            let message = format!(
                "`{}` is an instance of `{}` and cannot be {used}; call one of its operations",
                node.without_index().0.text(),
                object.name(self.db)
            );
            self.error(Code::Misuse, node, message);
            return None;
        }
        Some(place)
    }

    /// A cell, or an instance with its object.
    pub(super) fn place(
        &mut self,
        node: Node<'db>,
        used: &str,
    ) -> Option<(Place, Option<Definition<'db>>)> {
        let (name, index) = node.without_index();
        let symbol = self.variable(name, if index.is_some() { "indexed" } else { used });
        let index = index.map(|index| self.value(index));
        let symbol = symbol?;
        let (length, object) = match symbol.meaning {
            Meaning::Cell { length, .. } => (length, None),
            Meaning::Instance { length, object } => (length, Some(object)),
            _ => {
                self.broken(node);
                return None;
            }
        };
        let text = name.text();
        let message = match (length, &index) {
            (Some(_), None) => format!("`{text}` is an array; name one element, as in `{text}[0]`"),
            (None, Some(_)) => format!("`{text}` is not an array"),
            _ => {
                let variable = VariableSlot(self.variables.slot(symbol.definition, name.range()));
                return Some((Place { variable, index }, object));
            }
        };
        self.error(Code::Misuse, node, message);
        None
    }

    fn variable(&mut self, name: Node<'db>, used: &str) -> Option<Symbol<'db>> {
        let text = name.text();
        let message = match (name.kind(), self.plain_value(name)) {
            (Kind::Name, None) => {
                let symbol = self.bindings.value(name);
                if symbol.is_none() {
                    self.report_missing(Namespace::Value, name);
                }
                return symbol;
            }
            (Kind::Field, _) => {
                self.field(name);
                return None;
            }
            (_, Some(Expr::Local(_))) => format!("`{text}` is a local, so it cannot be {used}"),
            (_, Some(_)) => format!("`{text}` is a constant, so it cannot be {used}"),
            _ => format!("this is no variable, so it cannot be {used}"),
        };
        self.error(Code::Misuse, name, message);
        None
    }
}

fn divides(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Divide | BinaryOp::Remainder)
}
