//! `textDocument/inlayHint`: where writes stay buffered, and where they drain.

use orf_analysis::ide;
use tower_lsp_server::ls_types::{InlayHint, Range};

use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn answer(snapshot: &Snapshot, range: &Range) -> Option<Vec<InlayHint>> {
    let hints = snapshot.analysis.inlay_hints(snapshot.model_file()?, snapshot.text_range(*range));
    let convert = |hint: ide::InlayHint| InlayHint {
        position: snapshot.profile().encoding.position(snapshot.source(), hint.offset),
        label: hint.label.into(),
        tooltip: Some(hint.tooltip.into()),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    };
    Some(hints.into_iter().map(convert).collect())
}
