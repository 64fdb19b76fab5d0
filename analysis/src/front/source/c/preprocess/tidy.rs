//! Rewrites what the grammars cannot parse: GNU extensions, and macros defined out of sight.

use super::lexer::{Kind, Token, closing};

/// Stands for a type that the value will tell.
pub(crate) const INFERRED: &str = "__inferred";

/// Words that can only start or continue a declaration's specifiers.
const SPECIFIERS: &[&str] = &[
    "auto",
    "bool",
    "char",
    "class",
    "const",
    "constexpr",
    "double",
    "enum",
    "explicit",
    "extern",
    "float",
    "inline",
    "int",
    "long",
    "short",
    "signed",
    "static",
    "struct",
    "template",
    "typedef",
    "union",
    "unsigned",
    "virtual",
    "void",
    "volatile",
];

pub(super) fn tidy<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut tidier = Tidier {
        tokens,
        out: Vec::with_capacity(tokens.len()),
        closers: Vec::new(),
        cleanup: None,
    };
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        at = tidier.rewrite(at).unwrap_or_else(|| {
            tidier.out.push(token.clone());
            at + 1
        });
    }
    tidier.out
}

struct Tidier<'t, 'a> {
    tokens: &'t [Token<'a>],
    out: Vec<Token<'a>>,
    /// The indices of some `)` to come, innermost last, with what replaces each.
    closers: Vec<(usize, &'static str)>,
    /// Where the present declaration names its `cleanup` function.
    cleanup: Option<usize>,
}

