//! `textDocument/semanticTokens/full`

use orf_analysis::ide::{self, SymbolKind};
use orf_analysis::{TextRange, TextSize};
use tower_lsp_server::ls_types::{SemanticToken, SemanticTokens, SemanticTokensResult};

use crate::lsp::session::Snapshot;

pub(in crate::lsp) const TYPES: [&str; 7] =
    ["variable", "property", "class", "method", "function", "namespace", "parameter"];
pub(in crate::lsp) const MODIFIERS: [&str; 5] =
    ["declaration", "modification", "defaultLibrary", "readonly", "static"];

pub(in crate::lsp) fn answer(snapshot: &Snapshot, (): &()) -> Option<SemanticTokensResult> {
    let source = snapshot.source();
    let width = |range: TextRange| snapshot.profile().encoding.width(&source.text()[range]);
    let (mut last_line, mut last_start) = (0, TextSize::default());
    let encode = |token: ide::SemanticToken| {
        let (start, line) = (token.range.start(), source.line_of(token.range.start()));
        let from = if line == last_line { last_start } else { source.line_range(line).start() };
        let encoded = SemanticToken {
            delta_line: line - last_line,
            delta_start: width(TextRange::new(from, start)),
            length: width(token.range),
            token_type: type_index(token.kind),
            token_modifiers_bitset: modifier_bits(&token),
        };
        (last_line, last_start) = (line, start);
        encoded
    };
    let data =
        snapshot.analysis.semantic_tokens(snapshot.model_file()?).into_iter().map(encode).collect();
    Some(SemanticTokens { result_id: None, data }.into())
}

/// Shared memory is a property, so that themes set it apart from locals.
fn type_index(kind: SymbolKind) -> u32 {
    let name = match kind {
        SymbolKind::Shared | SymbolKind::Field => "property",
        SymbolKind::Object => "class",
        SymbolKind::Operation => "method",
        SymbolKind::Function => "function",
        SymbolKind::Thread => "namespace",
        SymbolKind::Parameter => "parameter",
        _ => "variable",
    };
    TYPES.iter().position(|known| *known == name).unwrap_or_default() as u32
}

fn modifier_bits(token: &ide::SemanticToken) -> u32 {
    let in_legend_order: [bool; MODIFIERS.len()] = [
        token.is_declaration,
        token.is_write,
        token.is_built_in,
        token.kind == SymbolKind::Constant,
        token.kind == SymbolKind::Shared,
    ];
    (0..).zip(in_legend_order).map(|(bit, is_set)| u32::from(is_set) << bit).sum()
}
