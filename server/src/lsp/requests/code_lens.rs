//! `textDocument/codeLens`: the searches, above the first thread and above each warning.

use orf_analysis::ide::{self, LensAction};
use tower_lsp_server::ls_types::{CodeLens, Range};

use crate::lsp::commands::Command;
use crate::lsp::session::Snapshot;

pub(in crate::lsp) fn answer(snapshot: &Snapshot, (): &()) -> Option<Vec<CodeLens>> {
    let file = snapshot.model_file()?;
    let uri = snapshot.to_proto.uri(file)?;
    let lens = |command: Command, range: Range| CodeLens {
        range: Range::new(range.start, range.start),
        command: Some(command.at(&uri, range.start)),
        data: None,
    };
    let search = |found: ide::CodeLens| {
        let command =
            if found.action == LensAction::Verify { Command::Verify } else { Command::Explore };
        lens(command, snapshot.range(found.range))
    };
    let mut lenses: Vec<_> = snapshot.analysis.code_lenses(file).into_iter().map(search).collect();
    let mut warnings: Vec<_> =
        snapshot.warnings().iter().map(|it| snapshot.to_proto.range(it.diagnostic.span)).collect();
    warnings.dedup_by_key(|range| range.start.line);
    lenses.extend(warnings.into_iter().map(|range| lens(Command::Counterexample, range)));
    Some(lenses)
}
