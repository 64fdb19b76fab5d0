//! Reads a test's header, initial state and columns of code.

use super::cursor::Cursor;
use super::register::{Part, Register};
use super::syntax::{Arch, Declaration, Location, Statement, Test, Type, Value};
use super::{Checked, condition, instruction, mistake};

const MAX_THREADS: u32 = 64;
const MAX_ARRAY: u32 = 1024;
const MAX_TEXT: usize = 1 << 18;

pub(super) fn test(text: &str) -> Checked<Test<'_>> {
    if text.len() > MAX_TEXT {
        return mistake(0, format!("the test is longer than the limit of {} kB", MAX_TEXT >> 10));
    }
    let cursor = &mut Cursor::new(text);
    let arch = architecture(cursor)?;
    let name = cursor.take_while(|it| !it.is_whitespace() && !"\";({".contains(it));
    if name.is_empty() {
        return cursor.unexpected("the test's name");
    }
    let hash = header(cursor)?;
    let initial = initial_state(cursor, arch)?;
    let threads = columns(cursor, arch)?;
    let question = condition::question(cursor, arch)?;
    let name = name.strip_suffix(".litmus").unwrap_or(name);
    Ok(Test { arch, name, hash, initial, threads, question })
}

fn architecture(cursor: &mut Cursor<'_>) -> Checked<Arch> {
    let at = cursor.at;
    match cursor.name("an architecture, X86 or X86_64")? {
        "X86" => Ok(Arch::X86),
        "X86_64" => Ok(Arch::X86_64),
        other => mistake(at, format!("the architecture is `{other}`; orf runs X86 and X86_64")),
    }
}

/// Skips the description and the `key=value` lines before the initial state, but keeps the hash.
fn header<'a>(cursor: &mut Cursor<'a>) -> Checked<Option<&'a str>> {
    let mut hash = None;
    while !cursor.eat("{") {
        let rest = cursor.rest();
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
        let key = cursor.peek_name().unwrap_or_default();
        let length = match line[key.len()..].trim_start().strip_prefix('=') {
            _ if rest.is_empty() || rest.starts_with("(*") => {
                return cursor.unexpected("the initial state, in `{ }`");
            }
            _ if rest.starts_with('"') => rest[1..].find('"').map_or(line.len(), |end| end + 2),
            Some(value) => {
                hash = if key == "Hash" { Some(value.trim()) } else { hash };
                line.len()
            }
            None => key.len().max(rest.ceil_char_boundary(1)),
        };
        cursor.advance(length);
    }
    Ok(hash)
}

fn initial_state<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Vec<Declaration<'a>>> {
    let mut declarations = Vec::with_capacity(8);
    while !cursor.eat("}") {
        if cursor.eat(";") {
            continue;
        }
        declarations.push(declaration(cursor, arch)?);
        if !matches!(cursor.peek(), Some(b';' | b'}')) {
            return cursor.unexpected("`;` or `}`");
        }
    }
    Ok(declarations)
}

/// `[_Atomic] [type] [*] location [= value]`
fn declaration<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Declaration<'a>> {
    let at = cursor.at;
    let _ = cursor.eat_word("_Atomic") || cursor.eat_word("volatile");
    let mut kind = None;
    let mut ahead = *cursor;
    if let Some(word) = cursor.peek_name() {
        ahead.advance(word.len());
        kind = Type::named(word).filter(|_| !matches!(ahead.peek(), Some(b'=' | b';' | b'}')));
        if kind.is_some() || ahead.peek() == Some(b'*') {
            *cursor = ahead;
        } else if ahead.peek_name().is_some() || ahead.is_at_number() {
            return mistake(at, format!("unknown type `{word}`"));
        }
    }
    while cursor.eat("*") {
        kind = Some(arch.pointer());
    }
    let location = location(cursor, arch)?;
    let value = if cursor.eat("=") { Some(value(cursor)?) } else { None };
    Ok(Declaration { at, location, kind, value })
}

