//! Says what is wrong with an item that tree-sitter has rejected. Its tree shows what was skipped,
//! but not where the text went wrong nor what was expected, so this reads the tokens up to there.

use text_size::TextRange;

use super::{ItemKind, Lexer, RESERVED, Token, TokenKind};
use crate::front::orf::problem::Problem;
use crate::ide::Code;
use crate::ir::BinaryOp;

/// The first error, after any `;` that is missing from the end of a line. Never empty.
pub(super) fn describe(text: &str, skipped: TextRange) -> Vec<Problem> {
    let mut reader = Reader {
        tokens: Lexer::code(text).collect(),
        at: 0,
        indent: 0,
        unclosed: None,
        problems: Vec::new(),
    };
    let first = reader.item().err();
    let mut problems = reader.problems;
    problems.extend(first);
    if problems.is_empty() {
        // The tokens are in order, so a name holds a character that it may not.
        let found = text.get(std::ops::Range::<usize>::from(skipped)).unwrap_or_default();
        problems.push(Problem::new(Code::Syntax, skipped, format!("unexpected {}", quote(found))));
    }
    problems
}

type Read = Result<(), Problem>;

struct Reader<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    /// Of the line of the last token taken.
    indent: u32,
    /// The first `{` whose `}` stood further left than its line: likely the one that has none.
    unclosed: Option<TextRange>,
    problems: Vec<Problem>,
}

impl<'a> Reader<'a> {
    fn item(&mut self) -> Read {
        match ItemKind::of_keyword(self.take()) {
            Some(ItemKind::Import) => self.token(TokenKind::String, "a path in double quotes")?,
            Some(ItemKind::Const) => self.name().and_then(|()| self.initializer())?,
            Some(ItemKind::Shared) => {
                self.sized_name()?;
                if self.eat(":") {
                    self.name()?;
                } else if self.eat("=") {
                    self.expression()?;
                }
            }
            Some(ItemKind::Thread) => return self.sized_name().and_then(|()| self.block()),
            Some(ItemKind::Function | ItemKind::Operation) => {
                self.name()?;
                self.expect("(")?;
                self.list(Reader::name)?;
                return self.block();
            }
            _ => self.expression()?,
        }
        self.expect(";")
    }

    fn sized_name(&mut self) -> Read {
        self.name()?;
        self.index().map(drop)
    }

    fn initializer(&mut self) -> Read {
        self.expect("=")?;
        self.expression()
    }

    fn block(&mut self) -> Read {
        self.expect("{")?;
        let (brace, indent) = (self.tokens[self.at - 1].range(), self.indent);
        while !self.eat("}") {
            if self.at == self.tokens.len() {
                let brace = self.unclosed.unwrap_or(brace);
                return Err(Problem::new(Code::Syntax, brace, "this `{` lacks its closing `}`"));
            }
            self.statement()?;
        }
        if self.indent < indent {
            self.unclosed.get_or_insert(brace);
        }
        Ok(())
    }

    fn statement(&mut self) -> Read {
        match (self.peek(0), self.peek(1)) {
            ("{", _) => self.block(),
            (";", _) => self.expect(";"),
            ("if", _) => self.if_statement(),
            ("loop", _) | ("locked", "{") => self.after_keyword(Reader::block),
            ("while", _) => self.after_keyword(Reader::expression).and_then(|()| self.block()),
            ("for", _) => {
                self.after_keyword(Reader::name)?;
                self.expect("in")?;
                self.expression()?;
                self.expect("..")?;
                self.expression()?;
                self.block()
            }
            ("shared" | "const", next) if next.starts_with(char::is_alphabetic) => {
                let message = "this cannot be declared in a body; move it out, or use `let`";
                Err(Problem::new(Code::Syntax, self.tokens[self.at].range(), message))
            }
            _ => self.simple_statement().and_then(|()| self.semicolon()),
        }
    }

    fn simple_statement(&mut self) -> Read {
        if self.eat("let") {
            if self.peek(1) != ")" && self.eat("(") {
                self.list(Reader::name)
            } else {
                self.name()
            }?;
            return self.initializer();
        }
        if self.eat("break") || self.eat("continue") {
            return Ok(());
        }
        if self.eat("return") {
            return if matches!(self.peek(0), ";" | "}") { Ok(()) } else { self.expression() };
        }
        self.expression()?;
        if self.eat("=") { self.expression() } else { Ok(()) }
    }

    fn semicolon(&mut self) -> Read {
        let Err(problem) = self.expect(";") else { return Ok(()) };
        match self.tokens.get(self.at) {
            Some(next) if next.line_breaks > 0 || next.text == "}" => self.problems.push(problem),
            _ => return Err(problem),
        }
        Ok(())
    }

    fn if_statement(&mut self) -> Read {
        while self.eat("if") {
            self.expression()?;
            self.block()?;
            if !self.eat("else") {
                return Ok(());
            }
        }
        self.block()
    }

    /// Precedence decides no error, so operators are all alike here.
    fn expression(&mut self) -> Read {
        loop {
            while self.eat("!") || self.eat("-") {}
            self.operand()?;
            if BinaryOp::written_as(self.peek(0)).is_none() {
                return Ok(());
            }
            self.take();
        }
    }

