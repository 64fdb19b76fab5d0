//! Applies `cfg` and expands macros, on tokens, so that the parser sees only the code that runs.

mod cfg;
mod fragments;
mod lexer;
mod rules;

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use text_size::TextRange;

use self::lexer::{Kind, Token, lex, split_group, split_tree, text_at};
use crate::db::{Db, File, Project};
use crate::front::source::expanded::Expanded;
use crate::front::source::syntax::Name;
use crate::text::Language;

/// `mod a;` under a false `cfg` becomes `mod __disabled_a;`.
pub(super) const DISABLED: &str = "__disabled_";
/// Macros within macros' expansions, as `rustc` allows by default.
const DEPTH: usize = 128;
/// The tokens that macros may match and give: this many for each of the file's own, and some more.
const FUEL_FOR_A_TOKEN: usize = 50;
const FUEL_FOR_A_FILE: usize = 500_000;

/// Each macro's name and rules, without positions.
type Definitions = Vec<(Name, Arc<str>)>;
type Table = FxHashMap<Name, Vec<(PathBuf, Arc<str>)>>;

#[salsa::tracked]
fn definitions(db: &dyn Db, file: File) -> Definitions {
    let text = file.source(db).text();
    if !text.contains("macro_rules") {
        return Vec::new();
    }
    let table = Table::default();
    let tokens = lex(text).0;
    let mut expander = Expander::new(&table, file.path(db), 0);
    expander.expand(&tokens, DEPTH);
    let spelled = |rules: &[Token<'_>]| {
        let words =
            rules.iter().flat_map(|token| [if token.spaced { " " } else { "" }, token.text]);
        words.collect::<String>().into()
    };
    expander.own.iter().map(|(&name, rules)| (name.into(), spelled(rules))).collect()
}

#[salsa::tracked]
fn table(db: &dyn Db, project: Project) -> Table {
    let mut table = Table::default();
    for (path, &file) in project.files(db).iter().filter(|it| it.1.language(db) == Language::Rust) {
        for (name, rules) in definitions(db, file) {
            table.entry(name.clone()).or_default().push((path.clone(), rules.clone()));
        }
    }
    table
}

/// The file's code, and its comments that contain `orf:`.
pub(super) fn expand(db: &dyn Db, file: File) -> (Expanded, Vec<TextRange>) {
    let (tokens, comments) = lex(file.source(db).text());
    let fuel = FUEL_FOR_A_FILE + FUEL_FOR_A_TOKEN * tokens.len();
    let mut expander = Expander::new(table(db, Project::get(db)), file.path(db), fuel);
    expander.expand(&tokens, DEPTH);
    let mut expanded = Expanded::default();
    expanded.abandoned = expander.abandoned;
    for token in expander.out {
        if token.spaced {
            // The parser recovers from errors better when there are lines.
            expanded.text.push(if expanded.text.ends_with([';', '{', '}']) { '\n' } else { ' ' });
        }
        expanded.push(token.text, token.range, token.within);
    }
    (expanded, comments)
}

fn prelude(name: &str) -> Option<Arc<[Token<'static>]>> {
    static PRELUDE: LazyLock<FxHashMap<&str, Arc<[Token<'static>]>>> = LazyLock::new(|| {
        let tokens = lex(include_str!("prelude.txt")).0;
        let (mut rest, mut macros) = (&tokens[..], FxHashMap::default());
        while let Some((rules, after)) = rest.get(3..).and_then(split_group) {
            macros.insert(rest[2].text, rules.into());
            rest = after;
        }
        macros
    });
    PRELUDE.get(name).cloned()
}

struct Expander<'a> {
    table: &'a Table,
    path: &'a Path,
    /// The macros that the file has defined or used so far.
    own: FxHashMap<&'a str, Arc<[Token<'a>]>>,
    /// The macros whose expansions are being expanded, outermost first.
    active: Vec<&'a str>,
    fuel: usize,
    /// The first use that went past a limit.
    abandoned: Option<TextRange>,
    out: Vec<Token<'a>>,
}

