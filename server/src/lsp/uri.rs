//! URIs and the paths that they stand for.

use std::path::{Path, PathBuf};

use percent_encoding::percent_encode_byte;
use tower_lsp_server::ls_types::Uri;

use crate::files;

/// `text` as a valid URI: some clients leave spaces, accents and brackets as they are.
pub(super) fn escape(text: &str) -> String {
    let is_file = text.starts_with("file:");
    let bytes = text.as_bytes();
    let mut escaped = String::with_capacity(text.len());
    for (index, &byte) in bytes.iter().enumerate() {
        let is_allowed = match byte {
            b'%' => bytes
                .get(index + 1..index + 3)
                .is_some_and(|code| code.iter().all(u8::is_ascii_hexdigit)),
            // A file has no query or fragment, so these are part of its name.
            b'?' | b'#' => !is_file && !text.as_bytes()[..index].contains(&b'#'),
            _ => byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@/".contains(&byte),
        };
        if is_allowed {
            escaped.push(byte.into());
        } else {
            escaped.push_str(percent_encode_byte(byte));
        }
    }
    escaped
}

/// A document that is no file, such as `untitled:Untitled-1`, has its URI for a path. Only such
/// paths and those of `std/` are relative, and they are never looked for on disk.
pub(super) fn to_path(uri: &Uri) -> PathBuf {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    match is_file.then(|| file_path(uri)).flatten() {
        Some(path) => files::normalize(&path),
        None => uri.as_str().into(),
    }
}

/// File names need not be UTF-8.
#[cfg(unix)]
fn file_path(uri: &Uri) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStringExt;
    let bytes = percent_encoding::percent_decode_str(uri.path().as_str()).collect();
    Some(PathBuf::from(std::ffi::OsString::from_vec(bytes))).filter(|path| path.is_absolute())
}

#[cfg(not(unix))]
fn file_path(uri: &Uri) -> Option<PathBuf> {
    uri.to_file_path().map(Into::into)
}

pub(super) fn from_path(path: &Path) -> Option<Uri> {
    if path.is_absolute() { Uri::from_file_path(path) } else { path.to_str()?.parse().ok() }
}
