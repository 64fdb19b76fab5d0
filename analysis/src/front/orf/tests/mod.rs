//! Tests of the front end, and the fixtures that they share with the editor features' tests.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::link;
use crate::{FileId, Language, SourceFile, Workspace};

pub(crate) fn set(workspace: &mut Workspace, path: &str, text: &str) -> FileId {
    workspace.set_file(Arc::new(SourceFile::new(path.into(), Language::Orf, text.into())))
}

/// The models of the repository and of `std/`, by path.
pub(crate) fn models() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folders = ["tests/models", "tests/models/objects", "tests/bench/programs", "analysis/std"];
    let entries = folders.iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| Language::of_path(path) == Some(Language::Orf));
    paths.sort();
    let read =
        |path: &PathBuf| (path.display().to_string(), std::fs::read_to_string(path).unwrap());
    paths.iter().map(read).collect()
}

#[test]
fn the_example_models_link_without_errors() {
    let mut workspace = Workspace::default();
    let files: Vec<_> =
        models().iter().map(|(path, text)| set(&mut workspace, path, text)).collect();
    let analysis = workspace.analysis();
    for file in files {
        let linked = link(&analysis.db, analysis.input(file));
        assert_eq!(linked.errors, [], "{:?}", analysis.files[file].path());
        assert!(!linked.program.functions.is_empty());
    }
}
