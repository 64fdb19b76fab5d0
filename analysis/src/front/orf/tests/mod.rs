//! Tests of the front end, and the inputs that they share with the tests of editing.

mod errors;
mod incremental;
mod limits;
mod lowering;
pub(crate) mod mutation;
mod recovery;

use std::path::{Path, PathBuf};

use super::link;
use super::linker::Linked;
use crate::Language;
use crate::fixture::Fixture;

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

fn linked(fixture: &Fixture) -> &Linked {
    link(&fixture.analysis().db, fixture.analysis().input(fixture.files[0]))
}

/// One line for each error: its line, the text that it marks, its code and its message.
fn errors(fixture: &Fixture) -> String {
    let files = fixture.analysis().files();
    let lines = linked(fixture).errors.iter().map(|error| {
        let (line, text) = (files.line(error.span), files.text(error.span));
        format!("{line} «{text}» {}: {}\n", error.code.name(), error.message)
    });
    lines.collect()
}

#[test]
fn the_example_models_link_alike_however_they_are_saved() {
    let forms: [fn(&str) -> String; 6] = [
        str::to_owned,
        |text| format!("\u{feff}{text}"),
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| text.replace("    ", "\t").trim_end().to_owned(),
        |text| {
            text.replace("shared ", "shared\u{a0}").replace("held", "tenu_é保").replace("saw", "𝑣u")
        },
    ];
    let models = models();
    let findings = forms.map(|form| {
        let mut fixture = Fixture::new("");
        let files: Vec<_> =
            models.iter().map(|(path, text)| fixture.set(path, &form(text))).collect();
        let analysis = fixture.analysis();
        let mut findings = Vec::new();
        for file in files {
            assert_eq!(analysis.model(file).err(), None, "{:?}", analysis.files[file].path());
            let diagnostics = analysis.diagnostics(analysis.unit_of(file));
            findings
                .extend(diagnostics.iter().map(|it| (file, it.code, analysis.files.line(it.span))));
        }
        findings
    });
    assert!(!findings[0].is_empty());
    assert!(findings.iter().all(|other| *other == findings[0]));
}
