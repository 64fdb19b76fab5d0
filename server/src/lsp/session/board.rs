//! The diagnostics that stand in each file, and what the client has been told of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use tower_lsp_server::ls_types::{Diagnostic, Uri};

use super::check;
use super::documents::Documents;
use super::home::Home;
use super::outlet::Outlet;
use super::project::Project;
use crate::lsp::to_proto::ToProto;
use crate::lsp::uri;

pub(super) type ByFile = BTreeMap<PathBuf, Vec<Diagnostic>>;

#[derive(Default)]
pub(super) struct Board {
    by_project: BTreeMap<Home, ByFile>,
    shown: HashMap<PathBuf, Shown>,
    /// The files whose diagnostics or version may differ from what is shown.
    pending: BTreeSet<PathBuf>,
}

#[derive(PartialEq)]
struct Shown {
    uri: Uri,
    /// `None` for a closed file.
    version: Option<i32>,
    diagnostics: Vec<Diagnostic>,
}

/// What `project`'s finished checks found, outside the excluded files.
pub(super) fn diagnostics_of(project: &Project, to_proto: &ToProto) -> ByFile {
    let is_wanted = |file| !project.config().exclude.matches(to_proto.files[file].path(), false);
    let mut by_file = ByFile::new();
    let findings = check::findings(&project.checks(), is_wanted);
    for same_file in findings.chunk_by(|a, b| a.diagnostic.span.file == b.diagnostic.span.file) {
        if let Some(uri) = to_proto.uri(same_file[0].diagnostic.span.file) {
            let diagnostics =
                same_file.iter().map(|finding| to_proto.diagnostic(&finding.diagnostic));
            by_file.insert(uri::to_path(&uri), diagnostics.collect());
        }
    }
    by_file
}

impl Board {
    pub(super) fn post(&mut self, home: &Home, diagnostics: ByFile) {
        self.pending.extend(diagnostics.keys().cloned());
        self.pending.extend(self.by_project.remove(home).into_iter().flat_map(ByFile::into_keys));
        if !diagnostics.is_empty() {
            self.by_project.insert(home.clone(), diagnostics);
        }
    }

    /// Notes that `path` was opened, edited or closed.
    pub(super) fn touch(&mut self, path: &Path) {
        self.pending.insert(path.to_owned());
    }

    pub(super) fn diagnostics(&self, path: &Path) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> = Vec::new();
        for list in self.by_project.values().filter_map(|by_file| by_file.get(path)) {
            let is_new = |new: &&Diagnostic| {
                !all.iter().any(|it| (it.range, &it.code) == (new.range, &new.code))
            };
            let new: Vec<_> = list.iter().filter(is_new).cloned().collect();
            all.extend(new);
        }
        all
    }

    /// Tells the client what has changed, in each file that `is_settled` accepts.
    pub(super) fn flush(
        &mut self,
        documents: &Documents,
        client_pulls: bool,
        outlet: &Outlet,
        is_settled: impl Fn(&Path) -> bool,
    ) {
        let settled: Vec<_> = self.pending.extract_if(.., |path| is_settled(path)).collect();
        for path in settled {
            let before = self.shown.remove(&path);
            let uri = documents.get(&path).map(|document| document.uri.clone());
            let uri = uri
                .or_else(|| Some(before.as_ref()?.uri.clone()))
                .or_else(|| uri::from_path(&path));
            let Some(uri) = uri else { continue };
            let now = Shown {
                uri,
                version: documents.version(&path),
                diagnostics: self.diagnostics(&path),
            };
            if before.as_ref() != Some(&now) {
                announce(before, &now, client_pulls, outlet);
            }
            if now.version.is_some() || !now.diagnostics.is_empty() {
                self.shown.insert(path, now);
            }
        }
    }
}

/// A client that pulls does so only for open files, and by itself only after an edit to them.
fn announce(before: Option<Shown>, now: &Shown, client_pulls: bool, outlet: &Outlet) {
    let is_pushed = |shown: &Shown| !client_pulls || shown.version.is_none();
    let had_pushed = before.as_ref().is_some_and(|it| is_pushed(it) && !it.diagnostics.is_empty());
    if !is_pushed(now) {
        if had_pushed {
            outlet.push(now.uri.clone(), Vec::new(), now.version);
        }
    } else if had_pushed || now.version.is_some() || !now.diagnostics.is_empty() {
        outlet.push(now.uri.clone(), now.diagnostics.clone(), now.version);
    }
    if now.version.is_some() && before.is_some_and(|before| before.version == now.version) {
        outlet.diagnostics.refresh();
        outlet.lenses.refresh();
    }
}
