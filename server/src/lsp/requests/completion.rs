//! `textDocument/completion`

use orf_analysis::ide::{Completion, SymbolKind};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionResponse, CompletionTextEdit, Documentation,
    InsertTextFormat, Position, TextEdit,
};

use crate::lsp::session::Snapshot;
use crate::lsp::to_proto::unless_empty;

pub(in crate::lsp) const TRIGGERS: [&str; 4] = [".", "\"", "/", ":"];

pub(in crate::lsp) fn answer(
    snapshot: &Snapshot,
    position: &Position,
) -> Option<CompletionResponse> {
    let completions =
        snapshot.analysis.completions(snapshot.model_file()?, snapshot.offset(*position));
    let takes_snippets =
        snapshot.profile().can("/textDocument/completion/completionItem/snippetSupport");
    let item = |(rank, completion): (usize, Completion)| {
        let snippet = completion.snippet.filter(|_| takes_snippets);
        let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let edit = TextEdit::new(
            snapshot.range(completion.range),
            snippet.unwrap_or_else(|| completion.label.clone()),
        );
        CompletionItem {
            label: completion.label,
            kind: Some(kind(completion.kind)),
            detail: unless_empty(completion.detail),
            documentation: unless_empty(completion.documentation).map(Documentation::String),
            sort_text: Some(format!("{rank:06}")),
            text_edit: Some(CompletionTextEdit::Edit(edit)),
            insert_text_format,
            ..CompletionItem::default()
        }
    };
    Some(CompletionResponse::Array(completions.into_iter().enumerate().map(item).collect()))
}

/// Only kinds of LSP's first version, which every client knows.
fn kind(kind: SymbolKind) -> CompletionItemKind {
    match kind {
        SymbolKind::Constant => CompletionItemKind::VALUE,
        SymbolKind::Field => CompletionItemKind::FIELD,
        SymbolKind::Object => CompletionItemKind::CLASS,
        SymbolKind::Operation => CompletionItemKind::METHOD,
        SymbolKind::Function => CompletionItemKind::FUNCTION,
        SymbolKind::Thread => CompletionItemKind::MODULE,
        SymbolKind::Keyword => CompletionItemKind::KEYWORD,
        SymbolKind::File => CompletionItemKind::FILE,
        _ => CompletionItemKind::VARIABLE,
    }
}
