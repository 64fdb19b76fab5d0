//! What a request sees: one file and its project at one moment.

use std::path::PathBuf;
use std::sync::Arc;

use orf_analysis::ide::Code;
use orf_analysis::{Analysis, FileId, Language, SourceFile, Span, TextRange, TextSize};
use tower_lsp_server::ls_types::{Position, Range};

use super::check::{self, Check, Finding};
use crate::config::Config;
use crate::lsp::profile::Profile;
use crate::lsp::to_proto::ToProto;

/// An edit to the project cancels `analysis`, and waits until the snapshot is dropped.
pub(in crate::lsp) struct Snapshot {
    pub(in crate::lsp) analysis: Analysis,
    pub(in crate::lsp) file: FileId,
    pub(in crate::lsp) to_proto: ToProto,
    pub(in crate::lsp) config: Arc<Config>,
    /// What reports write paths relative to.
    pub(in crate::lsp) folder: PathBuf,
    pub(super) checks: Vec<Arc<Check>>,
}

impl Snapshot {
    pub(in crate::lsp) fn source(&self) -> &SourceFile {
        &self.analysis.files()[self.file]
    }

    pub(in crate::lsp) fn profile(&self) -> &Profile {
        &self.to_proto.profile
    }

    /// `None` in C, C++ and Rust, whose own servers do all but what concerns races.
    pub(in crate::lsp) fn model_file(&self) -> Option<FileId> {
        (self.source().language() == Language::Orf).then_some(self.file)
    }

    pub(in crate::lsp) fn offset(&self, position: Position) -> TextSize {
        self.profile().encoding.offset(self.source(), position)
    }

    pub(in crate::lsp) fn text_range(&self, range: Range) -> TextRange {
        self.profile().encoding.text_range(self.source(), range)
    }

    pub(in crate::lsp) fn range(&self, range: TextRange) -> Range {
        self.to_proto.range(Span { file: self.file, range })
    }

    /// What is shown in the file, whichever open file causes it.
    pub(in crate::lsp) fn findings(&self) -> Vec<Finding> {
        if self.config.exclude.matches(self.source().path(), false) {
            return Vec::new();
        }
        self.checks.iter().for_each(|check| check.run(&self.analysis));
        check::findings(&self.checks, |file| file == self.file)
    }

    /// The `o-race` findings.
    pub(in crate::lsp) fn warnings(&self) -> Vec<Finding> {
        let mut findings = self.findings();
        findings.retain(|finding| finding.diagnostic.code == Code::ORace);
        findings
    }
}
