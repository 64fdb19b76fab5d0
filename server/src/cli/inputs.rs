//! From the paths on the command line to workspaces that are ready to analyse.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use orf_analysis::ide::{Diagnostic, Severity};
use orf_analysis::{Analysis, FileId, Language, Model, Unit, Workspace};
use rayon::prelude::*;

use super::options::Overrides;
use super::{Status, Stopped, output};
use crate::config::{Config, ConfigError, Limits};
use crate::files::{self, FileError};
use crate::render::{Paths, View};

pub(super) struct Inputs {
    pub(super) projects: Vec<Project>,
    pub(super) problems: Problems,
}

/// The files that share one `orf.toml`, or have none.
pub(super) struct Project {
    pub(super) config: Config,
    /// Freeing it would only delay the exit.
    pub(super) workspace: ManuallyDrop<Workspace>,
    /// The files that the user asked about. The workspace also holds those that they need.
    pub(super) asked: BTreeSet<FileId>,
}

/// The files that could not be read or written. Each is reported at once, and the run goes on.
pub(super) struct Problems {
    pub(super) paths: Paths,
    /// Each file as it is shown, and the cause.
    pub(super) reported: Vec<(String, String)>,
}

/// The one file of a command that takes just one.
pub(super) struct Input {
    pub(super) project: Project,
    pub(super) file: FileId,
    pub(super) paths: Paths,
}

/// Which of a folder's files a command is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    AllLanguages,
    /// Just `.orf` files, without their imports.
    ModelTexts,
}

impl Inputs {
    pub(super) fn load(
        arguments: &[PathBuf],
        scope: Scope,
        overrides: &Overrides,
        limits: Limits,
    ) -> Result<Inputs, Stopped> {
        let mut problems = Problems::new(arguments);
        let groups = group_by_config(arguments, scope, &mut problems).map_err(|error| {
            let ConfigError { path, line, column, message } = error;
            output::error(format!("{}:{line}:{column}: {message}", problems.paths.show(&path)))
        })?;
        let mut projects = Vec::new();
        for (mut config, paths) in groups {
            overrides.apply(&mut config.settings);
            config.limits = limits.or(config.limits);
            start_threads(config.limits);
            let mut project = Project::load(config, paths, &mut problems);
            if scope == Scope::AllLanguages {
                project.load_context(&mut problems);
            }
            projects.push(project);
        }
        Ok(Inputs { projects, problems })
    }
}

impl Input {
    pub(super) fn load(
        path: &Path,
        overrides: &Overrides,
        limits: Limits,
    ) -> Result<Input, Stopped> {
        if path.is_dir() {
            return Err(output::error(format!("{} is a folder; name one file", path.display())));
        }
        let Inputs { mut projects, problems } =
            Inputs::load(&[path.to_owned()], Scope::AllLanguages, overrides, limits)?;
        let project = projects.pop().filter(|_| problems.reported.is_empty()).ok_or(Stopped)?;
        let file = *project.asked.first().ok_or(Stopped)?;
        Ok(Input { project, file, paths: problems.paths })
    }

    pub(super) fn analysis(&self) -> &Analysis {
        self.project.workspace.analysis()
    }

    pub(super) fn view(&self) -> View<'_> {
        View { width: output::width(), ..View::new(self.analysis().files(), &self.paths) }
    }

    pub(super) fn is_model(&self) -> bool {
        self.analysis().files()[self.file].language() == Language::Orf
    }

    pub(super) fn shown_path(&self) -> String {
        self.paths.show(self.analysis().files()[self.file].path())
    }

    pub(super) fn check_errors(&self) -> Result<(), Stopped> {
        let mut errors = self.analysis().diagnostics(self.analysis().unit_of(self.file));
        errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
        if errors.is_empty() { Ok(()) } else { Err(report_errors(self.view(), &errors)) }
    }

    /// The file's program. Its errors, if it has any, go to standard error.
    pub(super) fn model(&self) -> Result<Model, Stopped> {
        if !self.is_model() {
            let path = self.shown_path();
            let advice = "`orf extract` writes one from a race in C, C++ or Rust";
            return Err(output::error(format!("{path} is not a .orf model; {advice}")));
        }
        self.analysis().model(self.file).map_err(|errors| report_errors(self.view(), &errors))
    }
}

pub(super) fn report_errors(view: View<'_>, errors: &[Diagnostic]) -> Stopped {
    for error in errors {
        output::aside(format_args!("{}\n", view.diagnostic(error)));
    }
    Stopped
}

impl Project {
    fn load(config: Config, paths: BTreeSet<PathBuf>, problems: &mut Problems) -> Project {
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
    fn load_context(&mut self, problems: &mut Problems) {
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

impl Problems {
    /// Paths are shown in full if the user wrote them so.
    pub(super) fn new(arguments: &[PathBuf]) -> Problems {
        let paths = match std::env::current_dir() {
            Ok(folder) if arguments.iter().any(|it| it.is_relative()) => {
                Paths::relative_to(&folder)
            }
            _ => Paths::default(),
        };
        Problems { paths, reported: Vec::new() }
    }

    pub(super) fn report(&mut self, error: &FileError) {
        let problem = (self.paths.show(&error.path), error.cause.to_string());
        if !self.reported.contains(&problem) {
            output::error(format!("{}: {}", problem.0, problem.1));
            self.reported.push(problem);
        }
    }

    pub(super) fn status(&self) -> Status {
        Status::Failed.when(!self.reported.is_empty())
    }

    pub(super) fn json(&self) -> serde_json::Value {
        let each = |(file, cause)| serde_json::json!({"file": file, "message": cause});
        self.reported.iter().cloned().map(each).collect()
    }
}

/// Sizes the pool that the library's parallel work runs on. Only the first call counts.
pub(super) fn start_threads(limits: Limits) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(limits.job_count());
    let _ = pool.stack_size(crate::STACK_SIZE).use_current_thread().build_global();
}

/// Each file goes with the `orf.toml` nearest to it.
fn group_by_config(
    arguments: &[PathBuf],
    scope: Scope,
    problems: &mut Problems,
) -> Result<Vec<(Config, BTreeSet<PathBuf>)>, ConfigError> {
    let mut groups: BTreeMap<Option<PathBuf>, (Config, BTreeSet<PathBuf>)> = BTreeMap::new();
    let mut located: HashMap<PathBuf, Option<PathBuf>> = HashMap::new();
    for argument in arguments {
        let root = files::normalize(argument);
        let mut paths = vec![root.clone()];
        if root.is_dir() {
            let found = files::walk(&root, &Config::find(&root)?.exclude);
            found.errors.iter().for_each(|error| problems.report(error));
            paths = found.paths;
            paths.retain(|path| {
                scope == Scope::AllLanguages || Language::of_path(path) == Some(Language::Orf)
            });
        }
        for path in paths {
            let folder = path.parent().unwrap_or(&path);
            let key = located.entry(folder.to_owned()).or_insert_with(|| Config::locate(folder));
            if !groups.contains_key(key) {
                groups.insert(key.clone(), (Config::find(folder)?, BTreeSet::new()));
            }
            if let Some((config, members)) = groups.get_mut(key) {
                let exclude = &config.exclude;
                if path == root || exclude.matches(&root, true) || !exclude.matches(&path, false) {
                    members.insert(path);
                }
            }
        }
    }
    Ok(groups.into_values().collect())
}
