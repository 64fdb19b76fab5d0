//! `textDocument/hover`

use tower_lsp_server::ls_types::{Hover, HoverContents, Position};

use crate::lsp::markup;
use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn answer(snapshot: &Snapshot, position: &Position) -> Option<Hover> {
    let hover = snapshot.analysis.hover(snapshot.file, snapshot.offset(*position))?;
    let markdown = snapshot.profile().prefers_markdown("/textDocument/hover/contentFormat");
    let contents = HoverContents::Markup(markup::content(hover.markdown, markdown));
    Some(Hover { contents, range: Some(snapshot.range(hover.range)) })
}
