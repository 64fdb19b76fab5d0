//! Texts that have no file of their own, written where any client can open them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs};

use dashmap::DashMap;
use orf_analysis::SourceFile;
use tempfile::{NamedTempFile, TempDir};

const REPORT_LIFETIME: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// The user's cache folder if it can be written, or else a private temporary one.
static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let is_writable = |folder: &PathBuf| {
        fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).is_ok()
    };
    variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .map(|cache| cache.join("orf"))
        .filter(is_writable)
        .or_else(|| Some(TempDir::with_prefix("orf-").ok()?.keep()))
});

static STD_COPIES: LazyLock<DashMap<PathBuf, PathBuf>> = LazyLock::new(DashMap::new);

/// A read-only copy of a file of `std/`.
pub(super) fn std_file(source: &SourceFile) -> io::Result<PathBuf> {
    let known = STD_COPIES.get(source.path()).map(|copy| copy.clone());
    if let Some(copy) = known.filter(|copy| copy.exists()) {
        return Ok(copy);
    }
    let copy = store("std", source.path(), source.text())?;
    let mut permissions = fs::metadata(&copy)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&copy, permissions)?;
    STD_COPIES.insert(source.path().to_owned(), copy.clone());
    Ok(copy)
}

pub(super) fn is_std_file(path: &Path) -> bool {
    shelf("std").is_ok_and(|copies| path.starts_with(copies))
}

/// A model that the user may edit. Extracting it again gives the edited file back.
pub(super) fn model(name: &str, text: &str) -> io::Result<PathBuf> {
    store("models", name.as_ref(), text)
}

pub(super) fn report(name: &str, text: &str) -> io::Result<PathBuf> {
    for entry in fs::read_dir(shelf("reports")?).into_iter().flatten().flatten() {
        let age =
            entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
        if age.is_some_and(|age| age > REPORT_LIFETIME) {
            fs::remove_dir_all(entry.path()).ok();
        }
    }
    store("reports", name.as_ref(), text)
}

fn shelf(name: &str) -> io::Result<PathBuf> {
    let folder = FOLDER.as_ref().ok_or_else(|| io::Error::other("no cache folder can be written"));
    Ok(folder?.join(name))
}

/// Each text has a folder of its own, so no editor shows an older one from its buffer.
fn store(shelf_name: &str, name: &Path, text: &str) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = shelf(shelf_name)?.join(format!("{:016x}", hasher.finish()));
    let path = folder.join(name.file_name().unwrap_or(name.as_os_str()));
    if !path.exists() {
        fs::create_dir_all(&folder)?;
        let mut staged = NamedTempFile::new_in(&folder)?;
        staged.write_all(text.as_bytes())?;
        staged.persist(&path)?;
    }
    Ok(path)
}
