//! The other files that it takes to understand a C, C++ or Rust file that was named alone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use orf_analysis::{Language, SourceFile};

use super::normalize;

const IMPLEMENTATIONS: [&str; 4] = ["c", "cc", "cpp", "cxx"];

/// The `src` folder of the Cargo package that `path` is in, if it is in that folder.
pub(crate) fn crate_folder(path: &Path) -> Option<&Path> {
    path.ancestors().find(|it| it.ends_with("src") && it.with_file_name("Cargo.toml").is_file())
}

pub(crate) fn is_header(source: &SourceFile) -> bool {
    let extension = source.path().extension().and_then(|it| it.to_str()).unwrap_or_default();
    matches!(source.language(), Language::C | Language::Cpp)
        && !IMPLEMENTATIONS.contains(&extension)
}

/// The existing files that `sources` name: their headers or modules, and for a header the file
/// that implements it. A scan by lines is enough, since a file too many does no harm.
pub(crate) fn neighbours<'a>(sources: impl Iterator<Item = &'a SourceFile>) -> Vec<PathBuf> {
    let mut found = Vec::new();
    // The files of one folder mostly include the same headers.
    let mut includes: BTreeMap<&Path, BTreeSet<&str>> = BTreeMap::new();
    for source in sources {
        let path = source.path();
        if source.language() == Language::Rust {
            let names = lines_with(source.text(), "mod ").filter_map(module_name);
            found.extend(names.filter_map(|name| module_file(path, name)));
        } else if let Some(folder) = path.parent() {
            includes.entry(folder).or_default().extend(lines_with(source.text(), "include"));
            let implementations = IMPLEMENTATIONS.iter().map(|it| path.with_extension(it));
            found.extend(implementations.filter(|it| is_header(source) && it.is_file()));
        }
    }
    for (folder, lines) in includes {
        let folders = include_folders(folder);
        found.extend(lines.into_iter().filter_map(|line| included_file(line, &folders)));
    }
    found
}

fn lines_with<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = &'a str> {
    let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let mut end = 0;
    memchr::memmem::find_iter(text.as_bytes(), word).filter_map(move |at| {
        let start =
            text.as_bytes().get(end..at)?.iter().rposition(is_end).map_or(end, |it| end + it);
        end = text.as_bytes()[at..].iter().position(is_end).map_or(text.len(), |it| at + it);
        Some(text[start..end].trim_start())
    })
}

fn module_name(line: &str) -> Option<&str> {
    let (before, name) = line.split_once(';')?.0.rsplit_once("mod ")?;
    (before.is_empty() || before.starts_with(['p', '#'])).then(|| name.trim())
}

fn module_file(parent: &Path, name: &str) -> Option<PathBuf> {
    [parent.with_extension(""), parent.parent()?.to_owned()]
        .into_iter()
        .flat_map(|folder| [folder.join(format!("{name}.rs")), folder.join(name).join("mod.rs")])
        .find(|candidate| candidate.is_file())
}

/// Where a build would probably look: the file's folder and those above it, each with its
/// `include`, up to the top of the repository. Outside a repository it is one folder up.
fn include_folders(folder: &Path) -> Vec<PathBuf> {
    let depth = folder.ancestors().position(|it| it.join(".git").exists()).unwrap_or(1);
    let folders = folder.ancestors().take(depth + 1);
    folders.flat_map(|it| [it.to_owned(), it.join("include")]).filter(|it| it.is_dir()).collect()
}

fn included_file(line: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let operand = line.strip_prefix('#')?.trim_start().strip_prefix("include")?.trim_start();
    let name = operand.strip_prefix(['"', '<'])?.split(['"', '>']).next()?;
    // Beside the system's headers, `<stdio.h>` would bring in the whole C library.
    let is_system = |folder: &Path| operand.starts_with('<') && folder.join("stdio.h").exists();
    folders
        .iter()
        .map(|folder| (folder, folder.join(name)))
        .find(|(folder, candidate)| candidate.is_file() && !is_system(folder))
        .map(|(_, found)| normalize(&found))
        .filter(|found| Language::of_path(found).is_some())
}
