//! What `fix` and `fmt` share: new texts for files, written or shown as a diff.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use orf_analysis::SourceFile;
use similar::{ChangeTag, TextDiff};

use super::problems::Problems;
use super::{Stopped, output};
use crate::files;
use crate::render::{Paths, Text, style};

pub(super) struct Change {
    pub(super) old: Arc<SourceFile>,
    pub(super) new: String,
}

impl Change {
    /// Whether the file was written.
    pub(super) fn write(&self, problems: &mut Problems) -> bool {
        files::rewrite(&self.old, &self.new).map_err(|error| problems.report(&error)).is_ok()
    }

    /// A unified diff that `patch -p0` applies.
    pub(super) fn diff(&self, paths: &Paths) -> String {
        let path = paths.show(self.old.path());
        // The tab tells `patch` where a name with spaces ends.
        let tab = if path.contains(' ') { "\t" } else { "" };
        let mut out = format!("--- {path}{tab}\n+++ {path}{tab}\n");
        let diff = TextDiff::from_lines(self.old.text(), &self.new);
        for hunk in diff.unified_diff().iter_hunks() {
            let _ = write!(out, "{hunk}");
        }
        out
    }

    /// A pipe gets the exact text; a terminal gets colours, and no control characters.
    pub(super) fn print_diff(&self, paths: &Paths) -> Result<(), Stopped> {
        let diff = self.diff(paths);
        if !io::stdout().is_terminal() {
            return output::raw(diff.as_bytes());
        }
        let mut text = Text::default();
        for line in diff.split(['\r', '\n']).filter(|line| !line.is_empty()) {
            let emphasis = match line.as_bytes()[0] {
                b'+' => style::GOOD,
                b'-' => style::BAD,
                b'@' => style::BUFFER,
                _ => style::PLAIN,
            };
            text.line().add(emphasis, &line.replace('\t', "    "));
        }
        output::styled(text)
    }

    /// The lines of the new text, from 1, that the old one lacks.
    pub(super) fn new_lines(&self) -> Vec<usize> {
        let diff = TextDiff::from_lines(self.old.text(), &self.new);
        let inserted = diff.iter_all_changes().filter(|change| change.tag() == ChangeTag::Insert);
        inserted.filter_map(|change| Some(change.new_index()? + 1)).collect()
    }
}
