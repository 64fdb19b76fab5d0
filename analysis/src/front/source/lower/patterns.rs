//! Declarations, and what patterns test and bind.

use text_size::TextRange;

use super::Lowering;
use super::places::memory;
use super::value::{Place, Value, binary, derived, is_nonzero, is_zero};
use crate::front::source::resolve::{Item, Meaning, Ty};
use crate::front::source::syntax::{Name, Node, NodeId, Pattern, Type, with_stack};
use crate::ir::{BinaryOp, Expr};

impl Lowering<'_> {
    pub(super) fn declaration(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        initializer: Option<NodeId>,
        otherwise: Option<NodeId>,
        range: TextRange,
    ) {
        let declared = self.resolve(ty);
        let height = self.bindings.len();
        let mut value = match initializer {
            Some(initializer) => self.value_as(initializer, &declared),
            None if self.index.is_rust => Value::unknown(),
            None => self.construct(declared.clone(), None, &[], range),
        };
        let is_bound = !matches!(pattern, Pattern::Ignore);
        let is_copy = !self.index.is_rust && value.owner.is_some_and(|owner| owner < height);
        let is_owned = is_bound && !is_copy && self.take(&mut value);
        // A temporary that is borrowed by the declaration lives as long as it does.
        if !initializer.is_some_and(|at| matches!(self.code[at], Node::AddressOf(_))) {
            self.end_scope(height, range);
        }
        let value = self.declared_as(value, declared);
        if let Some(otherwise) = otherwise {
            let (matched, missed, owning) = (self.out.label(), self.out.label(), self.owning);
            let test = self.test(pattern, &value);
            self.out.branch(test, matched, missed, range);
            self.out.place(missed);
            self.value(otherwise);
            self.out.diverge(range);
            self.out.place(matched);
            self.owning = owning;
        }
        self.bind(pattern, value, is_owned, range);
    }

    fn declared_as(&mut self, mut value: Value, declared: Ty) -> Value {
        let is_alias = matches!(declared, Ty::Reference(_));
        if !self.index.is_rust && !is_alias {
            value.place = Place::Temporary;
            if matches!(declared, Ty::Atomic(_) | Ty::Volatile(_)) {
                value = Value { object: Some(self.new_object()), ..Value::unknown() };
            }
        }
        let target = declared.inner().unwrap_or(&declared);
        if *target.content() != Ty::Unknown && !value.ty.is_singleton() {
            // Memory from `malloc` or through `void *` is whatever it is now taken for.
            if matches!(value.ty.inner(), Some(Ty::Foreign(_))) && matches!(target, Ty::Record(..))
            {
                value.location = None;
            }
            let says_more = matches!((&declared, &value.ty),
                (Ty::Record(written, args), Ty::Record(made, _)) if written == made && args.is_empty());
            if !says_more && !matches!(value.ty, Ty::Guard(_)) {
                value.ty = declared;
            }
        } else if value.ty == Ty::Unknown {
            value.ty = declared;
        }
        value
    }

    /// Whether `value` matches.
    pub(super) fn test(&mut self, pattern: &Pattern, value: &Value) -> Expr {
        let both = |all, next| match (all, next) {
            (Expr::Const(1), only) | (only, Expr::Const(1)) => only,
            (all, next) => Expr::binary(BinaryOp::And, all, next),
        };
        // A chain of any length would be too deep a tree to walk.
        const MAX_PARTS: usize = 16;
        with_stack(|| match pattern {
            Pattern::Ignore | Pattern::Bind(_) => Expr::Const(1),
            Pattern::Equals(other)
                if let Node::Path(path) = &self.code[*other]
                    && matches!(self.qualifying_type(path), Some(Ty::Record(..))) =>
            {
                Expr::Const(1)
            }
            Pattern::Equals(other) => {
                binary(BinaryOp::Equal, value.expr.clone(), self.value(*other).expr)
            }
            Pattern::Tuple(parts) if parts.len() <= MAX_PARTS => {
                parts.iter().enumerate().fold(Expr::Const(1), |all, (at, pattern)| {
                    let part = self.part(value.clone(), at);
                    both(all, self.test(pattern, &part))
                })
            }
            Pattern::Record(path, fields) => {
                let is_total = |pattern: &Pattern| {
                    matches!(pattern, Pattern::Ignore | Pattern::Bind(_))
                        || *pattern == Pattern::Tuple(Vec::new())
                };
                let variant = self.is_variant(path, value.expr.clone());
                match fields.iter().all(|(_, pattern)| is_total(pattern)) {
                    true => variant,
                    false => both(variant, derived([&value.expr])),
                }
            }
            Pattern::Either(cases) if cases.len() <= MAX_PARTS => {
                let tests = cases.iter().map(|case| self.test(case, value));
                tests
                    .reduce(|any, next| Expr::binary(BinaryOp::Or, any, next))
                    .unwrap_or(Expr::Unknown)
            }
            _ => derived([&value.expr]),
        })
    }

    fn is_variant(&mut self, path: &[Name], expr: Expr) -> Expr {
        match self.meaning(path) {
            Meaning::Item(Item::Global(_)) => {
                binary(BinaryOp::Equal, expr, self.path(path, TextRange::default()).expr)
            }
            Meaning::Outside(name) if matches!(&*name, "Some" | "Ok" | "Ready") => is_nonzero(expr),
            Meaning::Outside(name) if name == "Err" => is_zero(expr),
            _ if matches!(self.qualifying_type(path), Some(Ty::Record(..))) => Expr::Const(1),
            _ => derived([&expr]),
        }
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, value: Value, owns: bool, range: TextRange) {
        with_stack(|| match pattern {
            Pattern::Ignore | Pattern::Equals(_) => {}
            Pattern::Bind(name) => self.declare(name, value, owns, range),
            Pattern::Tuple(parts) => {
                for (at, pattern) in parts.iter().enumerate() {
                    let part = self.part(value.clone(), at);
                    self.bind(pattern, part, owns, range);
                }
            }
            Pattern::Record(path, fields) => {
                for (name, pattern) in fields {
                    let field = self.destructure(value.clone(), path, name);
                    self.bind(pattern, field, owns, range);
                }
            }
            Pattern::Either(cases) => cases.iter().take(1).for_each(|case| {
                self.bind(case, value.clone(), owns, range);
            }),
            Pattern::Other(parts) => {
                parts
                    .iter()
                    .for_each(|part| self.bind(part, value.clone().content(), false, range));
            }
        });
    }

    fn destructure(&mut self, value: Value, path: &[Name], field: &Name) -> Value {
        let unknown = Value { expr: derived([&value.expr]), ..memory(Ty::Unknown) };
        let (written, name) = match self.meaning(path) {
            Meaning::Item(Item::Global(variant)) => {
                let name = format!("{}.{field}", self.index.global(variant).name);
                (Some(self.index.global_type(variant)), name.into())
            }
            Meaning::Outside(name) if matches!(&*name, "Some" | "Ok" | "Ready") => {
                return value.content();
            }
            _ => (self.qualifying_type(path), field.clone()),
        };
        let Some(Ty::Record(record, _)) = written else { return unknown };
        let args = match value.ty.content() {
            Ty::Record(actual, args) if *actual == record => args.clone(),
            _ => [].into(),
        };
        match self.index.field(record, &args, &name) {
            Some((record, ty)) => self.field_of(value, record, &name, ty),
            None => unknown,
        }
    }
}