    fn operand(&mut self) -> Read {
        let mut is_callable = self.is_name();
        if self.peek(1) != ")" && self.eat("(") {
            self.parenthesized()?;
        } else if is_callable
            || matches!(self.peek(0), "true" | "false" | "null")
            || is_integer(self.peek(0))
        {
            self.take();
        } else {
            return Err(self.expected("an expression"));
        }
        loop {
            if self.eat(".") {
                self.name()?;
                is_callable = true;
                continue;
            }
            if is_callable && self.eat("(") {
                self.list(Reader::expression)?;
            } else if !self.index()? {
                return Ok(());
            }
            is_callable = false;
        }
    }

    fn parenthesized(&mut self) -> Read {
        self.expression()?;
        if self.peek(1) != ")" && self.eat(",") {
            self.list(Reader::expression)
        } else {
            self.expect(")")
        }
    }

    /// Reads `[…]` if it is there.
    fn index(&mut self) -> Result<bool, Problem> {
        if !self.eat("[") {
            return Ok(false);
        }
        self.expression()?;
        self.expect("]").map(|()| true)
    }

    /// Up to and with the `)`.
    fn list(&mut self, element: fn(&mut Self) -> Read) -> Read {
        while !self.eat(")") {
            element(self)?;
            if self.peek(0) != ")" && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(())
    }

    fn after_keyword(&mut self, rest: fn(&mut Self) -> Read) -> Read {
        self.take();
        rest(self)
    }

    fn is_name(&self) -> bool {
        let token = self.tokens.get(self.at);
        token.is_some_and(|it| it.kind == TokenKind::Word && !RESERVED.contains(&it.text))
    }

    fn name(&mut self) -> Read {
        if self.is_name() {
            self.token(TokenKind::Word, "a name")
        } else {
            Err(self.expected("a name"))
        }
    }

    fn token(&mut self, kind: TokenKind, what: &str) -> Read {
        if self.tokens.get(self.at).is_none_or(|token| token.kind != kind) {
            return Err(self.expected(what));
        }
        self.take();
        Ok(())
    }

    fn expect(&mut self, text: &str) -> Read {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| token.text)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.peek(0) == text && !self.take().is_empty()
    }

    fn take(&mut self) -> &'a str {
        let token = self.tokens[self.at];
        self.at += 1;
        if token.line_breaks > 0 {
            self.indent = token.column;
        }
        token.text
    }

    fn expected(&self, what: &str) -> Problem {
        let previous = self.tokens[self.at - 1];
        let starts_statement =
            matches!(previous.text, ";" | "{") || (previous.text == "}" && what != "`;`");
        let found =
            self.tokens.get(self.at).filter(|next| next.line_breaks == 0 || starts_statement);
        let Some(found) = found else {
            let message = format!("expected {what} after {}", quote(previous.text));
            return Problem::new(Code::Syntax, previous.range(), message);
        };
        let what = if starts_statement { "a statement" } else { what };
        let message = match (found.kind, advice(what, previous.text, found.text)) {
            (TokenKind::UnclosedString, _) => "this string lacks its closing `\"`".to_owned(),
            (_, Some(advice)) => format!("expected {what}, found {}; {advice}", quote(found.text)),
            (_, None) => format!("expected {what}, found {}", quote(found.text)),
        };
        Problem::new(Code::Syntax, found.range(), message)
    }
}

/// For the habits that people bring from C and Rust.
fn advice(expected: &str, previous: &str, found: &str) -> Option<&'static str> {
    Some(match (previous, found) {
        ("+" | "-" | "*" | "/" | "%" | "|" | "&" | "^", "=") | ("+", "+") | ("-", ";") => {
            "write an update in full, as in `x = x + 1`"
        }
        (_, "=") if expected == "`{`" => "compare with `==`",
        (_, ";") if expected == "`=`" => "this needs a value from the start",
        (_, ",") if expected == "`;`" => "declare or assign one thing at a time",
        ("=", "{" | "[") => "every cell of an array starts with the same value",
        ("for", "(") => "write `for i in low..high`",
        ("<", "<") | (">", ">") => "there are no shifts, so multiply or divide",
        ("..", "=") => "a range excludes its end, so write `low..high + 1`",
        ("mut", _) => "every local can be assigned, with no `mut`",
        ("(" | ",", "&") => "name the cell itself, with no `&`",
        (_, ":") | (")", "-") => "every value is an integer, so no type is written",
        ("int" | "var" | "bool" | "long" | "auto", _) => "declare a local with `let`",
        _ if expected == "`{`" && found.starts_with(char::is_alphabetic) => {
            "a body is always in braces"
        }
        _ => return None,
    })
}

fn is_integer(text: &str) -> bool {
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        _ => (text, 10),
    };
    digits.starts_with(|c: char| c.is_digit(radix))
        && digits.chars().all(|c| c == '_' || c.is_digit(radix))
}

/// A token as a message shows it.
pub(super) fn quote(token: &str) -> String {
    const LONGEST: usize = 40;
    let shown = token.chars().take(LONGEST).map(|c| match c {
        '`' => "\\u{60}".to_owned(),
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    });
    format!("`{}`", shown.collect::<String>())
}
