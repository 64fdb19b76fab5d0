//! Finds runs of whole statements in a very long body. Each is parsed alone, so that an edit
//! reparses one run.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use text_size::{TextRange, TextSize};

use super::Lexer;

/// An item of fewer bytes is parsed whole.
const LONG_ITEM: usize = 8192;
const SHORTEST_RUN: u32 = 256;
const LONGEST_RUN: u32 = 4096;
/// One statement in this many ends a run. Its text decides, so an edit moves no later run's ends.
const STATEMENTS_PER_RUN: u64 = 32;

pub(super) struct Run {
    pub(super) range: TextRange,
    /// The blocks around it.
    pub(super) depth: usize,
}

/// In order. No run is inside another.
pub(super) fn runs(text: &str) -> Vec<Run> {
    let mut cutter = Cutter { text, blocks: Vec::new(), runs: Vec::new() };
    let mut tokens = Lexer::code(if text.len() < LONG_ITEM { "" } else { text }).peekable();
    while let Some(token) = tokens.next() {
        if let Some(block) = cutter.blocks.last_mut() {
            block.statement.get_or_insert(token.start);
        }
        match token.text {
            "{" => cutter.blocks.push(Block::default()),
            "}" => _ = cutter.blocks.pop(),
            _ => {}
        }
        if matches!(token.text, ";" | "}") && tokens.peek().is_none_or(|next| next.text != "else") {
            cutter.end_statement(token.range().end());
        }
    }
    cutter.runs
}

#[derive(Default)]
struct Block {
    /// The whole statements since the last run.
    pending: Option<TextRange>,
    /// The start of the statement being read.
    statement: Option<TextSize>,
}

struct Cutter<'a> {
    text: &'a str,
    blocks: Vec<Block>,
    runs: Vec<Run>,
}

impl Cutter<'_> {
    fn end_statement(&mut self, end: TextSize) {
        let Some(block) = self.blocks.last_mut() else { return };
        let Some(start) = block.statement.take() else { return };
        if self.runs.last().is_some_and(|inner| inner.range.start() >= start) {
            return;
        }
        let statement = TextRange::new(start, end);
        let pending = block.pending.map_or(statement, |pending| pending.cover(statement));
        block.pending = Some(pending);
        let is_end =
            || FxBuildHasher.hash_one(&self.text[statement]).is_multiple_of(STATEMENTS_PER_RUN);
        if pending.len() >= LONGEST_RUN.into() || (pending.len() >= SHORTEST_RUN.into() && is_end())
        {
            // The statements around this run can be in none, so the runs before them end too.
            for (block, depth) in self.blocks.iter_mut().zip(1..) {
                let range = block.pending.take().filter(|range| range.len() >= SHORTEST_RUN.into());
                self.runs.extend(range.map(|range| Run { range, depth }));
            }
        }
    }
}