impl<'a> Tidier<'_, 'a> {
    fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| &token.text)
    }

    fn previous(&self) -> &str {
        self.out.last().map_or(";", |token| &token.text)
    }

    fn put(&mut self, at: usize, text: &'static str) {
        self.out.push(self.tokens[at].replaced(Kind::Name, text));
    }

    /// Gives the index to go on from, or `None` to keep the token.
    fn rewrite(&mut self, at: usize) -> Option<usize> {
        if let Some((_, text)) = self.closers.pop_if(|(close, _)| *close == at) {
            self.put(at, text);
            return Some(at + 1);
        }
        let token = &self.tokens[at];
        match &*token.text {
            "(" if self.is_parenthesized_operand(at) => {
                self.out.push(self.tokens[at + 1].clone());
                Some(at + 3)
            }
            "[" if self.text(at + 1) == "[" => (at..at + 100)
                .find(|&end| [self.text(end), self.text(end + 1)] == ["]", "]"])
                .map(|end| end + 2),
            "{" if self.previous() == "="
                && self.text(at + 1) == "}"
                && [",", ")"].contains(&self.text(at + 2)) =>
            {
                self.put(at + 1, "0");
                Some(at + 2)
            }
            ":" if self.previous() == "enum" => (at..at + 8).find(|&end| self.text(end) == "{"),
            text if text.starts_with('"') && self.previous().starts_with('"') => {
                // Assembly's templates and constraints come in pieces.
                let last = self.out.last_mut()?;
                last.text.to_mut().pop();
                last.text.to_mut().push_str(&text[1..]);
                Some(at + 1)
            }
            ";" => self.call_cleanup(at),
            "#" | "##" | "\\" => Some(at + 1),
            _ if token.kind == Kind::Name => self.keyword(at).or_else(|| self.unseen_macro(at)),
            _ => None,
        }
    }

    fn keyword(&mut self, at: usize) -> Option<usize> {
        let close = || closing(self.tokens, at + 1);
        match self.text(at) {
            "typeof" | "__typeof" | "__typeof__" | "typeof_unqual" | "__typeof_unqual__" => {
                let close = close()?;
                if self.previous() != "volatile"
                    && self.tokens[at..close].iter().any(|it| it.is("volatile"))
                {
                    self.put(at, "volatile");
                }
                self.put(at, INFERRED);
                Some(close + 1)
            }
            "__attribute__" => {
                let close = close()?;
                let cleans = |it: &Token<'_>| it.is("cleanup") || it.is("__cleanup__");
                let found = self.tokens[at..close].iter().position(cleans);
                self.cleanup =
                    found.map(|found| at + found + 2).filter(|&it| it < close).or(self.cleanup);
                Some(close + 1)
            }
            "__auto_type" => {
                self.put(at, INFERRED);
                Some(at + 1)
            }
            "_Atomic" => {
                self.closers.push((close()?, "_Atomic"));
                Some(at + 2)
            }
            "sizeof"
            | "_Alignof"
            | "__alignof__"
            | "alignof"
            | "offsetof"
            | "__builtin_offsetof"
            | "__builtin_types_compatible_p"
            | "__builtin_va_arg"
            | "va_arg" => {
                // Their operands may be types, and are not evaluated.
                let close = close()?;
                self.put(at, "sizeof 0");
                Some(close + 1)
            }
            "std" if self.text(at + 1) == "::" && self.tokens.get(at + 2)?.within.is_some() => {
                // The qualifier of a primitive that is now expanded.
                let name = self.text(at + 2);
                (name == "(" || name.starts_with("__")).then_some(at + 2)
            }
            _ => None,
        }
    }

    /// Follows the declaration that ends at `at` with `__orf_cleanup(function, &local);`.
    fn call_cleanup(&mut self, at: usize) -> Option<usize> {
        let function = self.cleanup.take()?;
        let start = self.out.iter().rposition(|token| [";", "{"].contains(&&*token.text))?;
        let local =
            self.out[start..].iter().take_while(|token| !token.is("=")).last()?.text.clone();
        let call = format!("; __orf_cleanup({}, &{local});", self.text(function));
        self.out.push(self.tokens[at].replaced(Kind::Name, call));
        Some(at + 1)
    }

    /// `(flags) & MASK` would parse as a cast of an address.
    fn is_parenthesized_operand(&self, at: usize) -> bool {
        let name = self.text(at + 1);
        let like_a_type = || {
            let width = name.trim_start_matches(['_', 'u', 's', 'i', 'n', 't']);
            SPECIFIERS.contains(&name)
                || name == INFERRED
                || name.ends_with("_t")
                || name.starts_with(char::is_uppercase)
                || ["8", "16", "32", "64", "long", "ptr"].contains(&width)
        };
        self.text(at + 2) == ")"
            && ["&", "*", "-", "+", "&&"].contains(&self.text(at + 3))
            && self.tokens[at + 1].kind == Kind::Name
            && self.out.last().is_some_and(|it| it.kind == Kind::Punctuation || it.is("return"))
            && ![")", "]", ">"].contains(&self.previous())
            && !like_a_type()
    }

    fn unseen_macro(&mut self, at: usize) -> Option<usize> {
        let name = self.text(at);
        let iterates =
            ["for_each", "foreach", "FOREACH", "FOR_EACH"].iter().any(|it| name.contains(it));
        if iterates && [";", "{", "}", ")", "else"].contains(&self.previous()) {
            let close = closing(self.tokens, at + 1)?;
            let next = self.tokens.get(close + 1)?;
            if next.is("{") || next.kind == Kind::Name {
                self.put(at, "while (");
                self.closers.push((close, "))"));
                return None;
            }
        }
        let shouted = name.len() > 2 && !name.contains(char::is_lowercase);
        if !shouted && !name.starts_with("__") || name == INFERRED || name.starts_with("__asm") {
            return None;
        }
        let end = closing(self.tokens, at + 1).unwrap_or(at) + 1;
        self.is_annotation(at, end).then_some(end)
    }

    /// Whether the tokens from `at` to `end` stand where only an annotation can.
    fn is_annotation(&self, at: usize, end: usize) -> bool {
        let is_name = |at: usize| self.tokens.get(at).is_some_and(|it| it.kind == Kind::Name);
        let (previous, next) = (self.previous(), self.text(end));
        let has_arguments = end > at + 1;
        let starts = [";", "{", "}", ":", ">"].contains(&previous);
        let qualifier = ["const", "volatile"].contains(&next);
        let after_declarator = match &self.out[..] {
            [.., before, last] if last.kind == Kind::Name && !SPECIFIERS.contains(&previous) => {
                let typed = before.kind == Kind::Name
                    && ![
                        "struct",
                        "class",
                        "union",
                        "enum",
                        "const",
                        "static",
                        "inline",
                        "extern",
                        "typedef",
                        "volatile",
                        "constexpr",
                        "mutable",
                        "using",
                    ]
                    .contains(&&*before.text);
                (typed || before.is(">") || before.is("*"))
                    && !["return", "else", "goto", "case", "new", "throw"].contains(&previous)
            }
            _ => false,
        };
        SPECIFIERS.contains(&next) && !qualifier
            || ["class", "struct"].contains(&previous)
                && is_name(end)
                && ["{", ":", "final"].contains(&self.text(end + 1))
                && next != "final"
            || starts
                && is_name(end)
                && !qualifier
                && (has_arguments
                    || is_name(end + 1)
                    || ["::", "<", "*", "&"].contains(&self.text(end + 1)))
            || after_declarator
                && (has_arguments || self.text(at).starts_with("__"))
                && [";", "=", "{"].contains(&next)
            || [")", "const", "noexcept"].contains(&previous)
                && next == "{"
                && !self.tokens[at].starts_line
    }
}
