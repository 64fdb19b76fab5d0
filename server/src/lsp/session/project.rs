//! Files that are read together under one set of settings. Each project has its own workspace, so
//! typing in one never cancels work in another.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orf_analysis::{Analysis, Language, SourceFile, Unit, Workspace};

use super::check::Check;
use super::documents::Documents;
use super::home::{Family, Home};
use super::scan::{Listing, Stamp};
use crate::config::Config;
use crate::files;

/// A model and all that it imports, or tries to.
type Inputs = BTreeMap<PathBuf, Option<Arc<SourceFile>>>;

pub(super) struct Project {
    home: Home,
    config: Arc<Config>,
    workspace: Workspace,
    /// Each path in use, as it was on disk when last read. `None` if it was absent or open.
    followed: HashMap<PathBuf, Option<Stamp>>,
    /// To be read again, from the buffer or the disk.
    stale: HashSet<PathBuf>,
    /// For the units of the open documents.
    checks: BTreeMap<Unit, (Inputs, Arc<Check>)>,
    /// Whether `sync` has anything to do.
    dirty: bool,
    /// Set when a check is added or dropped; the session clears it when it has published.
    pub(super) unpublished: bool,
    /// Set when a document's hints may change without an edit to it; the session clears it.
    pub(super) views_outdated: bool,
    /// Files that could not be read, for the session to tell.
    pub(super) unreadable: Vec<String>,
}

impl Project {
    pub(super) fn new(home: Home, config: Config) -> Project {
        let mut workspace = Workspace::default();
        workspace.set_settings(config.settings.clone());
        Project {
            home,
            config: Arc::new(config),
            workspace,
            followed: HashMap::new(),
            stale: HashSet::new(),
            checks: BTreeMap::new(),
            dirty: true,
            unpublished: true,
            views_outdated: false,
            unreadable: Vec::new(),
        }
    }

    pub(super) fn analysis(&self) -> &Analysis {
        self.workspace.analysis()
    }

    pub(super) fn config(&self) -> &Arc<Config> {
        &self.config
    }

    pub(super) fn checks(&self) -> Vec<Arc<Check>> {
        self.checks.values().map(|(_, check)| check.clone()).collect()
    }

    pub(super) fn configure(&mut self, config: Config) {
        if config.settings != self.config.settings {
            self.workspace.set_settings(config.settings.clone());
            self.checks.clear();
            self.views_outdated = true;
        }
        self.config = Arc::new(config);
        (self.dirty, self.unpublished) = (true, true);
    }

    /// Notes that the buffer or file at `path` was opened, changed or closed.
    pub(super) fn touch(&mut self, path: &Path, documents: &Documents) {
        let is_ours = documents.get(path).is_some_and(|document| document.home == self.home);
        if is_ours || self.followed.contains_key(path) {
            self.stale.insert(path.to_owned());
            (self.dirty, self.unpublished) = (true, true);
        }
    }

    /// Notes that everything under `folder` was moved or deleted.
    pub(super) fn touch_folder(&mut self, folder: &Path) {
        self.stale.extend(self.followed.keys().filter(|path| path.starts_with(folder)).cloned());
        self.dirty = true;
    }

    /// Makes the next `sync` look at each import on disk.
    pub(super) fn look_at_imports(&mut self) {
        self.dirty = true;
    }

    /// Takes up the files of `listing`, and lets go of those that nothing needs.
    pub(super) fn take_listing(&mut self, listing: &Listing, documents: &Documents) {
        for (path, stamp) in &listing.files {
            if self.followed.get(path) != Some(&Some(*stamp)) {
                self.load(path, documents);
            }
        }
        let is_needed = |path: &Path| {
            listing.files.contains_key(path)
                || documents.get(path).is_some_and(|document| document.home == self.home)
                || self.checks.values().any(|(inputs, _)| inputs.contains_key(path))
        };
        let needless: Vec<_> =
            self.followed.keys().filter(|path| !is_needed(path)).cloned().collect();
        for path in needless {
            self.followed.remove(&path);
            self.stale.remove(&path);
            self.put(&path, None);
        }
    }

