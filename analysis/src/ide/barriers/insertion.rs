//! Writes a barrier at a gap. It only inserts, so comments, layout and evaluation order stay.

use crate::ir::Gap;
use crate::races::GapSpan;
use crate::{Language, SourceFile, Span, TextEdit, TextRange, TextSize};

pub(super) fn insert(
    file: &SourceFile,
    GapSpan { span, gap }: GapSpan,
    call: &str,
) -> Vec<TextEdit> {
    let (start, end) = (span.range.start(), span.range.end());
    let at = |offset, new_text| TextEdit {
        span: Span { range: TextRange::empty(offset), ..span },
        new_text,
    };
    let wrap =
        |open: &str, close: &str| vec![at(start, open.to_owned()), at(end, close.to_owned())];
    let first_line = file.line_of(start);
    let indent = indentation(file, first_line);
    let starts_line = file.line_range(first_line).start() + TextSize::of(indent) == start;
    let line_end = file.line_end_at(start);

    match (gap, file.language()) {
        (Gap::BeforeStatement, _) if starts_line => {
            let above_comments = file.line_range(top_of_comments(file, first_line)).start();
            vec![at(above_comments, format!("{indent}{call};{line_end}"))]
        }
        (Gap::BeforeStatement, _) => vec![at(start, format!("{call}; "))],
        (Gap::AfterStatement, _) => {
            let last = file.line_range(file.line_of(end)).end().max(end);
            if is_blank_or_comment(&file.text()[TextRange::new(end, last)]) {
                vec![at(last, format!("{line_end}{indent}{call};"))]
            } else {
                vec![at(end, format!(" {call};"))]
            }
        }
        (Gap::AfterLoneStatement, _) if file.text()[span.range].ends_with([';', '}']) => {
            wrap("{ ", &format!(" {call}; }}"))
        }
        (Gap::AfterLoneStatement, _) => wrap("{ ", &format!("; {call}; }}")),
        (Gap::BeforeExpression, Language::Orf) => wrap(&format!("({call} + "), ")"),
        (Gap::AfterExpression, Language::Orf) => wrap("(", &format!(" + {call})")),
        (Gap::BeforeExpression, Language::Rust) => wrap(&format!("({{ {call}; "), " })"),
        (Gap::AfterExpression, Language::Rust) => wrap("(", &format!(", {call}).0")),
        (Gap::BeforeExpression, _) => wrap(&format!("({call}, "), ")"),
        (Gap::AfterExpression, _) => wrap("(", &format!(", {call})")),
    }
}

fn indentation(file: &SourceFile, line: u32) -> &str {
    let text = &file.text()[file.line_range(line)];
    &text[..text.len() - text.trim_start_matches([' ', '\t']).len()]
}

/// The first of the comment lines straight above `line`, which belong with it.
fn top_of_comments(file: &SourceFile, line: u32) -> u32 {
    let is_comment = |&above: &u32| {
        let text = file.text()[file.line_range(above)].trim_start();
        text.starts_with("//") && !text.contains("*/")
    };
    (0..line).rev().take_while(is_comment).last().unwrap_or(line)
}

/// Whether a new line can follow `rest` without landing inside a comment or after more code.
fn is_blank_or_comment(mut rest: &str) -> bool {
    while let Some(comment) = rest.trim_start().strip_prefix("/*") {
        match comment.split_once("*/") {
            Some((inside, after)) if !inside.contains("/*") => rest = after,
            _ => return false,
        }
    }
    let rest = rest.trim();
    rest.is_empty() || rest.starts_with("//") && !rest.ends_with('\\')
}
