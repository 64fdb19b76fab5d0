//! `textDocument/formatting`. Only the lines that change are replaced, so cursors and marks stay.

use std::time::Duration;

use orf_analysis::{TextRange, ide};
use similar::{DiffOp, DiffTag, TextDiff};
use tower_lsp_server::ls_types::TextEdit;

use crate::lsp::session::Snapshot;

/// After this the edits are coarser, and no less right.
const DIFF_TIME: Duration = Duration::from_millis(200);

/// A file with a syntax error is left alone, quietly: the error is already on show.
pub(in crate::lsp) fn answer(snapshot: &Snapshot, (): &()) -> Option<Vec<TextEdit>> {
    snapshot.model_file()?;
    let source = snapshot.source();
    let formatted = ide::format(source.text()).ok()?;
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(source.text(), &formatted);
    let (mut old_line, mut new_line) = (0, 0);
    let edit = |operation: &DiffOp| {
        let old = old_line..old_line + operation.old_range().len() as u32;
        let new = new_line..new_line + operation.new_range().len();
        (old_line, new_line) = (old.end, new.end);
        let start_of = |line| source.line_range(line).start();
        let range = || snapshot.range(TextRange::new(start_of(old.start), start_of(old.end)));
        (operation.tag() != DiffTag::Equal)
            .then(|| TextEdit::new(range(), diff.new_slices()[new].concat()))
    };
    Some(diff.ops().iter().filter_map(edit).collect())
}
