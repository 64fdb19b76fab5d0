//! Files, places in them, and edits to them.

use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use text_size::{TextRange, TextSize};

/// Stands for one path for as long as its workspace lives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    Orf,
    C,
    Cpp,
    Rust,
}

impl Language {
    /// The language that a file's extension implies.
    pub fn of_path(path: &Path) -> Option<Language> {
        let extension = path.extension()?.to_str()?;
        match extension.to_ascii_lowercase().as_str() {
            // To compilers the capital letter means C++.
            "c" if extension == "C" => Some(Language::Cpp),
            "orf" => Some(Language::Orf),
            "c" | "h" => Some(Language::C),
            "cc" | "cpp" | "cxx" | "c++" | "hh" | "hpp" | "hxx" | "h++" | "ipp" | "inl" | "tcc" => {
                Some(Language::Cpp)
            }
            "rs" => Some(Language::Rust),
            _ => None,
        }
    }
}

/// A range of bytes in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub range: TextRange,
}

impl Span {
    /// Orders spans as a reader meets them.
    pub(crate) fn order(self) -> (FileId, TextSize, TextSize) {
        (self.file, self.range.start(), self.range.end())
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TextEdit {
    pub span: Span,
    pub new_text: String,
}

/// One version of a file's text. Lines end at LF, CRLF or a lone CR, as in LSP.
#[derive(Debug)]
pub struct SourceFile {
    path: PathBuf,
    language: Language,
    text: String,
    built_in: bool,
    line_starts: OnceLock<Vec<TextSize>>,
}

impl SourceFile {
    pub fn new(path: PathBuf, language: Language, text: String) -> SourceFile {
        SourceFile { path, language, text, built_in: false, line_starts: OnceLock::new() }
    }

    pub(crate) fn built_in(path: &str, text: &str) -> SourceFile {
        SourceFile { built_in: true, ..SourceFile::new(path.into(), Language::Orf, text.into()) }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is a file of `std/`, which has no place on disk.
    pub fn is_built_in(&self) -> bool {
        self.built_in
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts().len() as u32
    }

    /// The line that holds `offset`, from 0.
    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32 - 1
    }

    /// A line without its line end. Past the last line it is the empty range at the file's end.
    pub fn line_range(&self, line: u32) -> TextRange {
        let start_of = |line: usize| {
            self.line_starts().get(line).copied().unwrap_or_else(|| TextSize::of(&self.text))
        };
        let whole = TextRange::new(start_of(line as usize), start_of(line as usize + 1));
        TextRange::at(whole.start(), TextSize::of(self.text[whole].trim_end_matches(['\r', '\n'])))
    }

    /// Line and column as people count them: from 1, in characters.
    pub fn line_and_column(&self, offset: TextSize) -> (u32, u32) {
        let line = self.line_of(offset);
        let before = TextRange::new(self.line_starts()[line as usize], offset);
        (line + 1, self.text[before].chars().count() as u32 + 1)
    }

    /// The line end in use at `offset`.
    pub(crate) fn line_end_at(&self, offset: TextSize) -> &str {
        let ended_line = self.line_of(offset).min(self.line_count().saturating_sub(2));
        match self.line_starts().get(ended_line as usize + 1) {
            Some(&next) => &self.text[TextRange::new(self.line_range(ended_line).end(), next)],
            None => "\n",
        }
    }

    /// The text after `edits`, which must be this file's and must not overlap.
    pub fn edited<'a>(&self, edits: impl IntoIterator<Item = &'a TextEdit>) -> String {
        let mut edits: Vec<&TextEdit> = edits.into_iter().collect();
        edits.sort_by_key(|edit| edit.span.order());
        let mut result = String::with_capacity(self.text.len());
        let mut copied = TextSize::default();
        for edit in edits {
            result.push_str(&self.text[TextRange::new(copied, edit.span.range.start())]);
            result.push_str(&edit.new_text);
            copied = edit.span.range.end();
        }
        result + &self.text[usize::from(copied)..]
    }

    fn line_starts(&self) -> &[TextSize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).map(TextSize::from).collect()
        })
    }
}

impl PartialEq for SourceFile {
    fn eq(&self, other: &SourceFile) -> bool {
        self.path == other.path && self.language == other.language && self.text == other.text
    }
}

impl Eq for SourceFile {}

/// Every file's text at one moment. It is cheap to clone and does not hold up edits.
#[derive(Debug, Clone, Default)]
pub struct Files(Arc<Vec<Option<Arc<SourceFile>>>>);

impl Files {
    /// `None` once the file is removed.
    pub fn get(&self, file: FileId) -> Option<&Arc<SourceFile>> {
        self.0.get(file.0 as usize)?.as_ref()
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        (0..self.0.len() as u32).map(FileId).filter(|&file| self.get(file).is_some())
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range]
    }

    /// The line on which `span` starts, from 1.
    pub fn line(&self, span: Span) -> u32 {
        self[span.file].line_of(span.range.start()) + 1
    }

    pub(crate) fn set(&mut self, file: FileId, source: Option<Arc<SourceFile>>) {
        let files = Arc::make_mut(&mut self.0);
        let index = file.0 as usize;
        if files.len() <= index {
            files.resize(index + 1, None);
        }
        files[index] = source;
    }
}

impl Index<FileId> for Files {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        self.get(file).expect("spans come from the same snapshot as their files")
    }
}
