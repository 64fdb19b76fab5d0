//! From the paths on the command line to workspaces that are ready to analyse.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use orf_analysis::ide::{Diagnostic, Severity};
use orf_analysis::{Analysis, FileId, Language, Model};

use super::options::Overrides;
use super::problems::Problems;
use super::project::Project;
use super::{Stopped, output};
use crate::config::{self, Config, ConfigError, Limits};
use crate::files;
use crate::render::{Paths, View};

pub(super) struct Inputs {
    pub(super) projects: Vec<Project>,
    pub(super) problems: Problems,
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
    /// Just C, C++ and Rust.
    Sources,
}

impl Scope {
    /// Why a file is of no use to the command.
    fn objection(self, path: &Path) -> Option<&'static str> {
        match (self, Language::of_path(path)? == Language::Orf) {
            (Scope::ModelTexts, false) => Some("it is not a .orf file"),
            (Scope::Sources, true) => Some("it is a model already"),
            _ => None,
        }
    }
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
            if scope != Scope::ModelTexts {
                project.load_context(&mut problems);
            }
            projects.push(project);
        }
        if !overrides.defines.is_empty() && problems.reported.is_empty() {
            check_defines(&projects, overrides)?;
        }
        Ok(Inputs { projects, problems })
    }
}

/// A `-D` that changes nothing is a slip, and would leave the user with another program's answer.
fn check_defines(projects: &[Project], overrides: &Overrides) -> Result<(), Stopped> {
    let Some(consts) = projects.iter().map(Project::consts).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let consts = consts.concat();
    let Some((name, _)) = overrides.defines.iter().find(|(name, _)| !consts.contains(name)) else {
        return Ok(());
    };
    let meant = config::closest(name, consts.iter().map(String::as_str));
    let advice = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
    Err(output::error(format!("-D {name}: there is no const of that name{advice}")))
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
        match self.analysis().model(self.file) {
            Ok(model) if model.has_threads() => Ok(model),
            Ok(_) => {
                let advice = "import it from a file whose threads use it";
                Err(output::error(format!("{} has no thread to run; {advice}", self.shown_path())))
            }
            Err(errors) => Err(report_errors(self.view(), &errors)),
        }
    }
}

pub(super) fn report_errors(view: View<'_>, errors: &[Diagnostic]) -> Stopped {
    for error in errors {
        output::aside(format_args!("{}\n", view.diagnostic(error)));
    }
    Stopped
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
            paths.retain(|path| scope.objection(path).is_none());
        } else if let Some(objection) = scope.objection(&root) {
            problems.report_at(&root, objection.to_owned());
            continue;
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
