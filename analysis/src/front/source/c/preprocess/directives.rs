//! What other files can see of a file. It holds no positions, so an edit in a body leaves it equal.

use std::iter::Peekable;
use std::sync::Arc;

use super::known;
use super::lexer::{Kind, Lexer, Token, closing, spell};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Macro {
    pub(super) name: Arc<str>,
    /// `None` for an object-like macro.
    pub(super) params: Option<Vec<String>>,
    /// The last parameter takes all the remaining arguments.
    pub(super) variadic: bool,
    pub(super) body: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Directive {
    Define(Arc<Macro>),
    Undefine(Arc<str>),
    /// With its quotes or brackets, or a macro that gives them.
    Include(String),
    If(String),
    /// `#else` is `#elif 1`.
    ElseIf(String),
    EndIf,
    Error,
    Other,
}

/// A function of the project's that has the name of a well-known primitive.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Namesake {
    pub(super) name: Arc<str>,
    /// How many directives come before it.
    pub(super) after: usize,
    pub(super) external: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Outline {
    pub(super) directives: Vec<Directive>,
    pub(super) namesakes: Vec<Namesake>,
    /// It has C++ that no `#if` on `__cplusplus` guards.
    pub(super) looks_like_cpp: bool,
}

/// A file as code and directives by turns: each item is some code and the directive after it.
pub(super) struct Sections<'a>(Peekable<Lexer<'a>>);

impl<'a> Sections<'a> {
    pub(super) fn new(text: &'a str) -> Sections<'a> {
        Sections(Lexer::new(text).peekable())
    }
}

impl<'a> Iterator for Sections<'a> {
    type Item = (Vec<Token<'a>>, Option<Vec<Token<'a>>>);

    fn next(&mut self) -> Option<Self::Item> {
        let tokens = &mut self.0;
        tokens.peek()?;
        let is_code = |token: &Token<'_>| !(token.starts_line && token.is("#"));
        let code = std::iter::from_fn(|| tokens.next_if(is_code)).collect();
        let directive = tokens
            .next()
            .map(|_| std::iter::from_fn(|| tokens.next_if(|token| !token.starts_line)).collect());
        Some((code, directive))
    }
}

impl Outline {
    pub(super) fn of(text: &str) -> Outline {
        let mut outline = Outline::default();
        // For each open conditional, whether it asks about C++.
        let mut guards: Vec<bool> = Vec::new();
        let mut cpp_guards = 0;
        for (code, line) in Sections::new(text) {
            outline.looks_like_cpp |= cpp_guards == 0 && has_cpp(&code);
            outline.find_namesakes(&code);
            let Some(directive) = line.as_deref().map(Directive::parse) else { break };
            match &directive {
                Directive::If(condition) => {
                    guards.push(condition.contains("__cplusplus"));
                    cpp_guards += usize::from(guards.last() == Some(&true));
                }
                Directive::EndIf => cpp_guards -= usize::from(guards.pop() == Some(true)),
                Directive::Include(target) if cpp_guards == 0 => {
                    outline.looks_like_cpp |= target.starts_with('<') && !target.contains('.');
                }
                _ => {}
            }
            outline.directives.push(directive);
        }
        outline
    }

    fn find_namesakes(&mut self, code: &[Token<'_>]) {
        for (at, pair) in code.windows(2).enumerate() {
            if !pair[1].is("(") || known::primitive(&pair[0].text).is_none() {
                continue;
            }
            let mut before = code[..at].iter().rev().take(12);
            let after = closing(code, at + 1).and_then(|close| code.get(close + 1));
            let has_body = after.is_some_and(|next| {
                ["{", "noexcept", "const", "->"].contains(&&*next.text)
                    && (!next.is("->") || before.clone().next().is_some_and(|it| it.is("auto")))
            });
            let typed = before.clone().next().is_some_and(|it| it.kind == Kind::Name || it.is("*"));
            if has_body && typed {
                let stop = before.find(|token| [";", "}", "{", "static"].contains(&&*token.text));
                self.namesakes.push(Namesake {
                    name: pair[0].text.as_ref().into(),
                    after: self.directives.len(),
                    external: stop.is_none_or(|token| !token.is("static")),
                });
            }
        }
    }
}

fn has_cpp(code: &[Token<'_>]) -> bool {
    code.windows(3).any(|three| {
        matches!(
            [&*three[0].text, &*three[1].text, &*three[2].text],
            ["template", "<", _]
                | ["class" | "namespace", _, "{" | ":" | "final"]
                | ["public" | "private" | "protected", ":", _]
                | ["using", "namespace", _]
                | ["std", "::", _]
        )
    })
}

impl Directive {
    /// `line` is what follows the `#`.
    fn parse(line: &[Token<'_>]) -> Directive {
        let Some((word, rest)) = line.split_first() else { return Directive::Other };
        let name = rest.first().map_or("", |token| &token.text);
        match &*word.text {
            "define" => Macro::parse(rest).map_or(Directive::Other, Directive::Define),
            "undef" => Directive::Undefine(name.into()),
            "include" | "include_next" | "import" => Directive::Include(spell(rest)),
            "if" => Directive::If(spell(rest)),
            "ifdef" => Directive::If(format!("defined {name}")),
            "ifndef" => Directive::If(format!("!defined {name}")),
            "elif" => Directive::ElseIf(spell(rest)),
            "elifdef" => Directive::ElseIf(format!("defined {name}")),
            "elifndef" => Directive::ElseIf(format!("!defined {name}")),
            "else" => Directive::ElseIf("1".into()),
            "endif" => Directive::EndIf,
            "error" => Directive::Error,
            _ => Directive::Other,
        }
    }
}

impl Macro {
    pub(super) fn constant(name: &str, value: i64) -> Arc<Macro> {
        let body = value.to_string();
        Arc::new(Macro { name: name.into(), params: None, variadic: false, body })
    }

    /// The macros that a built-in header defines.
    pub(super) fn all_in(header: &str) -> impl Iterator<Item = Arc<Macro>> {
        Sections::new(header).filter_map(|(_, line)| match Directive::parse(&line?) {
            Directive::Define(definition) => Some(definition),
            _ => None,
        })
    }

    fn parse(line: &[Token<'_>]) -> Option<Arc<Macro>> {
        let (name, rest) = line.split_first().filter(|(name, _)| name.kind == Kind::Name)?;
        let name = name.text.as_ref().into();
        if !rest.first().is_some_and(|open| open.is("(") && !open.spaced) {
            return Some(Arc::new(Macro {
                name,
                params: None,
                variadic: false,
                body: spell(rest),
            }));
        }
        let close = closing(rest, 0)?;
        let params = rest[1..close].split(|token| token.is(",")).filter_map(<[_]>::first);
        let params = params.map(|it| if it.is("...") { "__VA_ARGS__" } else { &it.text }.into());
        Some(Arc::new(Macro {
            name,
            params: Some(params.collect()),
            variadic: rest[close - 1].is("..."),
            body: spell(&rest[close + 1..]),
        }))
    }
}
