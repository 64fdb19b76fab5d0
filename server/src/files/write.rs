//! Writes that either happen whole or change nothing.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::Path;

use orf_analysis::SourceFile;

use super::{Cause, FileError, encoding, normalize, read_encoded};

/// Gives the file that `old` was read from a new text, in the encoding that it has.
pub(crate) fn rewrite(old: &SourceFile, text: &str) -> Result<(), FileError> {
    let path = old.path();
    let (on_disk, encoding) = read_encoded(path)?;
    if on_disk != old.text() {
        return Err(Cause::ChangedOnDisk.at(path));
    }
    let bytes = encoding::encode(text, encoding).map_err(|cause| cause.at(path))?;
    replace(path, &bytes).map_err(|error| Cause::Write(error).at(path))
}

/// Writes a report or a model, in UTF-8, in place of whatever `path` held.
pub(crate) fn create(path: &Path, text: &str) -> Result<(), FileError> {
    let written =
        if path.is_file() { replace(path, text.as_bytes()) } else { fs::write(path, text) };
    written.map_err(|error| Cause::Write(error).at(&normalize(path)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // The rename must land on a link's target, not on the link.
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let folder = target.parent().unwrap_or(&target);
    // The temporary file's name, which tempfile adds to an error, would mean nothing to the user.
    let temporary = tempfile::Builder::new().prefix(".orf-").tempfile_in(folder);
    let mut temporary = temporary.map_err(|error| error.kind())?;
    let file = temporary.as_file_mut();
    file.write_all(bytes)?;
    keep_owner(file, &metadata);
    file.set_permissions(metadata.permissions())?;
    file.sync_all()?;
    temporary.persist(&target)?;
    Ok(())
}

#[cfg(unix)]
fn keep_owner(file: &fs::File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    // Only root may give a file away. For anyone else the group is all that can be kept.
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_file: &fs::File, _old: &Metadata) {}
