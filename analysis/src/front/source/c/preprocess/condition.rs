//! The value of an `#if`.

use super::expand::{Expander, Macros};
use super::lexer::{Kind, Lexer, Token, closing};

const DEPTH: usize = 100;

/// A malformed condition is false.
pub(super) fn holds<'a>(condition: &'a str, macros: &dyn Macros<'a>) -> bool {
    let mut tokens: Vec<Token<'a>> = Lexer::new(condition).collect();
    for at in 0..tokens.len() {
        if tokens[at].is("defined") {
            let operand = tokens[at + 1..].iter_mut().take(2).find(|token| !token.is("("));
            operand.into_iter().for_each(|token| token.frozen = true);
        }
    }
    let mut expanded = Vec::new();
    Expander::new().expand(macros, &tokens, &mut expanded);
    let mut parser = Parser { tokens: &expanded, macros, depth: 0 };
    parser.conditional().is_some_and(|value| value != 0)
}

/// The value of an integer or character literal.
pub(crate) fn integer(literal: &str) -> Option<i64> {
    if let [b'\'', letter, b'\''] = literal.as_bytes() {
        return Some(i64::from(*letter));
    }
    let digits = literal.trim_end_matches(['u', 'U', 'l', 'L', 'z', 'Z']).replace('\'', "");
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', _, ..] => (&digits[1..], 8),
        _ => (&digits[..], 10),
    };
    u64::from_str_radix(digits, radix).ok().map(u64::cast_signed)
}

struct Parser<'t, 'a> {
    tokens: &'t [Token<'a>],
    macros: &'t dyn Macros<'a>,
    depth: usize,
}

impl Parser<'_, '_> {
    fn eat(&mut self, text: &str) -> bool {
        let found = self.tokens.first().is_some_and(|token| token.is(text));
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Option<i64>) -> Option<i64> {
        self.depth += 1;
        let value = if self.depth < DEPTH { parse(self) } else { None };
        self.depth -= 1;
        value
    }

    fn conditional(&mut self) -> Option<i64> {
        let condition = self.binary(0)?;
        if !self.eat("?") {
            return Some(condition);
        }
        let then = self.nested(Self::conditional)?;
        self.eat(":");
        let otherwise = self.nested(Self::conditional)?;
        Some(if condition != 0 { then } else { otherwise })
    }

    fn binary(&mut self, loosest: usize) -> Option<i64> {
        let mut left = self.nested(Self::unary)?;
        while let Some((operator, rest)) = self.tokens.split_first()
            && let Some(level) = precedence(&operator.text).filter(|&level| level >= loosest)
        {
            self.tokens = rest;
            left = apply(&operator.text, left, self.binary(level + 1)?);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<i64> {
        let token = self.tokens.split_off_first()?;
        match &*token.text {
            "!" | "not" => Some(i64::from(self.nested(Self::unary)? == 0)),
            "~" => Some(!self.nested(Self::unary)?),
            "-" => Some(self.nested(Self::unary)?.wrapping_neg()),
            "+" => self.nested(Self::unary),
            "(" => self.conditional().filter(|_| self.eat(")")),
            "defined" => {
                let parenthesized = self.eat("(");
                let defined = self.macros.get(&self.tokens.split_off_first()?.text).is_some();
                (!parenthesized || self.eat(")")).then_some(i64::from(defined))
            }
            "true" => Some(1),
            _ if token.kind == Kind::Name => {
                // A test such as `__has_feature(x)`, defined out of sight.
                self.tokens = &self.tokens[closing(self.tokens, 0).map_or(0, |close| close + 1)..];
                Some(0)
            }
            literal => integer(literal),
        }
    }
}

fn precedence(operator: &str) -> Option<usize> {
    const LEVELS: [&[&str]; 10] = [
        &["||", "or"],
        &["&&", "and"],
        &["|"],
        &["^"],
        &["&"],
        &["==", "!="],
        &["<", "<=", ">", ">="],
        &["<<", ">>"],
        &["+", "-"],
        &["*", "/", "%"],
    ];
    LEVELS.iter().position(|level| level.contains(&operator))
}

/// A division by zero gives 0: valid code has one only on a side that is not evaluated.
fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "||" | "or" => i64::from(left != 0 || right != 0),
        "&&" | "and" => i64::from(left != 0 && right != 0),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => i64::from(left == right),
        "!=" => i64::from(left != right),
        "<" => i64::from(left < right),
        "<=" => i64::from(left <= right),
        ">" => i64::from(left > right),
        ">=" => i64::from(left >= right),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).unwrap_or(0),
        _ => left.checked_rem(right).unwrap_or(0),
    }
}
