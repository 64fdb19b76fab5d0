//! One use of a `macro_rules!` macro. Names are not hygienic.

use super::fragments::fragment;
use super::lexer::{Kind, Token, match_brackets, split_group, split_tree, text_at};

/// Groups within groups in a rule.
const DEPTH: usize = 32;

#[derive(Clone)]
enum Bound<'t, 'a> {
    One { kind: &'a str, tokens: &'t [Token<'a>] },
    Many(Vec<Bound<'t, 'a>>),
}

type Bindings<'t, 'a> = Vec<(&'a str, Bound<'t, 'a>)>;

/// `$( inside ) separator operator`.
struct Repetition<'t, 'a> {
    inside: &'t [Token<'a>],
    separator: &'t [Token<'a>],
    operator: &'a str,
    rest: &'t [Token<'a>],
}

impl<'t, 'a> Repetition<'t, 'a> {
    fn at(tokens: &'t [Token<'a>]) -> Option<Repetition<'t, 'a>> {
        if [text_at(tokens, 0), text_at(tokens, 1)] != ["$", "("] {
            return None;
        }
        let (inside, after) = split_group(&tokens[1..])?;
        let is_operator = |at: usize| ["*", "+", "?"].contains(&text_at(after, at));
        let end = if is_operator(1) { 1 } else { (0..3).find(|&at| is_operator(at))? };
        Some(Repetition {
            inside,
            separator: &after[..end],
            operator: after[end].text,
            rest: &after[end + 1..],
        })
    }

    /// The names of the variables inside it.
    fn variables(&self) -> impl Iterator<Item = &'a str> {
        self.inside
            .windows(2)
            .filter(|pair| pair[0].text == "$" && pair[1].kind == Kind::Name)
            .map(|pair| pair[1].text)
    }
}

pub(super) struct Use<'f, 'a> {
    /// Every token of the definition takes this one's place.
    pub(super) place: Token<'a>,
    /// Counts down with each token that is matched or given.
    pub(super) fuel: &'f mut usize,
}

