//! Tests as source text.
//!
//! `//- name.ext` starts a file; without one the text is `main.orf`. A line that ends in
//! `//~ CODE` expects that diagnostic, and `//~ o-race by 7, 9` also names the lines that overtake
//! it. `$0` is the cursor.

use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::ide::{Diagnostic, Race};
use crate::{
    Analysis, FileId, Language, Model, Settings, SourceFile, TextEdit, TextSize, Unit, Workspace,
};

pub(crate) struct Fixture {
    pub(crate) workspace: Workspace,
    /// The first one is the file under test.
    pub(crate) files: Vec<FileId>,
    cursor: Option<(FileId, TextSize)>,
}

impl Fixture {
    pub(crate) fn new(text: &str) -> Fixture {
        let mut fixture =
            Fixture { workspace: Workspace::default(), files: Vec::new(), cursor: None };
        let mut parts = text.strip_prefix('\n').unwrap_or(text).split("//- ");
        let unnamed =
            parts.next().filter(|text| !text.trim().is_empty()).map(|text| ("main.orf", text));
        for (name, text) in
            unnamed.into_iter().chain(parts.filter_map(|part| part.split_once('\n')))
        {
            let file = fixture.set(name.trim(), &text.replace("$0", ""));
            fixture.cursor =
                text.find("$0").map(|at| (file, (at as u32).into())).or(fixture.cursor);
            fixture.files.push(file);
        }
        fixture
    }

    /// A file of the repository, with the objects that the models of tests/models import.
    pub(crate) fn load(path: &str) -> Fixture {
        let mut fixture = Fixture::new(&read(path));
        for import in ["objects/seqlock.orf", "objects/spinlock.orf"] {
            fixture.set(import, &read(&format!("tests/models/{import}")));
        }
        fixture
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut Settings)) -> Fixture {
        let mut settings = self.analysis().settings().clone();
        change(&mut settings);
        self.workspace.set_settings(settings);
        self
    }

    pub(crate) fn set(&mut self, name: &str, text: &str) -> FileId {
        let path: PathBuf = Path::new("/").join(name);
        let language = Language::of_path(&path).expect("a known extension");
        self.workspace.set_file(Arc::new(SourceFile::new(path, language, text.to_owned())))
    }

    pub(crate) fn analysis(&self) -> &Analysis {
        self.workspace.analysis()
    }

    pub(crate) fn cursor(&self) -> (FileId, TextSize) {
        self.cursor.expect("a `$0` in the fixture")
    }

    pub(crate) fn unit(&self) -> Unit {
        self.analysis().unit_of(self.files[0])
    }

    pub(crate) fn text(&self) -> &str {
        self.analysis().files()[self.files[0]].text()
    }

    #[track_caller]
    pub(crate) fn model(&self) -> Model {
        self.analysis().model(self.files[0]).expect("a model without errors")
    }

    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        self.analysis().diagnostics(self.unit())
    }

    pub(crate) fn races(&self) -> Vec<Race> {
        self.diagnostics().into_iter().flat_map(|diagnostic| diagnostic.races).collect()
    }

    pub(crate) fn apply(&mut self, edits: &[TextEdit]) {
        for file in self.files.clone() {
            let source = &self.analysis().files()[file];
            let text = source.edited(edits.iter().filter(|edit| edit.span.file == file));
            let name = source.path().to_string_lossy().into_owned();
            self.set(&name, &text);
        }
    }

    /// Asserts that the diagnostics are just those that the text marks.
    #[track_caller]
    pub(crate) fn check(&self) {
        let files = self.analysis().files();
        let mut expected = Vec::new();
        for &file in &self.files {
            for (line, text) in (1..).zip(files[file].text().lines()) {
                expected.extend(
                    text.split("//~").skip(1).map(|mark| (file, line, mark.trim().to_owned())),
                );
            }
        }
        let diagnostics = self.diagnostics();
        let mark = |diagnostic: &Diagnostic| {
            let mut lines: Vec<u32> =
                diagnostic.races.iter().map(|r| files.line(r.overtaken_by)).collect();
            lines.sort_unstable();
            lines.dedup();
            let lines: Vec<String> = lines.iter().map(u32::to_string).collect();
            let (file, line) = (diagnostic.span.file, files.line(diagnostic.span));
            let short = (file, line, diagnostic.code.name().to_owned());
            match lines.is_empty() || expected.contains(&short) {
                true => short,
                false => (file, line, format!("{} by {}", short.2, lines.join(", "))),
            }
        };
        let mut found: Vec<_> = diagnostics.iter().map(mark).collect();
        found.sort();
        expected.sort();
        let messages: Vec<&str> = diagnostics.iter().map(|d| d.message.as_str()).collect();
        assert_eq!(found, expected, "{messages:#?}");
    }
}

#[track_caller]
pub(crate) fn check(text: &str) {
    Fixture::new(text).check();
}

/// Each model of tests/models, with its name and its right answers.
pub(crate) fn example_models() -> impl Iterator<Item = (String, Fixture, serde_json::Value)> {
    model_names("tests/models").into_iter().map(|name| {
        let known = serde_json::from_str(&read(&format!("tests/models/{name}.json")));
        let fixture = Fixture::load(&format!("tests/models/{name}.orf"));
        (name, fixture, known.expect("JSON"))
    })
}

/// The `.orf` files in a folder of the repository, sorted and without the extension.
pub(crate) fn model_names(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(in_repository(folder)).expect(folder).flatten();
    let name = |entry: DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".orf")?.to_owned());
    let mut names: Vec<String> = entries.filter_map(name).collect();
    names.sort();
    assert!(!names.is_empty());
    names
}

/// A file of the repository.
pub(crate) fn read(path: &str) -> String {
    std::fs::read_to_string(in_repository(path)).expect(path)
}

pub(crate) fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The source files under a folder of the repository's `tests`, by path, each as a fixture's text.
pub(crate) fn programs(folder: &str) -> Vec<(String, String)> {
    let root = in_repository("tests");
    let (mut paths, mut found) = (vec![root.join(folder)], Vec::new());
    while let Some(path) = paths.pop() {
        if let Ok(entries) = path.read_dir() {
            paths.extend(entries.map(|entry| entry.unwrap().path()));
        } else if Language::of_path(&path).is_some() {
            let name = path.strip_prefix(&root).unwrap().display().to_string();
            let text = std::fs::read_to_string(&path).unwrap();
            let header =
                if text.starts_with("//- ") { String::new() } else { format!("//- {name}\n") };
            found.push((name, header + &text));
        }
    }
    found.sort();
    found
}
