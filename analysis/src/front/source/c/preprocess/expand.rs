//! Macro expansion.

use std::borrow::Cow;

use text_size::TextRange;

use super::directives::Macro;
use super::known;
use super::lexer::{Kind, Lexer, Token, closing, spell};

/// The tokens that one use of a macro may give, at all depths together.
const TOKENS_FOR_A_USE: usize = 200_000;
/// The same for all the uses in a file.
const TOKENS_FOR_A_FILE: usize = 8_000_000;
/// Macros within macros' arguments and bodies.
const DEPTH: usize = 100;

/// Says what a name stands for.
pub(super) trait Macros<'a> {
    fn get(&self, name: &str) -> Option<&'a Macro>;
}

/// Why a use stays as it is written.
#[derive(PartialEq)]
enum GaveUp {
    AtLimit,
    Unclosed,
}

enum Pending<'a> {
    Token(Token<'a>),
    /// The innermost active macro's expansion ends here.
    End,
}

/// What is still to be scanned: expansions, last token first, and then the text.
struct Input<'t, 'a> {
    pending: Vec<Pending<'a>>,
    text: &'t [Token<'a>],
}

pub(super) struct Expander<'a> {
    active: Vec<&'a str>,
    depth: usize,
    fuel: usize,
    file_fuel: usize,
    /// The first use that went past a limit.
    pub(super) abandoned: Option<TextRange>,
}

impl<'a> Expander<'a> {
    pub(super) fn new() -> Expander<'a> {
        Expander {
            active: Vec::new(),
            depth: 0,
            fuel: 0,
            file_fuel: TOKENS_FOR_A_FILE,
            abandoned: None,
        }
    }

    pub(super) fn expand(
        &mut self,
        macros: &dyn Macros<'a>,
        mut text: &[Token<'a>],
        out: &mut Vec<Token<'a>>,
    ) {
        while let Some((first, rest)) = text.split_first() {
            if first.kind != Kind::Name || macros.get(&first.text).is_none() {
                out.push(first.clone());
                text = rest;
                continue;
            }
            let allowed = TOKENS_FOR_A_USE.min(self.file_fuel);
            self.fuel = allowed;
            let mut input = Input { pending: Vec::new(), text };
            let start = out.len();
            let scanned = self.scan_use(macros, &mut input, out);
            if scanned == Err(GaveUp::AtLimit) {
                self.abandoned.get_or_insert(first.range);
            }
            if scanned.is_ok() {
                let last = &text[text.len() - input.text.len() - 1];
                let within = Some(first.range.cover(last.range));
                out[start..].iter_mut().for_each(|token| token.within = within);
                text = input.text;
            } else {
                out.truncate(start);
                out.push(first.clone());
                (self.active, self.depth, text) = (Vec::new(), 0, rest);
            }
            self.file_fuel -= allowed - self.fuel;
        }
    }

    /// Scans one token of the text, and all that it expands to.
    fn scan_use(
        &mut self,
        macros: &dyn Macros<'a>,
        input: &mut Input<'_, 'a>,
        out: &mut Vec<Token<'a>>,
    ) -> Result<(), GaveUp> {
        while let Some(token) = self.take(input) {
            let definition = macros.get(&token.text).filter(|definition| {
                token.kind == Kind::Name
                    && !token.frozen
                    && (definition.params.is_none() || input.opens_arguments())
                    && !is_namesake(definition, out)
            });
            match definition {
                Some(definition) => self.replace(macros, definition, &token, input)?,
                None => out.push(token),
            }
            while matches!(input.pending.last(), Some(Pending::End)) {
                input.pending.pop();
                self.active.pop();
            }
            if input.pending.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn take(&mut self, input: &mut Input<'_, 'a>) -> Option<Token<'a>> {
        let mut token = loop {
            match input.pending.pop() {
                Some(Pending::Token(token)) => break token,
                Some(Pending::End) => drop(self.active.pop()),
                None => break input.text.split_off_first()?.clone(),
            }
        };
        token.frozen |= token.kind == Kind::Name && self.active.contains(&&*token.text);
        Some(token)
    }

    fn spend(&mut self, tokens: usize) -> Result<(), GaveUp> {
        self.fuel = self.fuel.checked_sub(tokens).ok_or(GaveUp::AtLimit)?;
        Ok(())
    }

    fn replace(
        &mut self,
        macros: &dyn Macros<'a>,
        definition: &'a Macro,
        name: &Token<'a>,
        input: &mut Input<'_, 'a>,
    ) -> Result<(), GaveUp> {
        if self.depth + self.active.len() > DEPTH {
            return Err(GaveUp::AtLimit);
        }
        let mut call = Call { definition, place: name.range, args: Vec::new() };
        if let Some(params) = &definition.params {
            self.read_arguments(&mut call, params.len(), input)?;
        }
        let mut tokens = self.substitute(macros, &call)?;
        if let Some(first) = tokens.first_mut() {
            first.spaced = name.spaced;
        }
        self.active.push(&definition.name);
        input.pending.push(Pending::End);
        input.pending.extend(tokens.into_iter().rev().map(Pending::Token));
        Ok(())
    }

    fn read_arguments(
        &mut self,
        call: &mut Call<'a>,
        count: usize,
        input: &mut Input<'_, 'a>,
    ) -> Result<(), GaveUp> {
        self.take(input);
        let (mut depth, mut arg) = (0, Vec::new());
        loop {
            self.spend(1)?;
            let token = self.take(input).ok_or(GaveUp::Unclosed)?;
            let in_rest = call.definition.variadic && call.args.len() + 1 == count;
            match &*token.text {
                ")" if depth == 0 => {
                    call.place = call.place.cover(token.range);
                    call.args.push(arg);
                    call.args.resize(count, Vec::new());
                    return Ok(());
                }
                "," if depth == 0 && !in_rest => call.args.push(std::mem::take(&mut arg)),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    arg.push(token);
                }
            }
        }
    }

    fn substitute(
        &mut self,
        macros: &dyn Macros<'a>,
        call: &Call<'a>,
    ) -> Result<Vec<Token<'a>>, GaveUp> {
        let body = call.body();
        let mut expanded: Vec<Option<Vec<Token<'a>>>> = vec![None; call.args.len()];
        let mut out: Vec<Token<'a>> = Vec::new();
        // Whether a `##` here would have an empty left side.
        let mut nothing_before = true;
        let mut at = 0;
        while at < body.len() {
            let pasting = body[at].is("##") && at + 1 < body.len();
            at += usize::from(pasting);
            let token = &body[at];
            let next = body.get(at + 1);
            let quoted = next.filter(|_| token.is("#")).and_then(|next| call.param(next));
            let mut piece = match (quoted, call.param(token)) {
                (Some(param), _) => vec![stringify(token, &call.args[param])],
                (_, Some(param)) if pasting || next.is_some_and(|next| next.is("##")) => {
                    call.args[param].clone()
                }
                (_, Some(param)) => match &expanded[param] {
                    Some(tokens) => tokens.clone(),
                    None => {
                        expanded[param].insert(self.prescan(macros, &call.args[param])?).clone()
                    }
                },
                _ => vec![token.clone()],
            };
            at += 1 + usize::from(quoted.is_some());
            self.spend(1 + piece.iter().map(|token| 1 + token.text.len() / 64).sum::<usize>())?;
            let empty = piece.is_empty();
            if pasting && !nothing_before {
                paste(&mut out, &mut piece, call.place);
            } else if let Some(first) = piece.first_mut() {
                first.spaced = token.spaced;
            }
            nothing_before = empty && (nothing_before || !pasting);
            out.append(&mut piece);
        }
        Ok(out)
    }

    /// Expands an argument by itself.
    fn prescan(
        &mut self,
        macros: &dyn Macros<'a>,
        arg: &[Token<'a>],
    ) -> Result<Vec<Token<'a>>, GaveUp> {
        self.depth += 1;
        let mut input = Input { pending: Vec::new(), text: arg };
        let mut out = Vec::with_capacity(arg.len());
        while !input.text.is_empty() {
            self.scan_use(macros, &mut input, &mut out)?;
        }
        self.depth -= 1;
        Ok(out)
    }
}

