//! Finds the files of a folder that are worth reading.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;
use ignore::{DirEntry, WalkBuilder};
use orf_analysis::Language;

use super::{Cause, FileError};

/// The `exclude` patterns of an `orf.toml`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Exclude(pub(crate) Option<Gitignore>);

impl Exclude {
    pub(crate) fn matches(&self, path: &Path, is_dir: bool) -> bool {
        self.0.as_ref().is_some_and(|patterns| {
            path.starts_with(patterns.path())
                && patterns.matched_path_or_any_parents(path, is_dir).is_ignore()
        })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Found {
    /// Sorted, and each file once however many links lead to it.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) errors: Vec<FileError>,
}

/// The files under `root` in a language that orf reads, except those that are hidden, ignored by
/// git, excluded, or in a build tool's cache.
pub(crate) fn walk(root: &Path, exclude: &Exclude) -> Found {
    // Whoever names an excluded folder wants it read.
    let exclude = if exclude.matches(root, true) { Exclude::default() } else { exclude.clone() };
    let in_repository = root.ancestors().any(|folder| folder.join(".git").exists());
    let walker = WalkBuilder::new(root)
        .follow_links(true)
        // In a repository, ignore files above its top must not count.
        .require_git(in_repository)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(move |entry| !is_skipped(entry, &exclude))
        .build();
    let mut found = Found::default();
    let mut has_links = false;
    for entry in walker {
        match entry {
            Ok(entry) => {
                has_links |= entry.path_is_symlink();
                if !is_folder(&entry) && Language::of_path(entry.path()).is_some() {
                    found.paths.push(entry.into_path());
                }
            }
            Err(error) => found.errors.extend(file_error(error, root)),
        }
    }
    if has_links {
        drop_aliases(&mut found.paths, root);
    }
    found
}

fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

fn is_skipped(entry: &DirEntry, exclude: &Exclude) -> bool {
    let is_cache = || entry.path().join("CACHEDIR.TAG").exists();
    exclude.matches(entry.path(), is_folder(entry)) || (is_folder(entry) && is_cache())
}

/// Keeps one path to each file: the one through no link, if there is one.
fn drop_aliases(paths: &mut Vec<PathBuf>, root: &Path) {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let real_root = real(root);
    let listed: HashSet<PathBuf> = paths.iter().cloned().collect();
    let mut seen = HashSet::new();
    paths.retain(|path| {
        let target = real(path);
        match target.strip_prefix(&real_root).map(|inside| root.join(inside)) {
            Ok(direct) if listed.contains(&direct) => direct == *path,
            _ => seen.insert(target),
        }
    });
}

fn file_error(error: ignore::Error, path: &Path) -> Option<FileError> {
    match error {
        ignore::Error::WithPath { path, err } => file_error(*err, &path),
        ignore::Error::WithDepth { err, .. } => file_error(*err, path),
        ignore::Error::Loop { child, .. } => Some(Cause::SymlinkLoop.at(&child)),
        ignore::Error::Io(error) => {
            // A dangling link matters only if it stands for a file that would be read.
            let dangling = error.kind() == io::ErrorKind::NotFound;
            let is_hidden = path.file_name()?.as_encoded_bytes().starts_with(b".");
            // Asked again, since the walker's own error repeats the path.
            let cause = Cause::Read(path.read_dir().err().unwrap_or(error));
            (!is_hidden && (!dangling || Language::of_path(path).is_some())).then(|| cause.at(path))
        }
        // A malformed line of an ignore file: git skips it too.
        _ => None,
    }
}
