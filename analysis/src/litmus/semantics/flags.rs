//! Arithmetic, the flags that it sets, and the conditions that read them.

use super::{RESULT, Translator, binary, masked};
use crate::ir::BinaryOp::{Add, BitAnd, BitOr, BitXor, Equal, Less, Multiply, NotEqual, Subtract};
use crate::ir::Expr;
use crate::litmus::instruction::{Condition, Opcode, Relation};
use crate::litmus::register::{Flag, Register};
use crate::litmus::syntax::Width;

impl Translator<'_, '_> {
    /// The result of an arithmetic or logical instruction. `inc` and `dec` have 1 on the right.
    pub(super) fn compute(
        &mut self,
        opcode: Opcode,
        [left, right]: [Expr; 2],
        width: Width,
    ) -> Expr {
        let (op, left, right) = match opcode {
            Opcode::Add | Opcode::Inc | Opcode::Xadd => (Add, left, right),
            Opcode::And | Opcode::Test => (BitAnd, left, right),
            Opcode::Or => (BitOr, left, right),
            Opcode::Xor => (BitXor, left, right),
            Opcode::Not => return binary(BitXor, left, Expr::Const(width.mask())),
            Opcode::Shl => return self.shift(left, &right, width),
            Opcode::Neg => (Subtract, Expr::Const(0), left),
            _ => (Subtract, left, right),
        };
        let result =
            self.kept(RESULT, masked(binary(op, left.clone(), right.clone()), width.mask()));
        if !self.keeps_flags {
            return result;
        }
        let differ = |a: &Expr, b: &Expr| binary(BitXor, a.clone(), b.clone());
        let both_signs = |a, b| has_bit(binary(BitAnd, a, b), width.sign_bit());
        let (carry, overflow) = match op {
            Add => {
                (below(&result, &left), both_signs(differ(&left, &result), differ(&right, &result)))
            }
            Subtract => {
                (below(&left, &right), both_signs(differ(&left, &right), differ(&left, &result)))
            }
            _ => (Expr::Const(0), Expr::Const(0)),
        };
        if !matches!(opcode, Opcode::Inc | Opcode::Dec) {
            self.set(Flag::Carry, carry);
        }
        self.set_from_result(&result, overflow, width);
        result
    }

    fn shift(&mut self, value: Expr, count: &Expr, width: Width) -> Expr {
        let count = count.evaluate(&[], 0).unwrap_or(0) & if width.0 == 8 { 63 } else { 31 };
        let by = |count: i64| binary(Multiply, value.clone(), Expr::Const(1 << count));
        let result = self.kept(RESULT, masked(by(count), width.mask()));
        if self.keeps_flags && count > 0 {
            self.set(Flag::Carry, has_bit(by(count - 1), width.sign_bit()));
            let overflow = has_bit(binary(BitXor, by(count - 1), by(count)), width.sign_bit());
            self.set_from_result(&result, overflow, width);
        }
        result
    }

    fn set_from_result(&mut self, result: &Expr, overflow: Expr, width: Width) {
        self.set(Flag::Overflow, overflow);
        self.set(Flag::Zero, binary(Equal, result.clone(), Expr::Const(0)));
        self.set(Flag::Sign, has_bit(result.clone(), width.sign_bit()));
    }

    fn set(&mut self, flag: Flag, value: Expr) {
        let to = self.local(Register::Flag(flag));
        self.assign(to, value);
    }

    /// 0 or 1.
    pub(super) fn holds(&mut self, condition: Condition) -> Expr {
        let [zero, sign, carry, overflow] = [Flag::Zero, Flag::Sign, Flag::Carry, Flag::Overflow]
            .map(|flag| Expr::Local(self.local(Register::Flag(flag))));
        let relation = match condition.relation {
            Relation::Equal => zero,
            Relation::Less => binary(BitXor, sign, overflow),
            Relation::LessOrEqual => binary(BitOr, zero, binary(BitXor, sign, overflow)),
            Relation::Below => carry,
            Relation::BelowOrEqual => binary(BitOr, zero, carry),
            Relation::Sign => sign,
            Relation::Overflow => overflow,
        };
        binary(if condition.is_negated { Equal } else { NotEqual }, relation, Expr::Const(0))
    }
}

fn has_bit(value: Expr, bit: i64) -> Expr {
    binary(NotEqual, masked(value, bit), Expr::Const(0))
}

/// Compares as unsigned.
fn below(left: &Expr, right: &Expr) -> Expr {
    let flipped = |value: &Expr| binary(BitXor, value.clone(), Expr::Const(i64::MIN));
    binary(Less, flipped(left), flipped(right))
}
