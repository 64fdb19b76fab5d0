//! What the session does about each thing that happens. It only takes note; `schedule` acts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use orf_analysis::Language;
use tower_lsp_server::ls_types::{
    DidChangeTextDocumentParams, FileChangeType, FileEvent, TextDocumentItem,
};

use super::Session;
use super::documents::Document;
use crate::config;
use crate::files::Cause;
use crate::lsp::settings::{EditorSettings, Section};
use crate::lsp::{from_proto, uri};

impl Session {
    pub(in crate::lsp) fn open(&mut self, item: TextDocumentItem) {
        let (uri, version) = (item.uri.clone(), item.version);
        let Some(source) = from_proto::source(item).map(Arc::new) else { return };
        let home = self.homes.find(source.path(), source.language());
        self.focus = Some(source.path().to_owned());
        self.admit(Document { uri, version, source, home });
    }

    pub(in crate::lsp) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = uri::to_path(&params.text_document.uri);
        let Some(mut document) = self.documents.get(&path).cloned() else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            document.source =
                from_proto::changed(&document.source, change, self.profile.encoding).into();
        }
        self.documents.insert(document);
        self.touch(&path);
        self.focus = Some(path);
    }

    pub(in crate::lsp) fn close(&mut self, path: &Path) {
        let Some(home) = self.documents.get(path).map(|document| document.home.clone()) else {
            return;
        };
        self.documents.remove(path);
        self.touch(path);
        // The file may be one that only its being open had brought in.
        if let Some(scheduled) = self.projects.get_mut(&home) {
            scheduled.pace.rescan();
        }
    }

    pub(in crate::lsp) fn files_changed(&mut self, events: &[FileEvent]) {
        for event in events {
            let path = uri::to_path(&event.uri);
            let is_known_kind = Language::of_path(&path).is_some();
            for (home, scheduled) in &mut self.projects {
                if is_known_kind {
                    scheduled.project.touch(&path, &self.documents);
                } else {
                    scheduled.project.touch_folder(&path);
                }
                let may_change_listing = event.typ != FileChangeType::CHANGED || !is_known_kind;
                if may_change_listing && path.starts_with(home.folder()) {
                    scheduled.pace.rescan();
                }
            }
        }
        self.find_homes();
    }

    pub(in crate::lsp) fn folders_changed(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.homes.folders.retain(|folder| !removed.contains(folder));
        self.homes.folders.extend(added);
        self.find_homes();
    }

    /// `section` stands over the initialization options.
    pub(in crate::lsp) fn configure(&mut self, section: Section) {
        let mut merged = self.initial_settings.clone();
        merged.extend(section);
        let (settings, mistakes) = EditorSettings::parse(&merged);
        mistakes.into_iter().for_each(|mistake| self.outlet.warn_once(mistake));
        if std::mem::replace(&mut self.settings, settings) != self.settings {
            self.apply_configs();
        }
    }

    pub(in crate::lsp) fn verdicts_changed(&mut self) {
        self.projects.values_mut().for_each(|scheduled| scheduled.project.unpublished = true);
    }

    /// Finds what no client reports: it may not watch files, and none watches outside its folders.
    pub(in crate::lsp) fn look_at_disk(&mut self) {
        self.find_homes();
        self.projects.values_mut().for_each(|scheduled| scheduled.project.look_at_imports());
    }

    /// Follows each `orf.toml` that was read again, and shows the model in force.
    pub(super) fn follow_configs(&mut self) {
        for mistake in std::mem::take(&mut self.homes.mistakes) {
            self.outlet.warn(&mistake);
        }
        if std::mem::take(&mut self.homes.reread) {
            self.apply_configs();
            self.projects.values_mut().for_each(|scheduled| scheduled.pace.rescan());
        }
        if !self.profile.draws_reports() {
            return;
        }
        let focused = self.focus.as_deref().and_then(|path| self.documents.get(path));
        let home = focused.or(self.documents.iter().next()).map(|document| document.home.clone());
        let home = home.unwrap_or_else(|| {
            let folder = self.homes.folders.first().cloned().unwrap_or_default();
            self.homes.find(&folder.join(config::FILE_NAME), Language::Orf)
        });
        self.outlet.show_status(self.config_at(&home).settings.model);
    }

    fn apply_configs(&mut self) {
        let configs: Vec<_> = self.projects.keys().map(|home| self.config_at(home)).collect();
        for (scheduled, config) in self.projects.values_mut().zip(configs) {
            scheduled.project.configure(config);
        }
    }

    /// Moves each document whose folder or `orf.toml` has come or gone.
    fn find_homes(&mut self) {
        for document in self.documents.clone().iter() {
            let home = self.homes.find(document.source.path(), document.source.language());
            if home != document.home {
                self.close(document.source.path());
                self.admit(Document { home, ..document.clone() });
            }
        }
    }

    fn admit(&mut self, document: Document) {
        let path = document.source.path().to_owned();
        self.ensure_project(&document.home);
        let is_first = self.documents.at(&document.home).next().is_none();
        if let Some(scheduled) = self.projects.get_mut(&document.home) {
            scheduled.pace.rescan();
            // A project with nothing open was not kept fresh.
            if is_first {
                scheduled.pace.distrust();
            }
        }
        self.documents.insert(document);
        self.touch(&path);
    }

    fn touch(&mut self, path: &Path) {
        if self.documents.get(path).is_some_and(Document::is_too_large) {
            self.outlet.warn_once(format!(
                "{} is not checked: {}",
                path.display(),
                Cause::TooLarge
            ));
        }
        self.board.touch(path);
        for scheduled in self.projects.values_mut() {
            scheduled.project.touch(path, &self.documents);
        }
    }
}
