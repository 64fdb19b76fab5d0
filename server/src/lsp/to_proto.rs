//! From the library's types to the protocol's.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use orf_analysis::ide::{self, Code, Severity};
use orf_analysis::{self as orf, FileId, Files, Span};
use tower_lsp_server::ls_types::*;

use super::profile::Profile;
use super::session::Documents;
use super::{cache, uri};

/// Converts places in `files`. It does not hold up edits.
#[derive(Clone)]
pub(super) struct ToProto {
    pub(super) files: Files,
    pub(super) documents: Documents,
    pub(super) profile: Arc<Profile>,
}

impl ToProto {
    /// `None` for a file of `std/` that cannot be copied to the cache.
    pub(super) fn uri(&self, file: FileId) -> Option<Uri> {
        let source = &self.files[file];
        match self.documents.get(source.path()) {
            Some(document) => Some(document.uri.clone()),
            None if source.is_built_in() => uri::from_path(&cache::std_file(source).ok()?),
            None => uri::from_path(source.path()),
        }
    }

    /// `None` unless the file is open.
    pub(super) fn version(&self, file: FileId) -> Option<i32> {
        self.documents.version(self.files[file].path())
    }

    pub(super) fn range(&self, span: Span) -> Range {
        self.profile.encoding.range(&self.files[span.file], span.range)
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?, self.range(span)))
    }

    pub(super) fn text_edit(&self, edit: &orf::TextEdit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.new_text.clone())
    }

    /// `None` if there is nothing to change, or if `std/` would have to.
    pub(super) fn workspace_edit(&self, edits: &[orf::TextEdit]) -> Option<WorkspaceEdit> {
        let mut by_file = BTreeMap::<FileId, Vec<TextEdit>>::new();
        for edit in edits {
            by_file.entry(edit.span.file).or_default().push(self.text_edit(edit));
        }
        if by_file.is_empty() || by_file.keys().any(|&file| self.files[file].is_built_in()) {
            return None;
        }
        if !self.profile.can("/workspace/workspaceEdit/documentChanges") {
            let changes = by_file.into_iter().map(|(file, edits)| Some((self.uri(file)?, edits)));
            return Some(WorkspaceEdit::new(changes.collect::<Option<HashMap<_, _>>>()?));
        }
        let changes = by_file.into_iter().map(|(file, edits)| self.document_edit(file, edits));
        let document_changes = Some(DocumentChanges::Edits(changes.collect::<Option<_>>()?));
        Some(WorkspaceEdit { document_changes, ..WorkspaceEdit::default() })
    }

    pub(super) fn diagnostic(&self, diagnostic: &ide::Diagnostic) -> Diagnostic {
        let related = diagnostic.related.iter().filter_map(|related| {
            let location = self.location(related.span)?;
            Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
        });
        let is_needless = matches!(diagnostic.code, Code::RedundantBarrier | Code::UnusedAllow);
        let can_fade = || {
            self.profile
                .list("/textDocument/publishDiagnostics/tagSupport/valueSet")
                .contains(&1.into())
        };
        Diagnostic {
            range: self.range(diagnostic.span),
            severity: Some(severity(diagnostic.severity)),
            code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("orf".to_owned()),
            message: diagnostic.message.clone(),
            related_information: Some(related.collect::<Vec<_>>()).filter(|all| !all.is_empty()),
            tags: (is_needless && can_fade()).then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Diagnostic::default()
        }
    }

    fn document_edit(&self, file: FileId, edits: Vec<TextEdit>) -> Option<TextDocumentEdit> {
        let (uri, version) = (self.uri(file)?, self.version(file));
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        Some(TextDocumentEdit {
            text_document,
            edits: edits.into_iter().map(OneOf::Left).collect(),
        })
    }
}

fn severity(severity: Severity) -> DiagnosticSeverity {
    match severity {
        Severity::Hint => DiagnosticSeverity::HINT,
        Severity::Information => DiagnosticSeverity::INFORMATION,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Error => DiagnosticSeverity::ERROR,
    }
}

pub(super) fn unless_empty(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}
