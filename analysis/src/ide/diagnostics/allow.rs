//! `// orf: allow(CODE) reason`, in any language, and `unused-allow` for one that silences nothing.

use rustc_hash::FxHashMap;

use crate::ide::wording::code;
use crate::ide::{Code, Diagnostic, Fix, Severity};
use crate::{FileId, Files, SourceFile, Span, TextRange};

struct Allow<'a> {
    comment: Span,
    name: &'a str,
    is_alone: bool,
    is_used: bool,
}

/// Removes the diagnostics that `comments` allow, and reports the allows that removed none.
///
/// They are information, since an allow may serve a caller that is out of sight.
pub(super) fn apply(
    files: &Files,
    comments: impl IntoIterator<Item = Span>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let mut by_line: FxHashMap<(FileId, u32), Vec<Allow>> = FxHashMap::default();
    for comment in comments {
        let names = allowed_names(files.text(comment));
        let is_alone = names.len() == 1;
        let allows =
            names.into_iter().map(|name| Allow { comment, name, is_alone, is_used: false });
        by_line
            .entry((comment.file, covered_line(&files[comment.file], comment)))
            .or_default()
            .extend(allows);
    }
    if by_line.is_empty() {
        return Vec::new();
    }
    diagnostics.retain(|diagnostic| {
        let Span { file, range } = diagnostic.span;
        let mut is_allowed = false;
        for line in files[file].line_of(range.start())..=files[file].line_of(range.end()) {
            let allows = by_line.get_mut(&(file, line)).into_iter().flatten();
            for allow in allows.filter(|allow| allow.name == diagnostic.code.name()) {
                allow.is_used = true;
                is_allowed = true;
            }
        }
        !is_allowed
    });
    by_line
        .values()
        .flatten()
        .filter(|allow| !allow.is_used)
        .map(|allow| unused(files, allow))
        .collect()
}

fn allowed_names(comment: &str) -> Vec<&str> {
    let list = || {
        let directive =
            comment.trim_start_matches(['/', '*', '!']).trim_start().strip_prefix("orf:")?;
        let list = directive.trim_start().strip_prefix("allow")?.trim_start().strip_prefix('(')?;
        Some(list.split_once(')')?.0)
    };
    list().map_or_else(Vec::new, |list| list.split(',').map(str::trim).collect())
}

/// A comment that shares its line with code covers that line; any other, the next line of code.
fn covered_line(file: &SourceFile, comment: Span) -> u32 {
    let (first, last) = (file.line_of(comment.range.start()), file.line_of(comment.range.end()));
    let is_code = |range: TextRange| {
        let text = file.text()[range].trim_start();
        !text.is_empty() && !text.starts_with("//")
    };
    if is_code(TextRange::new(file.line_range(first).start(), comment.range.start())) {
        return first;
    }
    let rest =
        TextRange::new(comment.range.end(), file.line_range(last).end().max(comment.range.end()));
    if is_code(rest) {
        return last;
    }
    (last + 1..file.line_count()).find(|&line| is_code(file.line_range(line))).unwrap_or(last)
}

fn unused(files: &Files, allow: &Allow) -> Diagnostic {
    let name = code(allow.name);
    let message = match Code::ALL.iter().any(|known| known.name() == allow.name) {
        true => format!("this allow silences nothing: there is no {name} to silence here"),
        false => format!("this allow silences nothing: {name} is not a diagnostic code"),
    };
    let removal = allow.is_alone.then(|| Fix::removal("Remove the allow", files, allow.comment));
    Diagnostic {
        fixes: removal.into_iter().collect(),
        ..Diagnostic::new(Code::UnusedAllow, Severity::Information, allow.comment, message)
    }
}
