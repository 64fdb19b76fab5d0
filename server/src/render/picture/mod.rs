//! Traces as self-contained pictures: no script, no font and no link to anything else.

mod drawing;

use std::fmt::Write;

use orf_analysis::explore::Trace;

use super::{View, printable};
use drawing::Drawing;

const STYLE: &str = include_str!("picture.css");

/// One picture, with each trace under the last.
pub(crate) fn svg(traces: &[(View<'_>, &str, &Trace)]) -> String {
    let (mut body, mut width, mut height) = (String::new(), 0, 0);
    for &(view, title, trace) in traces {
        let drawing = Drawing::new(view, title, trace);
        let _ = writeln!(body, "<g transform=\"translate(0 {height})\">\n{}</g>", drawing.body);
        width = width.max(drawing.width);
        height += drawing.height;
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>{}</title>
<style>{STYLE}</style>
<marker id="arrow" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto"><path class="arrowhead" d="M0 0 10 5 0 10z"/></marker>
<rect class="paper" width="100%" height="100%"/>
{body}</svg>
"#,
        escaped(first_title(traces))
    )
}

pub(crate) fn html(traces: &[(View<'_>, &str, &Trace)]) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}</title>
<body>
{}</body>
</html>
"#,
        escaped(first_title(traces)),
        svg(traces)
    )
}

fn first_title<'a>(traces: &[(View<'_>, &'a str, &Trace)]) -> &'a str {
    traces.first().map_or("", |&(_, title, _)| title)
}

/// Fit for the content of an element. XML forbids the last two even when escaped.
fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
