//! Which project a file belongs to, and the `orf.toml` that rules it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use orf_analysis::Language;

use super::scan::Stamp;
use crate::config::Config;
use crate::files;

/// Languages whose files are read together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    Orf,
    C,
    Rust,
}

impl Family {
    pub(super) fn of(language: Language) -> Family {
        match language {
            Language::Orf => Family::Orf,
            Language::Rust => Family::Rust,
            _ => Family::C,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    /// Every file under a workspace folder, or for source code under an `orf.toml` inside one.
    Workspace(PathBuf),
    /// Every file under an `orf.toml`, or in a crate's `src`, outside the workspace.
    Outside(PathBuf),
    /// The open files of one folder, with the code that they name or the models beside them.
    Loose(PathBuf),
}

/// What tells one project from another.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Home {
    pub(super) family: Family,
    pub(super) scope: Scope,
    pub(super) config_file: Option<PathBuf>,
}

impl Home {
    pub(super) fn folder(&self) -> &Path {
        let (Scope::Workspace(folder) | Scope::Outside(folder) | Scope::Loose(folder)) =
            &self.scope;
        folder
    }
}

/// The client's workspace folders, and each `orf.toml` met so far.
#[derive(Default)]
pub(super) struct Homes {
    pub(super) folders: Vec<PathBuf>,
    configs: HashMap<PathBuf, (Option<Stamp>, Config)>,
    /// What is wrong with the files just read, for the session to tell.
    pub(super) mistakes: Vec<String>,
    /// Whether any `orf.toml` was read since the session last cleared this.
    pub(super) reread: bool,
}

impl Homes {
    pub(super) fn find(&mut self, path: &Path, language: Language) -> Home {
        let family = Family::of(language);
        let config_file = path.is_absolute().then(|| Config::locate(path)).flatten();
        if let Some(file) = &config_file {
            self.read(file);
        }
        let is_excluded = self.config(config_file.as_deref()).exclude.matches(path, false);
        let configured = config_file.as_deref().and_then(Path::parent);
        let workspace = self.folders.iter().filter(|folder| path.starts_with(folder)).min();
        let outside =
            || configured.or_else(|| files::crate_folder(path).filter(|_| family == Family::Rust));
        let scope = match workspace {
            _ if is_excluded || !path.is_absolute() => None,
            // A model under one `orf.toml` may import one under another.
            Some(folder) if family == Family::Orf => Some(Scope::Workspace(folder.clone())),
            Some(folder) => {
                let inner = configured.filter(|inner| inner.starts_with(folder));
                Some(Scope::Workspace(inner.unwrap_or(folder).to_owned()))
            }
            None => outside().map(|folder| Scope::Outside(folder.to_owned())),
        };
        let scope = scope.unwrap_or_else(|| Scope::Loose(path.parent().unwrap_or(path).to_owned()));
        Home { family, scope, config_file }
    }

    pub(super) fn config(&self, file: Option<&Path>) -> Config {
        let known = file.and_then(|file| self.configs.get(file));
        known.map(|(_, config)| config.clone()).unwrap_or_default()
    }

    /// A file with a mistake keeps the settings that it last had.
    fn read(&mut self, file: &Path) {
        let stamp = Stamp::of(file);
        let (known, config) = self.configs.entry(file.to_owned()).or_default();
        if *known != stamp {
            *known = stamp;
            self.reread = true;
            match Config::find(file) {
                Ok(read) => *config = read,
                Err(mistake) => self.mistakes.push(mistake.to_string()),
            }
        }
    }
}