impl<'a> Expander<'a> {
    fn new(table: &'a Table, path: &'a Path, fuel: usize) -> Expander<'a> {
        let (own, active, out) = Default::default();
        Expander { table, path, own, active, fuel, abandoned: None, out }
    }

    fn expand(&mut self, mut tokens: &[Token<'a>], depth: usize) {
        while let Some((first, rest)) = tokens.split_first() {
            let after = match first.kind {
                Kind::Punctuation if first.text == "#" => self.attribute(rest),
                // A repetition of no generic parameters.
                Kind::Punctuation
                    if first.text == "<" && first.within.is_some() && text_at(rest, 0) == ">" =>
                {
                    self.out.last().filter(|last| last.text != ":").map(|_| &rest[1..])
                }
                Kind::Name if text_at(rest, 0) == "!" => self.invocation(tokens, depth),
                _ => None,
            };
            tokens = after.unwrap_or_else(|| {
                self.out.push(*first);
                rest
            });
        }
    }

    /// Drops the attribute, and what it disables. Gives the tokens after them.
    fn attribute<'t>(&mut self, tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
        let is_inner = text_at(tokens, 0) == "!";
        let (attribute, mut rest) = split_group(&tokens[usize::from(is_inner)..])?;
        if !cfg::disables(attribute) {
            return Some(rest);
        }
        if is_inner {
            while !["", "}"].contains(&text_at(rest, 0)) {
                rest = split_tree(rest).1;
            }
            return Some(rest);
        }
        let (element, rest) = rest.split_at(fragments::element(rest));
        if let [.., word, name, end] = *element
            && [word.text, end.text] == ["mod", ";"]
        {
            self.out.extend([
                word.replaced("mod"),
                name.replaced(DISABLED),
                Token { spaced: false, ..name },
                end,
            ]);
        }
        Some(rest)
    }

    fn invocation<'t>(&mut self, tokens: &'t [Token<'a>], depth: usize) -> Option<&'t [Token<'a>]> {
        let name = tokens[0];
        if name.text == "macro_rules" {
            let (rules, rest) = split_group(tokens.get(3..)?)?;
            self.own.insert(tokens[2].text, rules.into());
            return Some(rest);
        }
        if ["if", "while", "match", "return", "break", "in", "mut"].contains(&name.text) {
            return None;
        }
        let (input, rest) = split_group(&tokens[2..])?;
        let (open, close) = (tokens[2], tokens[3 + input.len()]);
        let is_foreign = self.wraps_namesake(name.text);
        let range = self.drop_qualifiers(name.range).cover(close.range);
        let place = Token { range, within: name.within.or(Some(range)), ..name };
        let spliced = match name.text {
            _ if depth == 0 || is_foreign => None,
            "cfg" => Some(vec![place.replaced(if cfg::holds(input) { "true" } else { "false" })]),
            "cfg_if" => Some(cfg::chosen_branch(input).unwrap_or_default().to_vec()),
            _ => self
                .rules(name.text)
                .and_then(|rules| rules::Use { place, fuel: &mut self.fuel }.expand(&rules, input)),
        };
        if depth == 0 || self.fuel == 0 {
            self.abandoned = self.abandoned.or(place.within);
        }
        let wraps_items = depth > 0 && open.text == "{" && fragments::starts_item(input);
        match spliced.as_deref().or(wraps_items.then_some(input)) {
            Some(spliced) => {
                self.active.push(name.text);
                self.splice(spliced, place, rest, depth - 1);
                self.active.pop();
            }
            None => {
                let kept = if name.text.ends_with("asm") { input } else { &[] };
                self.out.extend([place, tokens[1], open].iter().chain(kept).chain([&close]));
            }
        }
        Some(rest)
    }

    /// Whether `name` comes after another crate's, in a macro of the same name. A project's `debug!`
    /// that calls `log::debug!` does not call itself.
    fn wraps_namesake(&self, name: &str) -> bool {
        let [.., scope, first, second] = self.out[..] else { return false };
        [first.text, second.text] == [":", ":"]
            && !["crate", "self", "super"].contains(&scope.text)
            && self.active.contains(&name)
    }

    /// Takes back the `a::b::` before a macro's name, and gives the range of the whole path.
    fn drop_qualifiers(&mut self, mut range: TextRange) -> TextRange {
        while let [.., first, second] = self.out[..]
            && [first.text, second.text] == [":", ":"]
        {
            self.out.truncate(self.out.len() - 2);
            let is_scope = |it: &mut Token<'_>| it.kind == Kind::Name && !first.spaced;
            range = range.cover(self.out.pop_if(is_scope).unwrap_or(first).range);
        }
        range
    }

    fn splice(&mut self, tokens: &[Token<'a>], place: Token<'a>, rest: &[Token<'a>], depth: usize) {
        let starts = self.out.last().is_none_or(|last| [";", "{", "}"].contains(&last.text));
        let continues = rest.first().is_some_and(|next| {
            next.text == "as"
                || next.kind == Kind::Punctuation
                    && ![";", "}", "#", "{", "(", "*"].contains(&next.text)
        });
        let is_operand = !starts || continues;
        self.out.extend(is_operand.then(|| place.replaced("(")));
        let start = self.out.len();
        self.expand(tokens, depth);
        self.out.get_mut(start).into_iter().for_each(|first| first.spaced = true);
        self.out.extend(is_operand.then(|| place.replaced(")")));
    }

    /// The file's own macro, the standard one, or else that of the nearest file.
    fn rules(&mut self, name: &'a str) -> Option<Arc<[Token<'a>]>> {
        if let Some(rules) = self.own.get(name).cloned().or_else(|| prelude(name)) {
            return Some(rules);
        }
        let nearness = |path: &Path| path.iter().zip(self.path).take_while(|(a, b)| a == b).count();
        let (_, rules) = self.table.get(name)?.iter().max_by_key(|(path, _)| nearness(path))?;
        Some(self.own.entry(name).or_insert(lex(rules).0.into()).clone())
    }
}
