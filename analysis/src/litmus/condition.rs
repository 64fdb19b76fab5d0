//! Reads what a test asks: `locations`, `filter` and the final condition.

use super::cursor::Cursor;
use super::parse::{is_at_register, location, value};
use super::syntax::{Arch, Proposition, Question};
use super::{Checked, Kind, mistake};

const MAX_NESTING: usize = 100;
const KEYWORDS: [&str; 7] =
    ["locations", "filter", "exists", "forall", "final", "observed", "Observed"];

pub(super) fn is_at_question(cursor: &Cursor<'_>) -> bool {
    matches!(cursor.peek(), None | Some(b'~' | b'<'))
        || cursor.peek_name().is_some_and(|word| KEYWORDS.contains(&word))
}

pub(super) fn question<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Question<'a>> {
    let at = cursor.at;
    let mut locations = Vec::new();
    if cursor.eat_word("locations") {
        cursor.expect("[")?;
        while !cursor.eat("]") {
            locations.push(location(cursor, arch)?);
            // A type may follow, for the sake of tools that generate C.
            cursor.take_while(|it| it.is_alphanumeric() || "_* ".contains(it));
            if cursor.peek() != Some(b']') {
                cursor.expect(";")?;
            }
        }
    }
    let mut reader = Reader { cursor, arch, depth: 0 };
    let filter = if reader.cursor.eat_word("filter") { Some(reader.any()?) } else { None };
    let (kind, proposition) = reader.condition()?;
    cursor.eat(";");
    // `with` lists what other models expect, and `<<` starts settings for herd7's pictures.
    if !(cursor.peek().is_none() || cursor.eat_word("with") || cursor.eat("<<")) {
        return cursor.unexpected("the end of the condition");
    }
    Ok(Question { at, locations, filter, kind, proposition })
}

struct Reader<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    arch: Arch,
    depth: usize,
}

impl<'a> Reader<'_, 'a> {
    fn condition(&mut self) -> Checked<(Kind, Proposition<'a>)> {
        let cursor = &mut *self.cursor;
        let kind = if cursor.eat_word("exists") || cursor.eat_word("final") {
            Kind::Allowed
        } else if cursor.eat_word("forall") {
            Kind::Required
        } else if cursor.eat("~") || cursor.eat_word("not") {
            cursor.expect("exists")?;
            Kind::Forbidden
        } else if cursor.eat_word("observed") || cursor.eat_word("Observed") {
            return Ok((Kind::Allowed, self.observed()?));
        } else if cursor.peek() == Some(b'(') {
            Kind::Allowed
        } else {
            return Ok((Kind::Required, Proposition::All(Vec::new())));
        };
        Ok((kind, self.any()?))
    }

    /// `a; b; and c; d;` is a list of states.
    fn observed(&mut self) -> Checked<Proposition<'a>> {
        let mut states = Vec::new();
        let mut atoms = Vec::new();
        while !matches!(self.cursor.peek(), None | Some(b'<')) {
            if self.cursor.eat_word("and") {
                states.push(Proposition::All(std::mem::take(&mut atoms)));
            }
            atoms.push(self.atom()?);
            self.cursor.expect(";")?;
        }
        states.push(Proposition::All(atoms));
        Ok(Proposition::Any(states))
    }

    fn any(&mut self) -> Checked<Proposition<'a>> {
        self.joined("\\/", Proposition::Any, |it| {
            it.joined("/\\", Proposition::All, Self::implication)
        })
    }

    fn joined(
        &mut self,
        operator: &str,
        join: fn(Vec<Proposition<'a>>) -> Proposition<'a>,
        operand: fn(&mut Self) -> Checked<Proposition<'a>>,
    ) -> Checked<Proposition<'a>> {
        let first = operand(self)?;
        if !self.cursor.rest().starts_with(operator) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.cursor.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(join(operands))
    }

    /// As in herd7, `=>` binds tighter than `/\`.
    fn implication(&mut self) -> Checked<Proposition<'a>> {
        let premise = self.unary()?;
        if !self.cursor.eat("=>") {
            return Ok(premise);
        }
        Ok(Proposition::Implies(Box::new([premise, self.nested(Self::implication)?])))
    }

    fn unary(&mut self) -> Checked<Proposition<'a>> {
        if self.cursor.eat("~") || self.cursor.eat_word("not") {
            Ok(Proposition::Not(Box::new(self.nested(Self::unary)?)))
        } else if !self.cursor.rest().starts_with("(*") && self.cursor.eat("(") {
            let inner = self.nested(Self::any)?;
            self.cursor.expect(")")?;
            Ok(inner)
        } else if self.cursor.eat_word("true") {
            Ok(Proposition::All(Vec::new()))
        } else if self.cursor.eat_word("false") {
            Ok(Proposition::Any(Vec::new()))
        } else {
            self.atom()
        }
    }

    fn nested(
        &mut self,
        read: fn(&mut Self) -> Checked<Proposition<'a>>,
    ) -> Checked<Proposition<'a>> {
        if self.depth == MAX_NESTING {
            let message = format!("the condition nests deeper than the limit of {MAX_NESTING}");
            return mistake(self.cursor.at, message);
        }
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    fn atom(&mut self) -> Checked<Proposition<'a>> {
        let cursor = &mut *self.cursor;
        let left = location(cursor, self.arch)?;
        let is_negated = cursor.eat("!=") || cursor.eat("<>");
        if !(is_negated || cursor.eat("==")) {
            cursor.expect("=")?;
        }
        let atom = if cursor.eat("*") || cursor.peek() == Some(b'[') || is_at_register(cursor) {
            Proposition::Same(left, location(cursor, self.arch)?)
        } else {
            Proposition::Is(left, value(cursor)?)
        };
        Ok(if is_negated { Proposition::Not(Box::new(atom)) } else { atom })
    }
}
