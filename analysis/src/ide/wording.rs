//! How messages and hovers quote users' code.

use crate::text::{FileId, Files, Span};

const LONGEST_QUOTE: usize = 48;

/// A Markdown code span that shows `text` as it is, whatever backticks it holds.
pub(crate) fn code(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match text.split(|c| c != '`').map(str::len).max().unwrap_or(0) {
        0 => format!("`{text}`"),
        longest => format!("{fence} {text} {fence}", fence = "`".repeat(longest + 1)),
    }
}

/// The code at `span` on one short line, as a code span.
pub(crate) fn quote(files: &Files, span: Span) -> String {
    let words = files.text(span).trim_end_matches(';').split_whitespace();
    let mut chars = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let mut text: String = chars.by_ref().take(LONGEST_QUOTE).collect();
    text.extend(chars.next().map(|_| '…'));
    code(&text)
}

/// `line 3`, or `` `spinlock.orf:3` `` for a reader who is in another file.
pub(crate) fn place(files: &Files, span: Span, from: FileId) -> String {
    let line = files.line(span);
    match files[span.file].path().file_name().filter(|_| span.file != from) {
        Some(name) => code(&format!("{}:{line}", name.to_string_lossy())),
        None => format!("line {line}"),
    }
}

/// The code at `span`, and where it stands.
pub(crate) fn cite(files: &Files, span: Span, from: FileId) -> String {
    format!("{} ({})", quote(files, span), place(files, span, from))
}

#[cfg(test)]
mod tests {
    use super::code;

    #[test]
    fn text_cannot_leave_its_code_span() {
        assert_eq!(code("x = 1"), "`x = 1`");
        assert_eq!(code("f(/* `` [a](b) */)\n# h"), "``` f(/* `` [a](b) */) # h ```");
    }
}