    /// Brings the workspace and the checks up to date.
    pub(super) fn sync(&mut self, documents: &Documents) {
        if !self.dirty {
            return;
        }
        // Taken first: if reading a file panics, the session must not try it again for ever.
        self.dirty = false;
        for path in std::mem::take(&mut self.stale) {
            self.load(&path, documents);
        }
        let mut old = std::mem::take(&mut self.checks);
        for path in documents.at(&self.home.clone()) {
            let Some((unit, inputs)) = self.load_unit(path, documents) else { continue };
            let check = match old.remove(&unit) {
                _ if self.checks.contains_key(&unit) => continue,
                Some((before, check)) if before == inputs => check,
                outdated => {
                    let own_text = |(before, _): (Inputs, _)| before.get(path) == inputs.get(path);
                    self.views_outdated |= outdated.is_some_and(own_text);
                    self.unpublished = true;
                    Check::new(unit)
                }
            };
            self.checks.insert(unit, (inputs, check));
        }
        self.unpublished |= !old.is_empty();
        self.dirty = false;
    }

    /// Loads the open models of other projects, since they may import ours.
    pub(super) fn load_open_models(&mut self, documents: &Documents) {
        if self.home.family == Family::Orf {
            self.sync(documents);
            for document in documents.iter().filter(|it| it.home.family == Family::Orf) {
                self.load_unit(document.source.path(), documents);
            }
        }
    }

    /// The checks that bear on `path`, its own unit's first. It need not be open.
    pub(super) fn checks_for(
        &mut self,
        path: &Path,
        documents: &Documents,
    ) -> Option<Vec<Arc<Check>>> {
        self.sync(documents);
        let (unit, _) = self.load_unit(path, documents)?;
        self.sync(documents);
        let own =
            self.checks.get(&unit).map_or_else(|| Check::new(unit), |(_, check)| check.clone());
        let importers = self
            .checks
            .values()
            .filter(|(inputs, it)| it.unit != unit && inputs.contains_key(path));
        Some([own].into_iter().chain(importers.map(|(_, check)| check.clone())).collect())
    }

    fn load_unit(&mut self, path: &Path, documents: &Documents) -> Option<(Unit, Inputs)> {
        self.load_if_changed(path, documents);
        let unit = self.analysis().unit_of(self.analysis().file_id(path)?);
        let mut inputs = Inputs::new();
        let mut pending = Vec::from_iter(matches!(unit, Unit::Model(_)).then(|| path.to_owned()));
        while let Some(path) = pending.pop() {
            if !inputs.contains_key(&path) {
                self.load_if_changed(&path, documents);
                let file = self.analysis().file_id(&path);
                pending.extend(file.into_iter().flat_map(|file| self.analysis().imports(file)));
                inputs.insert(path.clone(), self.source(&path).cloned());
            }
        }
        Some((unit, inputs))
    }

    fn load_if_changed(&mut self, path: &Path, documents: &Documents) {
        let is_current = match (self.followed.get(path), documents.get(path)) {
            (None, _) => self.source(path).is_some_and(|source| source.is_built_in()),
            (Some(_), Some(_)) => true,
            (Some(stamp), None) => *stamp == Stamp::of(path),
        };
        if !is_current {
            self.load(path, documents);
        }
    }

    fn load(&mut self, path: &Path, documents: &Documents) {
        let (stamp, source) = match documents.get(path) {
            Some(open) => (None, (!open.is_too_large()).then(|| open.source.clone())),
            None => {
                let stamp = Stamp::of(path);
                (stamp, stamp.and_then(|_| self.read(path)))
            }
        };
        self.followed.insert(path.to_owned(), stamp);
        self.put(path, source);
    }

    fn read(&mut self, path: &Path) -> Option<Arc<SourceFile>> {
        let read = match self.home.family {
            Family::Orf => files::read_as(path, Language::Orf),
            Family::C | Family::Rust => files::read_source(path),
        };
        read.map_err(|error| self.unreadable.push(error.to_string())).ok()
    }

    fn put(&mut self, path: &Path, source: Option<Arc<SourceFile>>) {
        if self.source(path) == source.as_ref() {
            return;
        }
        match source {
            Some(source) => drop(self.workspace.set_file(source)),
            None => self.workspace.remove_file(path),
        }
        self.dirty = true;
        // Source code is one program, so its check has no list of inputs.
        if self.home.family != Family::Orf {
            self.checks.clear();
        }
    }

    fn source(&self, path: &Path) -> Option<&Arc<SourceFile>> {
        self.analysis().files().get(self.analysis().file_id(path)?)
    }
}
