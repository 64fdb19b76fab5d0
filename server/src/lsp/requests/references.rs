//! `textDocument/references` and `textDocument/documentHighlight`

use orf_analysis::ide::Reference;
use tower_lsp_server::ls_types::{
    DocumentHighlight, DocumentHighlightKind, Location, Position, ReferenceParams,
};

use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn in_project(
    snapshot: &Snapshot,
    params: &ReferenceParams,
) -> Option<Vec<Location>> {
    let offset = snapshot.offset(params.text_document_position.position);
    let references = snapshot.analysis.references(snapshot.model_file()?, offset);
    let wanted =
        references.iter().filter(|it| params.context.include_declaration || !it.is_declaration);
    Some(wanted.filter_map(|reference| snapshot.to_proto.location(reference.span)).collect())
}

pub(in crate::lsp) fn in_file(
    snapshot: &Snapshot,
    position: &Position,
) -> Option<Vec<DocumentHighlight>> {
    let references =
        snapshot.analysis.highlights(snapshot.model_file()?, snapshot.offset(*position));
    let highlight = |reference: &Reference| {
        let kind = match (reference.is_write, reference.is_declaration) {
            (true, _) => DocumentHighlightKind::WRITE,
            (false, true) => DocumentHighlightKind::TEXT,
            (false, false) => DocumentHighlightKind::READ,
        };
        DocumentHighlight { range: snapshot.to_proto.range(reference.span), kind: Some(kind) }
    };
    Some(references.iter().map(highlight).collect())
}
