//! How messages and hovers quote users' code.

use crate::text::{FileId, Files, Span};

const LONGEST_QUOTE: usize = 48;

/// A Markdown code span that shows `text` as it is, whatever backticks it holds.
pub(crate) fn code(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match longest_backtick_run(&text) {
        0 => format!("`{text}`"),
        longest => format!("{fence} {text} {fence}", fence = "`".repeat(longest + 1)),
    }
}

pub(crate) fn code_block(language: &str, text: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(text).max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

/// A comment as one paragraph of Markdown, in which nothing but its `code` is markup.
pub(crate) fn prose(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut markdown = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match chars.as_str().split_once('`') {
            Some((inside, rest)) if c == '`' && !inside.is_empty() && !rest.starts_with('`') => {
                markdown += &code(inside);
                chars = rest.chars();
            }
            _ => {
                let could_start_list =
                    "-+.)".contains(c) && markdown.chars().all(|c| c.is_ascii_digit());
                markdown.extend((could_start_list || "\\`*_[]<>#|&~".contains(c)).then_some('\\'));
                markdown.push(c);
            }
        }
    }
    markdown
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
    use super::*;

    #[test]
    fn a_comment_is_not_markup() {
        assert_eq!(
            prose("- <b>Sets</b> `a[i]`,\n [x](y) `"),
            r"\- \<b\>Sets\</b\> `a[i]`, \[x\](y) \`"
        );
        assert_eq!(code_block("orf", "import \"```\""), "````orf\nimport \"```\"\n````");
    }

    #[test]
    fn text_cannot_leave_its_code_span() {
        assert_eq!(code("x = 1"), "`x = 1`");
        assert_eq!(code("f(/* `` [a](b) */)\n# h"), "``` f(/* `` [a](b) */) # h ```");
    }
}
