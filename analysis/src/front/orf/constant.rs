//! Expressions that run no code: consts, sizes, initial values and the final condition.

use super::names::{Meaning, Namespace, Symbol, not_found};
use super::problem::Problem;
use super::syntax::{Kind, Node};
use crate::ide::Code;
use crate::ir::Expr;

/// `None` stands for an error that is reported elsewhere.
pub(super) type Checked<T> = Result<T, Option<Problem>>;

/// A literal too large for a signed integer wraps, as arithmetic does.
pub(super) fn integer(node: Node<'_>) -> Result<i64, Problem> {
    let digits = node.text().replace('_', "");
    let parsed = match digits.get(..2) {
        Some("0x" | "0X") => u64::from_str_radix(&digits[2..], 16),
        _ => digits.parse(),
    };
    let too_large =
        |_| Problem::new(Code::Limit, node.range(), "this number needs more than 64 bits");
    parsed.map(u64::cast_signed).map_err(too_large)
}

/// Literals and operators, around whatever `other` makes of the remaining nodes.
pub(super) fn pure<'a>(
    node: Node<'a>,
    other: &mut dyn FnMut(Node<'a>) -> Checked<Expr>,
) -> Checked<Expr> {
    Ok(match node.kind() {
        Kind::Integer => Expr::Const(integer(node)?),
        Kind::Truth(truth) => Expr::Const(truth.into()),
        Kind::Unary(op) => Expr::Unary(op, Box::new(pure(node.parts::<1>()[0], other)?)),
        Kind::Binary(op) => {
            let [left, right] = node.parts();
            Expr::binary(op, pure(left, other)?, pure(right, other)?)
        }
        _ => other(node)?,
    })
}

pub(super) fn evaluate<'db>(
    node: Node<'_>,
    lookup: &dyn Fn(Namespace, &str) -> Option<Symbol<'db>>,
) -> Checked<i64> {
    let expr = pure(node, &mut |part| {
        let message = match (part.kind(), lookup(Namespace::Value, part.text())) {
            (Kind::Name, Some(symbol)) => match symbol.meaning {
                Meaning::Const(value) => return Ok(Expr::Const(value)),
                Meaning::Broken => return Err(None),
                _ => format!("`{}` is shared, but only a constant can stand here", part.text()),
            },
            (Kind::Name, None) if part.text() != "tid" => {
                return Err(Some(not_found(part, Namespace::Value, lookup)));
            }
            _ => "only numbers, consts and operators can stand here".to_owned(),
        };
        Err(Some(Problem::new(Code::Misuse, part.range(), message)))
    })?;
    let by_zero = || Some(Problem::new(Code::Misuse, node.range(), "this divides by zero"));
    expr.evaluate(&[], 0).ok_or_else(by_zero)
}
