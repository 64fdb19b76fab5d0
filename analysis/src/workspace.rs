//! The library's entry: files go into a [`Workspace`], answers come out of an [`Analysis`].

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::db::{Database, File, Project};
use crate::front;
use crate::ir::Program;
use crate::settings::Settings;
use crate::text::{FileId, Files, Language, SourceFile};

/// The files under analysis. A change waits until every [`Analysis`] is dropped, and cancels them.
pub struct Workspace {
    current: Analysis,
    /// Outlives removal, so that a path keeps its id and salsa's input is used again.
    inputs: FxHashMap<PathBuf, File>,
}

/// A read-only view of a workspace.
#[derive(Clone)]
pub struct Analysis {
    pub(crate) db: Database,
    pub(crate) files: Files,
    pub(crate) settings: Arc<Settings>,
}

/// Files that are analysed as one program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unit {
    /// A `.orf` file with what it imports.
    Model(FileId),
    /// All the C and C++ files.
    C,
    /// All the Rust files.
    Rust,
}

/// A program free of errors, ready to search. It does not hold up edits.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) program: Arc<Program>,
    pub(crate) files: Files,
}

impl Model {
    /// Without threads a file is a library, and there is nothing to run.
    pub fn has_threads(&self) -> bool {
        !self.program.threads.is_empty()
    }

    /// The texts that the spans of this model's traces point into.
    pub fn files(&self) -> &Files {
        &self.files
    }
}

impl Default for Workspace {
    fn default() -> Workspace {
        let db = Database::default();
        Project::new(&db, BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let current = Analysis { db, files: Files::default(), settings: Arc::default() };
        let mut workspace = Workspace { current, inputs: FxHashMap::default() };
        for (path, text) in front::orf::STD {
            workspace.set_file(Arc::new(SourceFile::built_in(path, text)));
        }
        workspace
    }
}

impl Workspace {
    /// Adds a file or replaces its text. Paths are compared as given, so normalize them first.
    pub fn set_file(&mut self, source: Arc<SourceFile>) -> FileId {
        let db = &mut self.current.db;
        let file = match self.inputs.get(source.path()) {
            Some(&file) => {
                if *file.source(db) != source {
                    file.set_source(db).to(source.clone());
                }
                if file.language(db) != source.language() {
                    file.set_language(db).to(source.language());
                }
                file
            }
            None => {
                let id = FileId(self.inputs.len() as u32);
                let path = source.path().to_owned();
                let file = File::new(db, id, path.clone(), source.language(), source.clone());
                self.inputs.insert(path, file);
                file
            }
        };
        let id = file.id(db);
        if self.current.files.get(id).is_none() {
            self.change_listing(|listing| listing.insert(source.path().to_owned(), file));
        }
        self.current.files.set(id, Some(source));
        id
    }

    pub fn remove_file(&mut self, path: &Path) {
        if let Some(id) = self.current.file_id(path) {
            self.change_listing(|listing| listing.remove(path));
            self.current.files.set(id, None);
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        let db = &mut self.current.db;
        let project = Project::get(db);
        if *project.defines(db) != settings.defines {
            project.set_defines(db).to(settings.defines.clone());
        }
        if *project.roles(db) != settings.functions {
            project.set_roles(db).to(settings.functions.clone());
        }
        self.current.settings = Arc::new(settings);
    }

    /// The present state. Clone it to use it on another thread.
    pub fn analysis(&self) -> &Analysis {
        &self.current
    }

    fn change_listing(
        &mut self,
        change: impl FnOnce(&mut BTreeMap<PathBuf, File>) -> Option<File>,
    ) {
        let db = &mut self.current.db;
        let project = Project::get(db);
        // Taken out and put back: a copy for each file would make loading quadratic.
        let mut listing = project.set_files(db).to(BTreeMap::new());
        change(&mut listing);
        project.set_files(db).to(listing);
    }
}

impl Analysis {
    pub fn files(&self) -> &Files {
        &self.files
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn file_id(&self, path: &Path) -> Option<FileId> {
        Project::get(&self.db).files(&self.db).get(path).map(|file| file.id(&self.db))
    }

    pub fn unit_of(&self, file: FileId) -> Unit {
        match self.files[file].language() {
            Language::Orf => Unit::Model(file),
            Language::C | Language::Cpp => Unit::C,
            Language::Rust => Unit::Rust,
        }
    }

    /// Runs `query`, and gives `None` if a change to the workspace cut it short.
    pub fn unless_cancelled<T>(&self, query: impl FnOnce(&Analysis) -> T) -> Option<T> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| query(self))).ok()
    }

    pub(crate) fn input(&self, file: FileId) -> File {
        Project::get(&self.db).files(&self.db)[self.files[file].path()]
    }
}
