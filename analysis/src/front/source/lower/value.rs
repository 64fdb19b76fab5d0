//! What the lowering knows of an expression.

use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::front::source::cells::Location;
use crate::front::source::resolve::Ty;
use crate::ir::{BinaryOp, Expr, Local, UnaryOp};

/// The most locals that an unknown value is recorded as depending on.
const MAX_DEPENDENCIES: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Value {
    pub(super) ty: Ty,
    /// The memory that it is or refers to. For a C pointer that has been read, what it points at.
    pub(super) location: Option<Location>,
    /// `None`, `Err` and null are 0.
    pub(super) expr: Expr,
    pub(super) place: Place,
    /// The binding that will drop it, unless it is moved.
    pub(super) owner: Option<usize>,
    /// The new object that it is part of, which is private until it escapes.
    pub(super) object: Option<usize>,
    /// The index that chose it.
    pub(super) element: Option<Expr>,
    /// A hash of the names that it is written with.
    pub(super) spelling: u64,
    /// The parts of a tuple that was written out.
    pub(super) parts: Option<Rc<[Value]>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Temporary,
    /// The binding with this index.
    Variable(usize),
    /// Memory that has not been read yet.
    Memory,
}

impl Value {
    pub(super) fn new(ty: Ty, expr: Expr) -> Value {
        let place = Place::Temporary;
        Value {
            ty,
            location: None,
            expr,
            place,
            owner: None,
            object: None,
            element: None,
            spelling: 0,
            parts: None,
        }
    }

    pub(super) fn of(ty: Ty) -> Value {
        Value::new(ty, Expr::Unknown)
    }

    pub(super) fn unknown() -> Value {
        Value::of(Ty::Unknown)
    }

    pub(super) fn unit() -> Value {
        Value::new(Ty::Tuple(Arc::default()), Expr::Const(0))
    }

    pub(super) fn scalar(expr: Expr) -> Value {
        Value::new(Ty::Scalar, expr)
    }

    pub(super) fn is_unit(&self) -> bool {
        matches!(&self.ty, Ty::Tuple(parts) if parts.is_empty())
    }

    /// The same memory, seen as a `ty` that it does not own.
    pub(super) fn viewed_as(self, ty: Ty) -> Value {
        Value { ty, owner: None, parts: None, ..self }
    }

    /// What a container holds. Anything else is left as it is.
    pub(super) fn content(self) -> Value {
        let ty = match self.ty.referent() {
            Ty::Container(inner) if matches!(self.ty, Ty::Reference(_)) => {
                (**inner).clone().reference()
            }
            Ty::Container(inner) => (**inner).clone(),
            _ => self.ty.clone(),
        };
        let expr = derived([&self.expr]);
        Value { ty, expr, owner: None, place: Place::Memory, ..self }
    }

    /// `Some(self)`.
    pub(super) fn wrapped(self) -> Value {
        let expr = tagged(1, &self.expr);
        Value { ty: Ty::Container(self.ty.into()).bounded(), expr, place: Place::Temporary, ..self }
    }
}

/// An unknown value that depends on whatever `sources` do.
pub(super) fn derived<'a>(sources: impl IntoIterator<Item = &'a Expr>) -> Expr {
    let mut locals = SmallVec::<[Local; MAX_DEPENDENCIES]>::new();
    for source in sources {
        source.visit_locals(&mut |local| {
            if locals.len() < MAX_DEPENDENCIES && !locals.contains(&local) {
                locals.push(local);
            }
        });
    }
    let add = |all, local| Expr::binary(BinaryOp::BitOr, all, Expr::Local(local));
    locals.into_iter().fold(Expr::Unknown, add)
}

/// The constant `tag`, which also depends on `payload`.
pub(super) fn tagged(tag: i64, payload: &Expr) -> Expr {
    match derived([payload]) {
        Expr::Unknown => Expr::Const(tag),
        payload => {
            let nothing = Expr::binary(BinaryOp::And, Expr::Const(0), payload);
            Expr::binary(BinaryOp::Add, Expr::Const(tag), nothing)
        }
    }
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (&left, &right) {
        (Expr::Const(a), Expr::Const(b)) => op.apply(*a, *b).map_or(Expr::Unknown, Expr::Const),
        (Expr::Unknown, Expr::Unknown | Expr::Const(_)) | (Expr::Const(_), Expr::Unknown) => {
            Expr::Unknown
        }
        _ => Expr::binary(op, left, right),
    }
}

pub(super) fn unary(op: UnaryOp, operand: Expr) -> Expr {
    match operand {
        Expr::Const(value) => Expr::Const(op.apply(value)),
        Expr::Unknown => Expr::Unknown,
        _ => Expr::Unary(op, operand.into()),
    }
}

pub(super) fn is_zero(expr: Expr) -> Expr {
    unary(UnaryOp::Not, expr)
}

pub(super) fn is_nonzero(expr: Expr) -> Expr {
    binary(BinaryOp::NotEqual, expr, Expr::Const(0))
}

/// `op` on two values, or something that depends on both if the IR lacks the operator.
pub(super) fn combined(op: Option<BinaryOp>, left: Expr, right: Expr) -> Expr {
    match op {
        Some(op) => binary(op, left, right),
        None => derived([&left, &right]),
    }
}
