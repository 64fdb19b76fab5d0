//! Expressions over locals. They touch no shared memory: each read is an instruction of its own.

use super::index_type;

index_type! {
    /// A local or temporary of one body. The parameters come first, and the others start at 0.
    Local
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Const(i64),
    Local(Local),
    /// The running thread's index among its copies.
    Tid,
    /// A value that the front end cannot know. No model that is searched holds one.
    Unknown,
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Not,
    Negate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    /// Gives 0 or 1, and skips its right side when the left one decides.
    Or,
    /// As `Or`.
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BitOr,
    BitXor,
    BitAnd,
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero.
    Divide,
    Remainder,
}

impl UnaryOp {
    pub(crate) fn apply(self, value: i64) -> i64 {
        match self {
            UnaryOp::Not => i64::from(value == 0),
            UnaryOp::Negate => value.wrapping_neg(),
        }
    }
}

impl BinaryOp {
    /// The symbols are the same in every language that is read.
    pub(crate) fn written_as(symbol: &str) -> Option<BinaryOp> {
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

    /// `None` is a division by zero.
    pub(crate) fn apply(self, left: i64, right: i64) -> Option<i64> {
        Some(match self {
            BinaryOp::Or => i64::from(left != 0 || right != 0),
            BinaryOp::And => i64::from(left != 0 && right != 0),
            BinaryOp::Equal => i64::from(left == right),
            BinaryOp::NotEqual => i64::from(left != right),
            BinaryOp::Less => i64::from(left < right),
            BinaryOp::LessOrEqual => i64::from(left <= right),
            BinaryOp::Greater => i64::from(left > right),
            BinaryOp::GreaterOrEqual => i64::from(left >= right),
            BinaryOp::BitOr => left | right,
            BinaryOp::BitXor => left ^ right,
            BinaryOp::BitAnd => left & right,
            BinaryOp::Add => left.wrapping_add(right),
            BinaryOp::Subtract => left.wrapping_sub(right),
            BinaryOp::Multiply => left.wrapping_mul(right),
            BinaryOp::Divide | BinaryOp::Remainder if right == 0 => return None,
            BinaryOp::Divide => left.wrapping_div(right),
            BinaryOp::Remainder => left.wrapping_rem(right),
        })
    }
}

impl Expr {
    pub(crate) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Box::new(left), Box::new(right))
    }

    /// The value, if it is the same in every thread and at every time.
    pub(crate) fn constant(&self) -> Option<i64> {
        match self {
            Expr::Const(value) => Some(*value),
            Expr::Local(_) | Expr::Tid | Expr::Unknown => None,
            Expr::Unary(op, operand) => Some(op.apply(operand.constant()?)),
            Expr::Binary(op, left, right) => op.apply(left.constant()?, right.constant()?),
        }
    }

    pub(crate) fn visit_locals(&self, visit: &mut impl FnMut(Local)) {
        match self {
            Expr::Local(local) => visit(*local),
            Expr::Unary(_, operand) => operand.visit_locals(visit),
            Expr::Binary(_, left, right) => {
                left.visit_locals(visit);
                right.visit_locals(visit);
            }
            Expr::Const(_) | Expr::Tid | Expr::Unknown => {}
        }
    }

    /// `None` is a division by zero or an unknown value.
    pub(crate) fn evaluate(&self, locals: &[i64], tid: i64) -> Option<i64> {
        match self {
            Expr::Const(value) => Some(*value),
            Expr::Local(local) => locals.get(local.index()).copied(),
            Expr::Tid => Some(tid),
            Expr::Unknown => None,
            Expr::Unary(op, operand) => Some(op.apply(operand.evaluate(locals, tid)?)),
            Expr::Binary(op, left, right) => match (op, left.evaluate(locals, tid)?) {
                (BinaryOp::And, 0) => Some(0),
                (BinaryOp::Or, left) if left != 0 => Some(1),
                (_, left) => op.apply(left, right.evaluate(locals, tid)?),
            },
        }
    }
}