impl<'a> Use<'_, 'a> {
    /// `None` if no rule matches, or the fuel runs out.
    pub(super) fn expand(
        &mut self,
        mut rules: &[Token<'a>],
        input: &[Token<'a>],
    ) -> Option<Vec<Token<'a>>> {
        loop {
            let (pattern, rest) = split_group(rules)?;
            let (body, rest) = split_group(rest.get(2..)?)?;
            let mut bindings = Vec::new();
            if self.matches(pattern, input, &mut bindings, DEPTH).is_some_and(<[_]>::is_empty) {
                let mut out = Vec::with_capacity(body.len() + input.len());
                let bindings: Vec<_> =
                    bindings.iter().map(|(name, bound)| (*name, bound)).collect();
                self.transcribe(body, &bindings, &mut out, DEPTH)?;
                match_brackets(&mut out);
                return Some(out);
            }
            rules = rest.get(1..)?;
        }
    }

    fn spend(&mut self, tokens: usize) -> Option<()> {
        *self.fuel = self.fuel.saturating_sub(tokens);
        (*self.fuel > 0).then_some(())
    }

    /// Gives the input that is left.
    fn matches<'t>(
        &mut self,
        mut pattern: &[Token<'a>],
        mut input: &'t [Token<'a>],
        bindings: &mut Bindings<'t, 'a>,
        depth: usize,
    ) -> Option<&'t [Token<'a>]> {
        while let Some(first) = pattern.first() {
            self.spend(1)?;
            if let Some(repetition) = Repetition::at(pattern) {
                input = self.repeats(&repetition, input, bindings, depth.checked_sub(1)?)?;
                pattern = repetition.rest;
            } else if first.text == "$" && text_at(pattern, 2) == ":" {
                let kind = text_at(pattern, 3);
                let tokens = input.split_off(..fragment(kind, input)?)?;
                bindings.push((pattern[1].text, Bound::One { kind, tokens }));
                pattern = pattern.get(4..)?;
            } else if first.text != text_at(input, 0) {
                return None;
            } else {
                if let Some((inside, _)) = split_group(pattern) {
                    let left = self.matches(
                        inside,
                        split_group(input)?.0,
                        bindings,
                        depth.checked_sub(1)?,
                    )?;
                    left.is_empty().then_some(())?;
                }
                (pattern, input) = (split_tree(pattern).1, split_tree(input).1);
            }
        }
        Some(input)
    }

    fn repeats<'t>(
        &mut self,
        repetition: &Repetition<'_, 'a>,
        mut input: &'t [Token<'a>],
        bindings: &mut Bindings<'t, 'a>,
        depth: usize,
    ) -> Option<&'t [Token<'a>]> {
        let mut rounds: Vec<Bindings<'t, 'a>> = Vec::new();
        while rounds.is_empty() || repetition.operator != "?" {
            let separator = if rounds.is_empty() { &[] } else { repetition.separator };
            let mut round = Vec::new();
            let after = self.matches(separator, input, &mut round, depth);
            let left =
                after.and_then(|after| self.matches(repetition.inside, after, &mut round, depth));
            let Some(left) = left.filter(|left| left.len() < input.len()) else { break };
            rounds.push(round);
            input = left;
        }
        for name in repetition.variables() {
            let each = rounds.iter().flatten().filter(|(bound, _)| *bound == name);
            bindings.push((name, Bound::Many(each.map(|(_, bound)| bound.clone()).collect())));
        }
        (!rounds.is_empty() || repetition.operator != "+").then_some(input)
    }

    fn transcribe(
        &mut self,
        mut body: &[Token<'a>],
        bindings: &[(&'a str, &Bound<'_, 'a>)],
        out: &mut Vec<Token<'a>>,
        depth: usize,
    ) -> Option<()> {
        let bound = |name: &str| bindings.iter().find(|it| it.0 == name).map(|it| it.1);
        while let Some(&first) = body.first() {
            self.spend(1)?;
            let rounds = |repetition: &Repetition<'_, '_>| {
                repetition.variables().find_map(|name| match bound(name)? {
                    Bound::Many(each) => Some(each.len()),
                    Bound::One { .. } => None,
                })
            };
            if let Some(repetition) = Repetition::at(body)
                && let Some(rounds) = rounds(&repetition)
            {
                for round in 0..rounds {
                    self.transcribe(
                        if round > 0 { repetition.separator } else { &[] },
                        &[],
                        out,
                        0,
                    )?;
                    let inner = bindings.iter().map(|&(name, bound)| match bound {
                        Bound::Many(each) => (name, each.get(round).unwrap_or(bound)),
                        Bound::One { .. } => (name, bound),
                    });
                    self.transcribe(
                        repetition.inside,
                        &Vec::from_iter(inner),
                        out,
                        depth.checked_sub(1)?,
                    )?;
                }
                body = repetition.rest;
                continue;
            }
            body = &body[1..];
            match (first.text, bound(text_at(body, 0))) {
                ("$", Some(Bound::One { kind, tokens })) => {
                    self.spend(tokens.len())?;
                    self.argument(kind, tokens, out);
                    body = &body[1..];
                }
                ("$", _) if text_at(body, 0) == "crate" => {}
                _ => {
                    let spaced = first.spaced || first.kind != Kind::Punctuation;
                    out.push(Token { text: first.text, kind: first.kind, spaced, ..self.place });
                }
            }
        }
        Some(())
    }

    fn argument(&self, kind: &str, tokens: &[Token<'a>], out: &mut Vec<Token<'a>>) {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return };
        let start = out.len();
        let grouped = kind.starts_with("expr") && split_tree(tokens).0.len() < tokens.len();
        let bracket =
            |token: &Token<'a>, text| Token { kind: Kind::Punctuation, ..token.replaced(text) };
        out.extend(grouped.then(|| bracket(first, "(")));
        out.push(Token { spaced: first.spaced || first.kind != Kind::Punctuation, ..*first });
        out.extend(&tokens[1..]);
        out.extend(grouped.then(|| bracket(last, ")")));
        let holds_statements = tokens.iter().any(|token| token.text == ";");
        if !["item", "block", "tt"].contains(&kind) && !holds_statements {
            out[start..].iter_mut().for_each(|token| token.within = self.place.within);
        }
    }
}
