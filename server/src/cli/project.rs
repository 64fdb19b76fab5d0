//! One workspace: the files asked about, and those that it takes to understand them.

use std::collections::{BTreeSet, HashSet};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orf_analysis::ide::{Diagnostic, SymbolKind};
use orf_analysis::{FileId, Language, SourceFile, Unit, Workspace};
use rayon::prelude::*;

use super::problems::Problems;
use crate::config::Config;
use crate::files::{self, FileError};

/// The files that share one `orf.toml`, or have none.
pub(super) struct Project {
    pub(super) config: Config,
    /// Freeing it would only delay the exit.
    pub(super) workspace: ManuallyDrop<Workspace>,
    /// The files that the user asked about. The workspace also holds those that they need.
    pub(super) asked: BTreeSet<FileId>,
}

impl Project {
    pub(super) fn load(
        config: Config,
        paths: BTreeSet<PathBuf>,
        problems: &mut Problems,
    ) -> Project {
        let mut workspace = ManuallyDrop::new(Workspace::default());
        workspace.set_settings(config.settings.clone());
        let mut project = Project { config, workspace, asked: BTreeSet::new() };
        for file in project.add(paths.into_iter().collect()) {
            match file {
                Ok(file) => drop(project.asked.insert(file)),
                Err(error) => problems.report(&error),
            }
        }
        project
    }

    fn add(&mut self, paths: Vec<PathBuf>) -> Vec<Result<FileId, FileError>> {
        let sources: Vec<_> = paths.par_iter().map(|path| files::read_source(path)).collect();
        sources.into_iter().map(|source| Ok(self.workspace.set_file(source?))).collect()
    }

    /// Loads what the files asked about need: a model's imports, and the code around source files.
    pub(super) fn load_context(&mut self, problems: &mut Problems) {
        let texts = self.workspace.analysis().files().clone();
        let (models, mut fresh): (Vec<FileId>, Vec<FileId>) =
            self.asked.iter().partition(|&&file| texts[file].language() == Language::Orf);
        for model in models {
            let errors = files::load_imports(&mut self.workspace, model);
            errors.iter().for_each(|error| problems.report(error));
        }
        let mut wanted = self.surrounding_files(&fresh);
        let mut tried = HashSet::new();
        while !fresh.is_empty() {
            let analysis = self.workspace.analysis();
            let texts = analysis.files();
            wanted.extend(files::neighbours(fresh.iter().map(|&file| &texts[file])));
            wanted.retain(|path| analysis.file_id(path).is_none() && tried.insert(path.clone()));
            wanted.retain(|path| !self.config.exclude.matches(path, false));
            // Nobody asked about these, so one that cannot be read is no failure.
            fresh = self.add(std::mem::take(&mut wanted)).into_iter().flatten().collect();
        }
    }

    /// The files of the same language under `orf.toml`, or without one, in the same crate.
    fn surrounding_files(&self, sources: &[FileId]) -> Vec<PathBuf> {
        let texts = self.workspace.analysis().files();
        let configured = self.config.path.as_deref().and_then(Path::parent);
        let is_rust = |path: &Path| Language::of_path(path) == Some(Language::Rust);
        let roots: BTreeSet<(&Path, bool)> = (sources.iter().map(|&file| texts[file].path()))
            .filter_map(|path| {
                let own_crate = || files::crate_folder(path).filter(|_| is_rust(path));
                Some((configured.or_else(own_crate)?, is_rust(path)))
            })
            .collect();
        let mut paths = Vec::new();
        for (root, rust) in roots {
            paths.extend(files::walk(root, &self.config.exclude).paths.into_iter().filter(
                |path| Language::of_path(path) != Some(Language::Orf) && is_rust(path) == rust,
            ));
        }
        paths
    }

    pub(super) fn asked_sources(&self) -> impl Iterator<Item = &Arc<SourceFile>> {
        self.asked.iter().filter_map(|&file| self.workspace.analysis().files().get(file))
    }

    /// The names that `-D` can override, or `None` if there is C or Rust, where any name will do.
    pub(super) fn consts(&self) -> Option<Vec<String>> {
        let analysis = self.workspace.analysis();
        let are_models = self.asked_sources().all(|source| source.language() == Language::Orf);
        are_models.then(|| {
            let symbols = analysis.files().ids().flat_map(|file| analysis.document_symbols(file));
            symbols.filter(|it| it.kind == SymbolKind::Constant).map(|it| it.name).collect()
        })
    }

    pub(super) fn units(&self) -> BTreeSet<Unit> {
        self.asked.iter().map(|&file| self.workspace.analysis().unit_of(file)).collect()
    }

    /// What there is to say of `unit` that concerns the files asked about.
    pub(super) fn diagnostics(&self, unit: Unit) -> Vec<Diagnostic> {
        let analysis = self.workspace.analysis();
        let mut diagnostics = analysis.diagnostics(unit);
        if !matches!(unit, Unit::Model(_)) {
            diagnostics.retain(|it| {
                let asked = |file| self.asked.contains(&file);
                // A header's code is part of the file that includes it.
                let in_header = files::is_header(&analysis.files()[it.span.file]);
                asked(it.span.file)
                    || it.races.iter().any(|race| asked(race.overtaken_by.file))
                    || (in_header && it.related.iter().any(|related| asked(related.span.file)))
            });
        }
        diagnostics
    }
}
