//! A diagnostic under its source lines, as rustc shows one.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use orf_analysis::ide::{Diagnostic, Severity};
use orf_analysis::{Span, TextRange};

use super::{Text, View, printable, style};

/// Places further apart than this many lines get snippets of their own, so that a report does not
/// read through a long file for each diagnostic.
const NEAR: u32 = 100;

/// `None` labels the diagnostic's own place.
type Label<'a> = (Span, Option<&'a str>);

impl View<'_> {
    /// With styles, as escape sequences.
    pub(crate) fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        let (level, emphasis) = match diagnostic.severity {
            Severity::Error => (Level::ERROR, style::BAD),
            Severity::Warning => (Level::WARNING, style::NOTABLE),
            Severity::Information => (Level::NOTE, style::GOOD),
            Severity::Hint => (Level::HELP, style::BUFFER),
        };
        let mut title = Text::default();
        let kind = match diagnostic.severity {
            Severity::Information => "note",
            severity => severity.name(),
        };
        let label = format!("{kind}[{}]: ", diagnostic.code.name());
        title.hanging_paragraph((emphasis, &label), 2, &diagnostic.message, self.width);
        let help =
            |fix: &orf_analysis::ide::Fix| Level::HELP.message(printable(&fix.title).into_owned());
        let group = Group::with_level(level)
            .elements(self.snippets(diagnostic))
            .elements(diagnostic.fixes.iter().map(help));
        format!("{title}{}\n", Renderer::styled().term_width(self.width).render(&[group]))
    }

    /// The diagnostic's own place is in the first.
    fn snippets<'d>(&self, diagnostic: &'d Diagnostic) -> Vec<Snippet<'d, Annotation<'d>>> {
        let related = diagnostic.related.iter().map(|it| (it.span, Some(it.message.as_str())));
        let mut labels: Vec<Label<'d>> = related.chain([(diagnostic.span, None)]).collect();
        labels.sort_by_key(|(span, _)| (span.file, span.range.start()));
        let is_near = |(a, _): &Label<'_>, (b, _): &Label<'_>| {
            a.file == b.file && self.files.line(*b) - self.files.line(*a) <= NEAR
        };
        let mut clusters: Vec<&[Label<'d>]> = labels.chunk_by(is_near).collect();
        clusters.sort_by_key(|cluster| cluster.iter().all(|(_, label)| label.is_some()));
        clusters.into_iter().map(|cluster| self.snippet(cluster)).collect()
    }

    fn snippet<'d>(&self, labels: &[Label<'d>]) -> Snippet<'d, Annotation<'d>> {
        let (first, last) = (labels[0].0, labels[labels.len() - 1].0);
        let file = &self.files[first.file];
        let line_of = |span: Span| file.line_range(file.line_of(span.range.start()));
        let window = line_of(first).cover(line_of(last));
        let annotation = |&(span, label): &Label<'d>| {
            // The first line of a long span is enough to find it by.
            let end = span.range.end().min(line_of(span).end());
            let range = TextRange::new(span.range.start().min(end), end) - window.start();
            match label {
                Some(label) => AnnotationKind::Context.span(range.into()).label(printable(label)),
                None => AnnotationKind::Primary.span(range.into()),
            }
        };
        Snippet::source(for_snippet(&file.text()[window]))
            .path(printable(&self.path(first)).into_owned())
            .line_start(self.files.line(first) as usize)
            .annotations(labels.iter().map(annotation))
    }
}

/// The renderer knows no lone CR and lets C1 controls through. Each stand-in has the same length.
fn for_snippet(text: &str) -> String {
    let mut characters = text.chars().peekable();
    std::iter::from_fn(|| {
        Some(match characters.next()? {
            '\r' if characters.peek() != Some(&'\n') => '\n',
            '\u{80}'..='\u{9F}' => '¤',
            other => other,
        })
    })
    .chain(['\n'])
    .collect()
}
