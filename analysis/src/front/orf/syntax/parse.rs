//! Parses one item into a [`Syntax`].

use std::borrow::Cow;
use std::ops::Range;

use text_size::{TextRange, TextSize};

use super::copy::{Parsed, parse_item};
use super::runs::{Run, runs};
use super::tree::{Entry, Kind, Syntax};
use super::{Definition, Lexer, TokenKind, errors};
use crate::db::Db;
use crate::front::orf::limits;
use crate::front::orf::problem::Problem;
use crate::ide::Code;

#[salsa::tracked]
pub(crate) fn syntax<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Syntax {
    let text = definition.text(db);
    let (mut entries, problems) = match definition.kind(db).has_members() {
        true => Default::default(),
        false => match parse(db, text) {
            Ok(Parsed { entries, error: None }) => (entries, Vec::new()),
            Ok(Parsed { entries, error: Some(error) }) => (entries, errors::describe(text, error)),
            Err(offset) => (Vec::new(), vec![too_deep(offset)]),
        },
    };
    if entries.is_empty() {
        let range = TextRange::up_to(TextSize::of(text));
        entries.push(Entry { kind: Kind::Broken, range, descendants: 0 });
    }
    Syntax { text: text.into(), entries: entries.into(), problems }
}

/// An item without its body, which stays equal while the body is edited.
#[salsa::tracked]
pub(crate) fn header<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Syntax {
    let whole = syntax(db, definition);
    let parts = whole.entries.iter().take_while(|entry| entry.kind != Kind::Block);
    let mut entries: Box<[Entry]> = parts.copied().collect();
    let end = entries[1..].iter().map(|entry| entry.range.end()).max().unwrap_or_default();
    entries[0].range = TextRange::up_to(end);
    entries[0].descendants = entries.len() as u32 - 1;
    Syntax { text: whole.text[..end.into()].into(), entries, problems: Vec::new() }
}

/// Fails at the place where the nesting passes the limit.
fn parse(db: &dyn Db, text: &str) -> Result<Parsed, TextSize> {
    let mut repaired = repair(text)?;
    let runs = runs(text);
    let texts: Vec<RunText<'_>> =
        runs.iter().map(|run| RunText::new(db, &repaired[run.range], run.depth)).collect();
    for Run { range, .. } in &runs {
        let empty_block = format!("{{{}}}", " ".repeat(usize::from(range.len()) - 2));
        repaired.to_mut().replace_range(Range::<usize>::from(*range), &empty_block);
    }
    let end = TextSize::of(text);
    let mut parsed = parse_item(&repaired, end, 0)?;
    if repaired.len() > text.len() {
        parsed.error.get_or_insert(TextRange::empty(end));
    }
    if !runs.is_empty() {
        let mut statements = Vec::with_capacity(runs.len());
        for (run, text) in runs.iter().zip(texts) {
            let start = run.range.start();
            let inner = parse_run(db, text).as_ref().map_err(|&offset| start + offset)?;
            parsed.error = parsed.error.or(inner.error.map(|range| range + start));
            statements.push((run.range, &*inner.entries));
        }
        parsed.entries = splice(&parsed.entries, &statements);
    }
    Ok(parsed)
}

/// The text of a run of statements.
#[salsa::interned]
struct RunText<'db> {
    #[returns(deref)]
    text: String,
    #[returns(copy)]
    depth: usize,
}

/// The entries of the statements, with ranges from the run's start.
#[salsa::tracked]
fn parse_run<'db>(db: &'db dyn Db, run: RunText<'db>) -> Result<Parsed, TextSize> {
    const HEAD: &str = "thread t {";
    let (text, head) = (run.text(db), TextSize::of(HEAD));
    let shift = |offset: TextSize| offset.max(head) - head;
    let shifted = |range: TextRange| TextRange::new(shift(range.start()), shift(range.end()));
    let item = format!("{HEAD}{text}}}");
    let parsed = parse_item(&item, head + TextSize::of(text), run.depth(db) - 1).map_err(shift)?;
    let entries = match parsed.entries.iter().position(|entry| entry.kind == Kind::Block) {
        Some(block) => (parsed.entries[block + 1..].iter())
            .map(|it| Entry { range: shifted(it.range), ..*it })
            .collect(),
        None => vec![Entry {
            kind: Kind::Broken,
            range: TextRange::up_to(TextSize::of(text)),
            descendants: 0,
        }],
    };
    Ok(Parsed { entries, error: parsed.error.map(shifted) })
}

/// Puts each run's statements in place of the empty block that stood for them.
fn splice(outer: &[Entry], runs: &[(TextRange, &[Entry])]) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut positions = Vec::with_capacity(outer.len() + 1);
    // Where an error has made the empty block some statement's body, it must stay one.
    let mut is_statement = vec![false; outer.len()];
    for (index, entry) in outer.iter().enumerate() {
        positions.push(entries.len());
        let run = runs.binary_search_by_key(&entry.range.start(), |(range, _)| range.start());
        match run.map(|run| runs[run]) {
            Ok((range, statements))
                if is_statement[index] && entry.kind == Kind::Block && entry.range == range =>
            {
                entries.extend(
                    statements.iter().map(|it| Entry { range: it.range + range.start(), ..*it }),
                );
            }
            _ => entries.push(*entry),
        }
        let mut child = index + 1;
        while entry.kind == Kind::Block && child <= index + entry.descendants as usize {
            is_statement[child] = true;
            child += 1 + outer[child].descendants as usize;
        }
    }
    positions.push(entries.len());
    for (index, entry) in outer.iter().enumerate().filter(|(_, entry)| entry.descendants > 0) {
        let end = positions[index + 1 + entry.descendants as usize];
        entries[positions[index]].descendants = (end - positions[index] - 1) as u32;
    }
    entries
}

/// Blanks comments that never end and closes open blocks, which tree-sitter recovers from badly.
fn repair(text: &str) -> Result<Cow<'_, str>, TextSize> {
    let mut repaired = Cow::Borrowed(text);
    let (mut blocks, mut brackets) = (0usize, 0usize);
    for token in Lexer::new(text) {
        match token.text.as_bytes()[0] {
            b'{' => blocks += 1,
            b'}' => blocks = blocks.saturating_sub(1),
            b'(' | b'[' => brackets += 1,
            b')' | b']' => brackets = brackets.saturating_sub(1),
            _ if token.kind == TokenKind::UnclosedComment => {
                let range = Range::<usize>::from(token.range());
                repaired.to_mut().replace_range(range, &" ".repeat(token.text.len()));
            }
            _ => {}
        }
        if blocks + brackets > limits::NESTING {
            return Err(token.start);
        }
    }
    if blocks > 0 {
        repaired.to_mut().push_str(&"\n}".repeat(blocks));
    }
    Ok(repaired)
}

fn too_deep(offset: TextSize) -> Problem {
    let message = format!(
        "blocks, brackets and operators nest more than {} deep here; split this up",
        limits::NESTING
    );
    Problem::new(Code::Limit, TextRange::empty(offset), message)
}
