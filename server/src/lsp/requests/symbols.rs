//! `textDocument/documentSymbol` and `workspace/symbol`

#![expect(deprecated, reason = "the protocol's structs have a deprecated field, which must be set")]

use orf_analysis::ide::{self, Symbol};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{
    DocumentSymbol, DocumentSymbolResponse, SymbolInformation, SymbolKind,
};

use crate::lsp::session::{Handle, Needs, Snapshot};
use crate::lsp::to_proto::unless_empty;

pub(in crate::lsp) fn in_file(snapshot: &Snapshot, (): &()) -> Option<DocumentSymbolResponse> {
    let symbols = snapshot.analysis.document_symbols(snapshot.model_file()?);
    if snapshot.profile().can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return Some(symbols.into_iter().map(|it| nested(snapshot, it)).collect::<Vec<_>>().into());
    }
    Some(flat(snapshot, &symbols).into())
}

pub(in crate::lsp) async fn in_workspace(
    session: &Handle,
    query: String,
) -> Result<Vec<SymbolInformation>> {
    let mut all = Vec::new();
    for model in session.model_of_each_project().await? {
        let query = query.clone();
        let search = move |it: &Snapshot| flat(it, &it.analysis.workspace_symbols(&query));
        let mut found =
            session.query(model, Needs::AnyTextAndProject, search).await?.unwrap_or_default();
        // Every project has `std/`.
        found.retain(|symbol| !all.contains(symbol));
        all.extend(found);
    }
    Ok(all)
}

fn nested(snapshot: &Snapshot, symbol: Symbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: unless_empty(symbol.detail),
        kind: kind(symbol.kind),
        range: snapshot.range(symbol.span.range),
        selection_range: snapshot.range(symbol.name_range),
        children: Some(symbol.children.into_iter().map(|child| nested(snapshot, child)).collect()),
        tags: None,
        deprecated: None,
    }
}

fn flat(snapshot: &Snapshot, symbols: &[Symbol]) -> Vec<SymbolInformation> {
    let mut all = Vec::new();
    for symbol in symbols {
        all.extend(snapshot.to_proto.location(symbol.span).map(|location| SymbolInformation {
            name: symbol.name.clone(),
            kind: kind(symbol.kind),
            location,
            container_name: symbol.container.clone(),
            tags: None,
            deprecated: None,
        }));
        all.extend(flat(snapshot, &symbol.children));
    }
    all
}

/// Only kinds of LSP's first version, which every client knows.
fn kind(kind: ide::SymbolKind) -> SymbolKind {
    match kind {
        ide::SymbolKind::Constant => SymbolKind::CONSTANT,
        ide::SymbolKind::Field => SymbolKind::FIELD,
        ide::SymbolKind::Object => SymbolKind::CLASS,
        ide::SymbolKind::Spec => SymbolKind::INTERFACE,
        ide::SymbolKind::Operation => SymbolKind::METHOD,
        ide::SymbolKind::Function => SymbolKind::FUNCTION,
        ide::SymbolKind::Thread => SymbolKind::NAMESPACE,
        ide::SymbolKind::Condition => SymbolKind::BOOLEAN,
        _ => SymbolKind::VARIABLE,
    }
}
