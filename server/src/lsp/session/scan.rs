//! Lists a project's files. A large folder takes a while, so this runs off the session's thread.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use orf_analysis::{Language, SourceFile};

use super::home::{Family, Home, Scope};
use crate::config::Config;
use crate::files::{self, Exclude};

/// The most source that one project holds. Analysis takes many times as much memory.
pub(super) const MAX_PROJECT_MEGABYTES: u64 = 32;

/// Changes when its file does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    modified: Option<SystemTime>,
    bytes: u64,
}

impl Stamp {
    /// `None` if there is no such file.
    pub(super) fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.is_absolute().then(|| path.metadata().ok())??;
        Some(Stamp { modified: metadata.modified().ok(), bytes: metadata.len() })
    }
}

pub(super) struct Scan {
    pub(super) home: Home,
    pub(super) exclude: Exclude,
    pub(super) open: Vec<Arc<SourceFile>>,
}

#[derive(Default)]
pub(super) struct Listing {
    pub(super) files: BTreeMap<PathBuf, Stamp>,
    /// How many files are past the limit on a project's size.
    pub(super) left_out: usize,
    pub(super) took: Duration,
}

impl Scan {
    pub(super) fn run(&self) -> Listing {
        let started = Instant::now();
        let paths = match &self.home.scope {
            Scope::Workspace(folder) | Scope::Outside(folder) => self.under(folder),
            Scope::Loose(folder) if self.home.family == Family::Orf => models_in(folder),
            Scope::Loose(_) => self.named_by_open_files(),
        };
        let mut found: Vec<_> = paths
            .into_iter()
            .filter_map(|path| Stamp::of(&path).map(|stamp| (path, stamp)))
            .collect();
        let count = found.len();
        found.sort_by_cached_key(|(path, _)| Reverse(self.nearness(path)));
        let mut room = MAX_PROJECT_MEGABYTES << 20;
        found.retain(|(_, stamp)| room.checked_sub(stamp.bytes).map(|left| room = left).is_some());
        let left_out = count - found.len();
        Listing { files: found.into_iter().collect(), left_out, took: started.elapsed() }
    }

    fn under(&self, folder: &Path) -> Vec<PathBuf> {
        let mut paths = files::walk(folder, &self.exclude).paths;
        paths.retain(|path| Language::of_path(path).map(Family::of) == Some(self.home.family));
        // Code under another `orf.toml` is another program.
        if self.home.family != Family::Orf {
            let mut is_ours = HashMap::new();
            paths.retain(|path| {
                let entry = is_ours.entry(path.parent().map(Path::to_owned));
                *entry.or_insert_with(|| Config::locate(path) == self.home.config_file)
            });
        }
        paths
    }

    fn named_by_open_files(&self) -> Vec<PathBuf> {
        let mut paths = BTreeSet::new();
        let mut fresh = self.open.clone();
        fresh.retain(|source| source.path().is_absolute());
        while !fresh.is_empty() {
            let named = files::neighbours(fresh.iter().map(Arc::as_ref));
            let new = named.into_iter().filter(|path| paths.insert(path.clone()));
            fresh = new.filter_map(|path| files::read_source(&path).ok()).collect();
        }
        paths.into_iter().collect()
    }

    /// The most folders that `path` shares with an open file.
    fn nearness(&self, path: &Path) -> Option<usize> {
        let shared = |open: &Path| open.iter().zip(path).take_while(|(a, b)| a == b).count();
        self.open.iter().map(|open| shared(open.path())).max()
    }
}

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| is_model(path)).collect()
}

fn is_model(path: &Path) -> bool {
    Language::of_path(path) == Some(Language::Orf)
}

/// The `.orf` file nearest to the top of `folder`.
pub(super) fn first_model(folder: &Path) -> Option<PathBuf> {
    let paths = files::walk(folder, &Config::find(folder).unwrap_or_default().exclude).paths;
    let models = paths.into_iter().filter(|path| is_model(path));
    models.min_by_key(|path| path.components().count())
}
