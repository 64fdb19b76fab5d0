//! Workflow commands, which GitHub Actions shows as annotations.

use std::fmt::Write;

use orf_analysis::ide::Severity;

use super::{Checked, message_with_verdicts};
use crate::render::printable;

impl Checked<'_> {
    pub(in crate::cli) fn github(&self) -> String {
        let mut out = String::new();
        for (file, cause) in &self.problems.reported {
            let _ = writeln!(out, "::error file={},title=orf::{}", property(file), data(cause));
        }
        for (view, finding) in self.each() {
            let it = &finding.diagnostic;
            let level = match it.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Information | Severity::Hint => "notice",
            };
            let (line, column) = view.line_and_column(it.span);
            let (end_line, end) = view.files[it.span.file].line_and_column(it.span.range.end());
            // GitHub takes columns only for an annotation on one line.
            let extent = if end_line == line {
                format!("col={column},endColumn={end}")
            } else {
                format!("endLine={end_line}")
            };
            let mut message = message_with_verdicts(view, finding);
            for related in &it.related {
                let _ = write!(message, "\n{}: {}", view.place(related.span), related.message);
            }
            let (file, code) = (property(&view.path(it.span)), it.code.name());
            let _ = write!(out, "::{level} file={file},line={line},{extent},title={code}");
            let _ = writeln!(out, "::{}", data(&message));
        }
        out
    }
}

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
