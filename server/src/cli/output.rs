//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use serde_json::Value;

use super::Stopped;
use crate::render::{DEFAULT_WIDTH, Text, is_unprintable, style};

pub(super) fn choose_colors(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
}

/// `COLUMNS`, or the terminal's width, or the same for every pipe.
pub(super) fn width() -> usize {
    let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let terminal = || console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    columns.or_else(terminal).map_or(DEFAULT_WIDTH, |width: usize| width.clamp(40, 160))
}

/// Prints text, whose styles are dropped unless a terminal shows it.
pub(super) fn styled(text: impl Display) -> Result<(), Stopped> {
    let mut stream = AutoStream::new(Vec::new(), AutoStream::choice(&io::stdout()));
    written(stream.write_all(text.to_string().as_bytes()))?;
    raw(&stream.into_inner())
}

pub(super) fn json(value: &Value) -> Result<(), Stopped> {
    raw(json_text(value).as_bytes())
}

pub(super) fn json_text(value: &Value) -> String {
    let mut text = format!("{value:#}\n");
    // JSON allows these raw in a string, but a terminal would obey them.
    let is_raw = |character: char| character > '~' && is_unprintable(character);
    while let Some(character) = text.chars().find(|&character| is_raw(character)) {
        text = text.replace(character, &format!("\\u{:04x}", character as u32));
    }
    text
}

pub(super) fn raw(bytes: &[u8]) -> Result<(), Stopped> {
    let mut stdout = io::stdout().lock();
    written(stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

/// A reader that has gone away has had all that it wanted.
fn written(result: io::Result<()>) -> Result<(), Stopped> {
    match result {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(error(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints styled text to standard error.
pub(super) fn aside(text: impl Display) {
    let _ = anstream::stderr().write_all(text.to_string().as_bytes());
}

pub(super) fn error(message: impl Display) -> Stopped {
    let mut text = Text::default();
    text.line().add(style::BAD, "error").plain(&format!(": {message}"));
    aside(text);
    Stopped
}

pub(super) fn note(message: impl Display) {
    let mut text = Text::default();
    text.line().add(style::BOLD, "note").plain(&format!(": {message}"));
    aside(text);
}
