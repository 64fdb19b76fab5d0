//! `textDocument/foldingRange`

use orf_analysis::ide::{Fold, FoldKind};
use tower_lsp_server::ls_types::{FoldingRange, FoldingRangeKind};

use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn answer(snapshot: &Snapshot, (): &()) -> Option<Vec<FoldingRange>> {
    let by_lines = |fold: Fold| {
        let line = |offset| snapshot.source().line_of(offset);
        let (start_line, last_line) = (line(fold.range.start()), line(fold.range.end()));
        let (end_line, kind) = match fold.kind {
            FoldKind::Comment => (last_line, Some(FoldingRangeKind::Comment)),
            FoldKind::Imports => (last_line, Some(FoldingRangeKind::Imports)),
            // The closing brace stays in sight, and with it an `else`.
            _ => (last_line - 1, None),
        };
        (start_line < end_line).then(|| FoldingRange {
            start_line,
            end_line,
            kind,
            ..FoldingRange::default()
        })
    };
    Some(snapshot.analysis.folds(snapshot.model_file()?).into_iter().filter_map(by_lines).collect())
}
