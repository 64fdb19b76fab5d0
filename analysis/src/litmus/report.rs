//! A test's final states and its answer, as herd7 prints them.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use super::lower::{Lowered, Watched};
use super::syntax::{Arch, Location, Proposition, Test, Type, Value};
use crate::explore::Limit;

/// What a test's condition claims of its proposition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `exists`
    Allowed,
    /// `~exists`
    Forbidden,
    /// `forall`
    Required,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    pub name: String,
    pub kind: Kind,
    /// In herd7's form and order, such as `0:rax=1; [x]=2;`.
    pub states: Vec<String>,
    /// How many of the states satisfy the proposition. herd7 counts executions instead.
    pub satisfying: usize,
    pub condition: String,
    /// The hash in the test's header, if it has one.
    pub hash: Option<String>,
    /// `None` if the search is complete.
    pub limit: Option<Limit>,
}

impl Report {
    pub(super) fn new<'a>(
        test: &Test<'a>,
        lowered: &Lowered<'a>,
        outcomes: &[Vec<i64>],
        limit: Option<Limit>,
    ) -> Report {
        let question = &test.question;
        let mut states: Vec<State<'_, '_>> = (outcomes.iter())
            .map(|outcome| State { lowered, outcome })
            .filter(|state| question.filter.as_ref().is_none_or(|it| state.satisfies(it)))
            .collect();
        states.sort_by(|a, b| a.order(b, test.arch));
        states.dedup_by(|a, b| a.order(b, test.arch).is_eq());
        let printer = || Printer { out: String::with_capacity(64), arch: test.arch, lowered };
        let shown = lowered.watched.iter().filter(|watched| watched.is_shown);
        let labels: Vec<(String, &Watched<'_>)> =
            shown.map(|it| (printer().with(|out| out.label(it.location)), it)).collect();
        Report {
            name: test.name.to_owned(),
            kind: question.kind,
            satisfying: states.iter().filter(|it| it.satisfies(&question.proposition)).count(),
            states: states.iter().map(|it| printer().with(|out| out.state(&labels, it))).collect(),
            condition: printer().with(|it| it.condition(question.kind, &question.proposition)),
            hash: test.hash.map(str::to_owned),
            limit,
        }
    }

    /// Whether the condition holds. `None` if the search met a limit before it could tell.
    pub fn holds(&self) -> Option<bool> {
        let (has_witness, then) = match self.kind {
            Kind::Allowed => (self.satisfying > 0, true),
            Kind::Forbidden => (self.satisfying > 0, false),
            Kind::Required => (self.others() > 0, false),
        };
        if has_witness { Some(then) } else { self.limit.is_none().then_some(!then) }
    }

    /// How often the proposition holds: `Never`, `Sometimes`, `Always`, or after a limit `Unknown`.
    pub fn observation(&self) -> &'static str {
        match (self.satisfying, self.others(), self.limit) {
            (1.., 1.., _) => "Sometimes",
            (_, _, Some(_)) => "Unknown",
            (0, _, None) => "Never",
            (_, 0, None) => "Always",
        }
    }

    fn others(&self) -> usize {
        self.states.len() - self.satisfying
    }
}

/// herd7's report, down to the `Observation` line.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, yes, no) = (&self.name, self.satisfying, self.others());
        writeln!(f, "Test {name} {:?}\nStates {}", self.kind, self.states.len())?;
        self.states.iter().try_for_each(|state| f.write_str(state).and(f.write_char('\n')))?;
        let answer = self.holds().map_or("Unknown", |holds| if holds { "Ok" } else { "No" });
        let (positive, negative) = if self.kind == Kind::Forbidden { (no, yes) } else { (yes, no) };
        writeln!(f, "{answer}\nWitnesses\nPositive: {positive} Negative: {negative}")?;
        if let Some(limit) = self.limit {
            writeln!(f, "Flag incomplete-{}", limit.name())?;
        }
        writeln!(f, "Condition {}", self.condition)?;
        writeln!(f, "Observation {name} {} {yes} {no}", self.observation())
    }
}

impl<'a> Lowered<'a> {
    fn watched(&self, location: Location<'a>) -> &Watched<'a> {
        &self.watched[self.watched.partition_point(|it| it.location < location)]
    }
}

struct State<'s, 'a> {
    lowered: &'s Lowered<'a>,
    outcome: &'s [i64],
}

impl<'a> State<'_, 'a> {
    fn value(&self, watched: &Watched<'a>) -> Value<'a> {
        let at = |slot: usize| self.lowered.memory.value(self.outcome[slot], watched.kind);
        if watched.is_array {
            Value::Array(watched.slots.clone().map(at).collect())
        } else {
            at(watched.slots.start)
        }
    }

    /// By what is shown. herd7 sorts machine words, in which a narrower negative number is large.
    fn order(&self, other: &Self, arch: Arch) -> Ordering {
        for watched in self.lowered.watched.iter().filter(|watched| watched.is_shown) {
            let word = Type { signed: watched.kind.width >= arch.pointer().width, ..watched.kind };
            let key =
                |state: &Self, slot: usize| self.lowered.memory.value(state.outcome[slot], word);
            let differing =
                watched.slots.clone().filter(|&slot| self.outcome[slot] != other.outcome[slot]);
            if let Some(order) =
                differing.map(|slot| key(self, slot).cmp(&key(other, slot))).find(|it| it.is_ne())
            {
                return order;
            }
        }
        Ordering::Equal
    }

    fn satisfies(&self, proposition: &Proposition<'a>) -> bool {
        let watched = |location: &Location<'a>| self.lowered.watched(*location);
        match proposition {
            Proposition::Is(location, value) => {
                let watched = watched(location);
                self.value(watched) == cast(value, watched.kind)
            }
            Proposition::Same(left, right) => {
                self.value(watched(left)) == self.value(watched(right))
            }
            Proposition::Not(inner) => !self.satisfies(inner),
            Proposition::All(parts) => parts.iter().all(|part| self.satisfies(part)),
            Proposition::Any(parts) => parts.iter().any(|part| self.satisfies(part)),
            Proposition::Implies(parts) => !self.satisfies(&parts[0]) || self.satisfies(&parts[1]),
        }
    }
}

fn cast<'a>(value: &Value<'a>, kind: Type) -> Value<'a> {
    match value {
        Value::Number(number) => Value::Number(kind.cast(*number as i64)),
        Value::Array(elements) => Value::Array(elements.iter().map(|it| cast(it, kind)).collect()),
        Value::Address(..) => value.clone(),
    }
}

