//! `textDocument/definition`. One in `std/` lies in a read-only copy, which any client can open.

use tower_lsp_server::ls_types::{GotoDefinitionResponse, Position};

use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn answer(
    snapshot: &Snapshot,
    position: &Position,
) -> Option<GotoDefinitionResponse> {
    let span = snapshot.analysis.definition(snapshot.model_file()?, snapshot.offset(*position))?;
    snapshot.to_proto.location(span).map(GotoDefinitionResponse::Scalar)
}
