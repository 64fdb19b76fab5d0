//! `textDocument/codeLens`: the searches, above the first thread and above each warning.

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
    let mut lenses = Vec::new();
    if let Some(start) = snapshot.analysis.first_thread(file) {
        lenses
            .extend([Command::Explore, Command::Verify].map(|it| lens(it, snapshot.range(start))));
    }
    let mut warnings: Vec<_> =
        snapshot.warnings().iter().map(|it| snapshot.to_proto.range(it.diagnostic.span)).collect();
    warnings.dedup_by_key(|range| range.start.line);
    lenses.extend(warnings.into_iter().map(|range| lens(Command::Counterexample, range)));
    Some(lenses)
}
