//! Markdown, for clients that show it and for those that do not.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

pub(super) fn content(markdown: String, client_shows_markdown: bool) -> MarkupContent {
    if client_shows_markdown {
        MarkupContent { kind: MarkupKind::Markdown, value: markdown }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: plain_text(&markdown) }
    }
}

fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    let end_with = |text: &mut String, end: &str| {
        text.truncate(text.trim_end().len());
        text.push_str(end);
    };
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Text(part) | Event::Code(part) | Event::Html(part) | Event::InlineHtml(part) => {
                text.push_str(&part);
            }
            Event::SoftBreak => text.push(' '),
            Event::Start(Tag::Item) => text.push_str("- "),
            Event::End(TagEnd::TableCell) => text.push_str("  "),
            Event::HardBreak | Event::End(TagEnd::Item | TagEnd::TableHead | TagEnd::TableRow) => {
                end_with(&mut text, "\n");
            }
            Event::End(
                TagEnd::Paragraph
                | TagEnd::Heading(_)
                | TagEnd::CodeBlock
                | TagEnd::List(_)
                | TagEnd::Table,
            ) => end_with(&mut text, "\n\n"),
            _ => {}
        }
    }
    text.trim().to_owned()
}
