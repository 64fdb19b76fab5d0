//! The buffers that the client has open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orf_analysis::SourceFile;
use tower_lsp_server::ls_types::Uri;

use super::home::Home;
use crate::files::MAX_FILE_MEGABYTES;

#[derive(Clone)]
pub(in crate::lsp) struct Document {
    /// As the client spells it.
    pub(in crate::lsp) uri: Uri,
    pub(super) version: i32,
    pub(super) source: Arc<SourceFile>,
    pub(super) home: Home,
}

impl Document {
    /// A buffer has the same limit as a file.
    pub(super) fn is_too_large(&self) -> bool {
        self.source.text().len() as u64 > MAX_FILE_MEGABYTES << 20
    }
}

/// Cheap to clone: snapshots share it until the next change.
#[derive(Clone, Default)]
pub(in crate::lsp) struct Documents(Arc<BTreeMap<PathBuf, Document>>);

impl Documents {
    pub(in crate::lsp) fn get(&self, path: &Path) -> Option<&Document> {
        self.0.get(path)
    }

    pub(in crate::lsp) fn version(&self, path: &Path) -> Option<i32> {
        self.get(path).map(|document| document.version)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Document> {
        self.0.values()
    }

    /// The paths of the documents that belong to `home`.
    pub(super) fn at<'a>(&'a self, home: &'a Home) -> impl Iterator<Item = &'a Path> {
        self.iter().filter(move |it| it.home == *home).map(|it| it.source.path())
    }

    pub(super) fn insert(&mut self, document: Document) {
        Arc::make_mut(&mut self.0).insert(document.source.path().to_owned(), document);
    }

    pub(super) fn remove(&mut self, path: &Path) {
        Arc::make_mut(&mut self.0).remove(path);
    }
}
