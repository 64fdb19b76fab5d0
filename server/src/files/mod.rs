//! The one place that reads and writes users' files.

mod context;
mod encoding;
mod walk;
mod write;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;
use std::{error, fmt};

use orf_analysis::{FileId, Language, SourceFile, Workspace};

pub(crate) use context::{crate_folder, is_header, neighbours};
use encoding::Encoding;
pub(crate) use walk::{Exclude, walk};
pub(crate) use write::{create, rewrite};

pub(crate) const MAX_FILE_MEGABYTES: u64 = 32;

#[derive(Debug)]
pub(crate) struct FileError {
    pub(crate) path: PathBuf,
    pub(crate) cause: Cause,
}

#[derive(Debug)]
pub(crate) enum Cause {
    Read(io::Error),
    Write(io::Error),
    NotAFile,
    TooLarge,
    Binary,
    BadUtf16,
    Utf32,
    UnknownLanguage,
    SymlinkLoop,
    ChangedOnDisk,
    Unencodable,
}

impl Cause {
    fn at(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), cause: self }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cause::Read(error) => write!(f, "cannot read it: {error}"),
            Cause::Write(error) => write!(f, "cannot write it, so it is unchanged: {error}"),
            Cause::NotAFile => f.write_str("it is not a regular file"),
            Cause::TooLarge => write!(f, "it is larger than the limit of {MAX_FILE_MEGABYTES} MB"),
            Cause::Binary => f.write_str("it is a binary file, not text"),
            Cause::BadUtf16 => f.write_str("it starts as UTF-16, but is not valid UTF-16"),
            Cause::Utf32 => f.write_str("it is in UTF-32; save it as UTF-8"),
            Cause::UnknownLanguage => {
                f.write_str("its extension is not .orf, C's, C++'s or Rust's")
            }
            Cause::SymlinkLoop => f.write_str("it is a symbolic link to a folder that holds it"),
            Cause::ChangedOnDisk => f.write_str("it changed while orf ran, so it is left alone"),
            Cause::Unencodable => f.write_str("its code page cannot hold the new text"),
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.cause)
    }
}

impl error::Error for FileError {}

/// The absolute path, without `.` and `..`. Symbolic links stay, as they do in imports and editors.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut normal = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

/// A file's text, whatever its encoding, without a byte-order mark. Line ends stay as they are.
pub(crate) fn read_text(path: &Path) -> Result<String, FileError> {
    read_encoded(path).map(|(text, _)| text)
}

/// A file in the language that its extension implies. `path` must be normalized.
pub(crate) fn read_source(path: &Path) -> Result<Arc<SourceFile>, FileError> {
    match Language::of_path(path) {
        Some(language) => read_as(path, language),
        None => {
            Err(fs::metadata(path).map_or_else(Cause::Read, |_| Cause::UnknownLanguage).at(path))
        }
    }
}

pub(crate) fn read_as(path: &Path, language: Language) -> Result<Arc<SourceFile>, FileError> {
    Ok(Arc::new(SourceFile::new(path.to_owned(), language, read_text(path)?)))
}

/// Loads what `root` imports, directly or not, and the workspace lacks. An import that does not
/// exist is no error here: the analysis reports it where it is written.
pub(crate) fn load_imports(workspace: &mut Workspace, root: FileId) -> Vec<FileError> {
    let mut errors = Vec::new();
    let mut seen = std::collections::HashSet::new();
    let mut pending = vec![root];
    while let Some(file) = pending.pop() {
        for path in workspace.analysis().imports(file) {
            if !seen.insert(path.clone()) {
                continue;
            }
            if let Some(loaded) = workspace.analysis().file_id(&path) {
                pending.push(loaded);
            } else if path.symlink_metadata().is_ok() {
                match read_as(&path, Language::Orf) {
                    Ok(source) => pending.push(workspace.set_file(source)),
                    Err(error) => errors.push(error),
                }
            }
        }
    }
    errors
}

fn read_encoded(path: &Path) -> Result<(String, Encoding), FileError> {
    read_bytes(path).and_then(encoding::decode).map_err(|cause| cause.at(path))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Cause> {
    let limit = MAX_FILE_MEGABYTES << 20;
    // Asked before opening, since opening a named pipe would block.
    let metadata = fs::metadata(path).map_err(Cause::Read)?;
    if !metadata.is_file() {
        return Err(Cause::NotAFile);
    }
    if metadata.len() > limit {
        return Err(Cause::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    let file = File::open(path).map_err(Cause::Read)?;
    file.take(limit + 1).read_to_end(&mut bytes).map_err(Cause::Read)?;
    if bytes.len() as u64 > limit { Err(Cause::TooLarge) } else { Ok(bytes) }
}