impl Input<'_, '_> {
    fn opens_arguments(&self) -> bool {
        let pending = self.pending.iter().rev().find_map(|pending| match pending {
            Pending::Token(token) => Some(token),
            Pending::End => None,
        });
        pending.or(self.text.first()).is_some_and(|token| token.is("("))
    }
}

struct Call<'a> {
    definition: &'a Macro,
    place: TextRange,
    args: Vec<Vec<Token<'a>>>,
}

impl<'a> Call<'a> {
    fn param(&self, token: &Token<'_>) -> Option<usize> {
        self.definition.params.as_ref()?.iter().position(|param| token.is(param))
    }

    /// The body, placed at the use, with each `__VA_OPT__` decided.
    fn body(&self) -> Vec<Token<'a>> {
        let placed = |token| Token { range: self.place, starts_line: false, ..token };
        let mut body: Vec<Token<'a>> = Lexer::new(&self.definition.body).map(placed).collect();
        while let Some(at) = body.iter().position(|token| token.is("__VA_OPT__"))
            && let Some(close) = closing(&body, at + 1)
        {
            if self.args.last().is_none_or(Vec::is_empty) {
                body.drain(at..=close);
            } else {
                body.remove(close);
                body.drain(at..at + 2);
            }
        }
        body
    }
}

/// Whether a primitive's name is being declared here, or is some class's member.
fn is_namesake(definition: &Macro, before: &[Token<'_>]) -> bool {
    let named_otherwise = match before {
        [.., scope, last] if last.is("::") => scope.kind == Kind::Name && !scope.is("std"),
        [.., last] if last.kind == Kind::Name => {
            !["return", "else", "do", "co_return", "not", "and", "or"].contains(&&*last.text)
        }
        [.., last] => last.is(".") || last.is("->"),
        [] => false,
    };
    // Annotations and the macros that declare variables do follow a type.
    let is_call = definition.params.is_some()
        && definition.name.contains(|letter: char| letter.is_ascii_lowercase())
        && !definition.body.is_empty();
    named_otherwise
        && is_call
        && known::primitive(&definition.name).is_some_and(|known| std::ptr::eq(known, definition))
}

fn stringify<'a>(place: &Token<'a>, arg: &[Token<'a>]) -> Token<'a> {
    let text = spell(arg).replace('\\', "\\\\").replace('"', "\\\"");
    place.replaced(Kind::Quoted, format!("\"{text}\""))
}

/// Joins the last token of `left` and the first of `right`.
fn paste<'a>(left: &mut Vec<Token<'a>>, right: &mut Vec<Token<'a>>, place: TextRange) {
    let Some(last) = left.last_mut() else { return };
    if last.is(",") {
        // GCC's `, ## __VA_ARGS__` drops the comma when no arguments follow.
        if right.is_empty() {
            left.pop();
        }
    } else if !right.is_empty() {
        let text = format!("{}{}", last.text, right.remove(0).text);
        let kind = Lexer::new(&text).next().map_or(Kind::Punctuation, |token| token.kind);
        *last = Token { range: place, ..last.replaced(kind, Cow::Owned(text)) };
    }
}
