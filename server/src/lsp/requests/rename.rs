//! `textDocument/prepareRename` and `textDocument/rename`

use orf_analysis::FileId;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{Position, PrepareRenameResponse, RenameParams, WorkspaceEdit};

use crate::lsp::boundary::refusal;
use crate::lsp::cache;
use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn prepare(
    snapshot: &Snapshot,
    position: &Position,
) -> Option<Result<PrepareRenameResponse>> {
    let range = editable(snapshot)?
        .and_then(|file| snapshot.analysis.prepare_rename(file, snapshot.offset(*position)));
    Some(range.map(|range| PrepareRenameResponse::Range(snapshot.range(range))).map_err(refusal))
}

pub(in crate::lsp) fn answer(
    snapshot: &Snapshot,
    params: &RenameParams,
) -> Option<Result<WorkspaceEdit>> {
    let offset = snapshot.offset(params.text_document_position.position);
    let edits = editable(snapshot)?
        .and_then(|file| snapshot.analysis.rename(file, offset, &params.new_name));
    edits.map(|edits| snapshot.to_proto.workspace_edit(&edits)).map_err(refusal).transpose()
}

fn editable(snapshot: &Snapshot) -> Option<std::result::Result<FileId, String>> {
    let file = snapshot.model_file()?;
    let is_copy = cache::is_std_file(snapshot.source().path());
    Some(if is_copy {
        Err("this file belongs to the built-in library".to_owned())
    } else {
        Ok(file)
    })
}
