//! Results as text, JSON and pictures, for the command line and the language server alike.

mod cycle;
mod diagnostic;
mod exploration;
mod lanes;
mod paths;
pub(crate) mod picture;
pub(crate) mod steps;
mod text;
mod trace_json;
mod verdict;
mod verification;

use orf_analysis::explore::Trace;
use orf_analysis::{FileId, Files, Span};

pub(crate) use paths::Paths;
pub(crate) use text::{Text, counted, is_unprintable, printable, style};

pub(crate) const DEFAULT_WIDTH: usize = 100;

/// All that it takes to show results whose spans point into `files`.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) files: &'a Files,
    pub(crate) paths: &'a Paths,
    /// In terminal columns.
    pub(crate) width: usize,
}

/// What a search found.
pub(crate) struct Report {
    pub(crate) title: String,
    /// Plain text, a sentence or two.
    pub(crate) summary: String,
    pub(crate) text: Text,
    /// Each with its title.
    pub(crate) traces: Vec<(String, Trace)>,
}

impl<'a> View<'a> {
    pub(crate) fn new(files: &'a Files, paths: &'a Paths) -> View<'a> {
        View { files, paths, width: DEFAULT_WIDTH }
    }

    pub(crate) fn path(&self, span: Span) -> String {
        self.paths.show(self.files[span.file].path())
    }

    /// `file:line`
    pub(crate) fn place(&self, span: Span) -> String {
        format!("{}:{}", self.path(span), self.files.line(span))
    }

    /// As [`View::place`], without the folder.
    fn short_place(&self, span: Span) -> String {
        let name = self.files[span.file].path().file_name().unwrap_or_default();
        format!("{}:{}", name.display(), self.files.line(span))
    }

    /// For a reader who is looking at `home`: `line 3`, or `other.c:3`.
    pub(crate) fn place_from(&self, home: FileId, span: Span) -> String {
        if span.file == home { format!("line {}", self.files.line(span)) } else { self.place(span) }
    }

    pub(crate) fn line_and_column(&self, span: Span) -> (u32, u32) {
        self.files[span.file].line_and_column(span.range.start())
    }

    /// The line on which `span` starts, trimmed.
    fn source_line(&self, span: Span) -> &str {
        let file = &self.files[span.file];
        file.text()[file.line_range(file.line_of(span.range.start()))].trim()
    }

    /// The start of `span`'s text, short enough for a sentence.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let words: Vec<&str> = self.files.text(span).split_whitespace().take(40).collect();
        text::shortened(words.join(" ").trim_end_matches(';'), 60)
    }
}