struct Printer<'s, 'a> {
    out: String,
    arch: Arch,
    lowered: &'s Lowered<'a>,
}

impl<'a> Printer<'_, 'a> {
    fn with(mut self, print: impl FnOnce(&mut Self) -> fmt::Result) -> String {
        // Writing to a string cannot fail.
        let _ = print(&mut self);
        self.out
    }

    fn state(&mut self, labels: &[(String, &Watched<'a>)], state: &State<'_, 'a>) -> fmt::Result {
        for (label, watched) in labels {
            self.out.push_str(label);
            self.value(&state.value(watched))?;
            self.out.push_str("; ");
        }
        self.out.pop();
        Ok(())
    }

    fn label(&mut self, location: Location<'a>) -> fmt::Result {
        self.location(location)?;
        self.out.write_char('=')
    }

    fn location(&mut self, location: Location<'a>) -> fmt::Result {
        match location {
            Location::Register(thread, register) => {
                write!(self.out, "{}:", thread.unwrap_or_default())?;
                register.write(&mut self.out, self.arch)
            }
            Location::Global(name) if self.lowered.watched(location).is_array => {
                self.out.write_str(name)
            }
            Location::Global(name) => write!(self.out, "[{name}]"),
            Location::Element(name, element) => write!(self.out, "{name}[{element}]"),
        }
    }

    fn value(&mut self, value: &Value<'a>) -> fmt::Result {
        match *value {
            // Nearly every value is one digit, and formatting is most of a report's cost.
            Value::Number(digit @ 0..=9) => self.out.write_char(char::from(b'0' + digit as u8)),
            Value::Number(number) => write!(self.out, "{number}"),
            Value::Address(name, 0) => self.out.write_str(name),
            Value::Address(name, element) => {
                let memory = &self.lowered.memory;
                let size = memory.find(name).map_or(4, |index| memory.globals[index].kind.width.0);
                write!(self.out, "{name}+{}", element * u32::from(size))
            }
            Value::Array(ref elements) => {
                self.out.push('{');
                self.joined(elements, ",", Self::value)?;
                self.out.write_char('}')
            }
        }
    }

    fn joined<T>(
        &mut self,
        items: &[T],
        separator: &str,
        print: impl Fn(&mut Self, &T) -> fmt::Result,
    ) -> fmt::Result {
        items.iter().enumerate().try_for_each(|(index, item)| {
            self.out.push_str(if index > 0 { separator } else { "" });
            print(self, item)
        })
    }

    fn condition(&mut self, kind: Kind, proposition: &Proposition<'a>) -> fmt::Result {
        self.out.push_str(match kind {
            Kind::Allowed => "exists ",
            Kind::Forbidden => "~exists ",
            Kind::Required => "forall ",
        });
        self.bracketed(proposition)
    }

    fn bracketed(&mut self, proposition: &Proposition<'a>) -> fmt::Result {
        self.out.push('(');
        self.proposition(proposition)?;
        self.out.write_char(')')
    }

    fn proposition(&mut self, proposition: &Proposition<'a>) -> fmt::Result {
        let (parts, operator): (&[Proposition<'a>], _) = match proposition {
            Proposition::Is(location, value) => {
                return self.label(*location).and(self.value(value));
            }
            Proposition::Same(left, right) => return self.label(*left).and(self.location(*right)),
            Proposition::Not(inner) => {
                return self.out.write_str("not ").and(self.bracketed(inner));
            }
            Proposition::All(parts) if parts.is_empty() => return self.out.write_str("true"),
            Proposition::Any(parts) if parts.is_empty() => return self.out.write_str("false"),
            Proposition::All(parts) => (parts, " /\\ "),
            Proposition::Any(parts) => (parts, " \\/ "),
            Proposition::Implies(parts) => (&parts[..], " => "),
        };
        self.joined(parts, operator, |printer, part| {
            if needs_brackets(proposition, part) {
                printer.bracketed(part)
            } else {
                printer.proposition(part)
            }
        })
    }
}

fn needs_brackets(outer: &Proposition<'_>, inner: &Proposition<'_>) -> bool {
    match (outer, inner) {
        (Proposition::All(_) | Proposition::Any(_), Proposition::Implies(_)) => true,
        (Proposition::All(_) | Proposition::Implies(_), Proposition::Any(parts))
        | (Proposition::Implies(_), Proposition::All(parts)) => !parts.is_empty(),
        _ => false,
    }
}
