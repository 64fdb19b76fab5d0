//! What the client can do, read once from its capabilities.

use serde_json::{Value, json};
use tower_lsp_server::ls_types::ClientCapabilities;

use super::position::Encoding;

#[derive(Debug)]
pub(super) struct Profile {
    pub(super) encoding: Encoding,
    capabilities: Value,
}

impl Profile {
    pub(super) fn new(capabilities: &ClientCapabilities) -> Profile {
        let mut profile = Profile { encoding: Encoding::Utf16, capabilities: json!(capabilities) };
        // The client lists encodings in the order that it prefers them.
        let preferred = profile.names("/general/positionEncodings").find_map(Encoding::named);
        profile.encoding = preferred.unwrap_or(Encoding::Utf16);
        profile
    }

    /// Whether the capability at this JSON pointer is `true`.
    pub(super) fn can(&self, pointer: &str) -> bool {
        self.capabilities.pointer(pointer) == Some(&Value::Bool(true))
    }

    /// The list at this JSON pointer.
    pub(super) fn list(&self, pointer: &str) -> &[Value] {
        self.capabilities.pointer(pointer).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    /// Whether the first of the markup kinds at this JSON pointer is Markdown.
    pub(super) fn prefers_markdown(&self, pointer: &str) -> bool {
        self.names(pointer).next() == Some("markdown")
    }

    /// A client that cannot be asked to pull again would miss verdicts and changes to imports, so
    /// its diagnostics are pushed.
    pub(super) fn pulls_diagnostics(&self) -> bool {
        self.capabilities.pointer("/textDocument/diagnostic").is_some()
            && self.can("/workspace/diagnostics/refreshSupport")
    }

    pub(super) fn watches_files(&self) -> bool {
        self.can("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    pub(super) fn draws_reports(&self) -> bool {
        self.can("/experimental/orfReports")
    }

    fn names(&self, pointer: &str) -> impl Iterator<Item = &str> {
        self.list(pointer).iter().filter_map(Value::as_str)
    }
}