/// `0:rax`, `P0:rax`, `%r`, `x`, `[x]` or `t[1]`.
pub(super) fn location<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Location<'a>> {
    if is_at_register(cursor) {
        let mut thread = None;
        if cursor.peek() != Some(b'%') {
            cursor.eat("P");
            thread = Some(cursor.small_number("a thread's number", MAX_THREADS)? as usize);
            cursor.expect(":")?;
        }
        let at = cursor.at;
        return match register(cursor, arch)?.register {
            register @ Register::Symbolic(_) => Ok(Location::Register(thread, register)),
            _ if thread.is_none() => mistake(at, "a register needs its thread, as in `0:rax`"),
            register => Ok(Location::Register(thread, register)),
        };
    }
    let is_bracketed = cursor.eat("[");
    let name = cursor.name("a location")?;
    let location = index(cursor)?.map_or(Location::Global(name), |it| Location::Element(name, it));
    if is_bracketed {
        cursor.expect("]")?;
    }
    Ok(location)
}

pub(super) fn is_at_register(cursor: &Cursor<'_>) -> bool {
    let rest = cursor.rest();
    let numbered = rest.strip_prefix('P').unwrap_or(rest);
    let after = numbered.trim_start_matches(|it: char| it.is_ascii_digit());
    rest.starts_with('%') || (after.len() < numbered.len() && after.trim_start().starts_with(':'))
}

pub(super) fn register<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Part<'a>> {
    let at = cursor.at;
    let may_be_symbolic = cursor.eat("%");
    let name = cursor.name("a register")?;
    match Part::named(name, arch) {
        Some(part) => Ok(part),
        None if may_be_symbolic => Ok(Part::of(Register::Symbolic(name), None)),
        None => mistake(at, format!("`{name}` is not a register of {arch:?}")),
    }
}

fn index(cursor: &mut Cursor<'_>) -> Checked<Option<u32>> {
    if !cursor.eat("[") {
        return Ok(None);
    }
    let index = cursor.small_number("an array's length or index", MAX_ARRAY)?;
    cursor.expect("]")?;
    Ok(Some(index))
}

pub(super) fn value<'a>(cursor: &mut Cursor<'a>) -> Checked<Value<'a>> {
    let (closing, is_array) = if cursor.eat("{") {
        ("}", true)
    } else if cursor.eat_word("ATOMIC_INIT") {
        cursor.expect("(")?;
        (")", false)
    } else {
        return scalar(cursor);
    };
    let mut value = scalar(cursor)?;
    if is_array {
        let mut elements = vec![value];
        while cursor.eat(",") {
            elements.push(scalar(cursor)?);
        }
        value = Value::Array(elements);
    }
    cursor.expect(closing)?;
    Ok(value)
}

fn scalar<'a>(cursor: &mut Cursor<'a>) -> Checked<Value<'a>> {
    if cursor.is_at_number() {
        return cursor.number().map(Value::Number);
    }
    cursor.eat("&");
    Ok(Value::Address(cursor.name("a value")?, index(cursor)?.unwrap_or(0)))
}

fn columns<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Vec<Vec<Statement<'a>>>> {
    cursor.eat(";");
    let mut threads = Vec::new();
    while threads.is_empty() || cursor.eat("|") {
        if threads.len() == MAX_THREADS as usize {
            return mistake(cursor.at, format!("more threads than the limit of {MAX_THREADS}"));
        }
        let number = cursor.peek_name().and_then(|name| name.strip_prefix('P')?.parse().ok());
        if number != Some(threads.len()) {
            return cursor.unexpected(&format!("`P{}`", threads.len()));
        }
        cursor.name("a thread")?;
        threads.push(Vec::new());
    }
    cursor.expect(";")?;
    while !condition::is_at_question(cursor) {
        let count = threads.len();
        for (column, statements) in threads.iter_mut().enumerate() {
            instruction::cell(cursor, arch, statements)?;
            let (separator, other) = if column + 1 < count { ("|", b';') } else { (";", b'|') };
            if cursor.peek() == Some(other) {
                return mistake(cursor.at, format!("each row must have {count} columns"));
            }
            cursor.expect(separator)?;
        }
    }
    Ok(threads)
}
