//! From the protocol's types to the library's.

use std::ops::Range;

use orf_analysis::{Language, SourceFile};
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, TextDocumentItem};

use super::position::Encoding;
use super::uri;

/// `None` if the document is in no language of ours. Its extension comes before the client's
/// opinion, so that a file reads the same open, closed and on the command line.
pub(super) fn source(document: TextDocumentItem) -> Option<SourceFile> {
    let path = uri::to_path(&document.uri);
    let language = Language::of_path(&path).or(match document.language_id.as_str() {
        "orf" => Some(Language::Orf),
        "c" => Some(Language::C),
        "cpp" => Some(Language::Cpp),
        "rust" => Some(Language::Rust),
        _ => None,
    })?;
    Some(SourceFile::new(path, language, document.text))
}

pub(super) fn changed(
    source: &SourceFile,
    change: TextDocumentContentChangeEvent,
    encoding: Encoding,
) -> SourceFile {
    let text = match change.range {
        Some(range) => {
            let Range { start, end } = Range::<usize>::from(encoding.text_range(source, range));
            [&source.text()[..start], &change.text, &source.text()[end..]].concat()
        }
        None => change.text,
    };
    SourceFile::new(source.path().to_owned(), source.language(), text)
}
