//! Flags that several commands take.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use orf_analysis::MemoryModel::{self, Pso, Tso};
use orf_analysis::Settings;

use crate::config::{self, Limits};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

/// The flags that override `orf.toml`'s settings. `--model` takes different values by command.
#[derive(Args, Clone, Default)]
pub(super) struct Overrides {
    /// The memory model [default: tso]
    #[arg(long, value_parser = models(&[Tso, Pso]), ignore_case = true)]
    pub(super) model: Option<MemoryModel>,
    /// Override a const, or define a C macro
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    pub(super) defines: Vec<(String, i64)>,
    #[arg(skip)]
    pub(super) strict: bool,
    #[arg(skip)]
    pub(super) hints: bool,
}

impl Overrides {
    pub(super) fn apply(&self, settings: &mut Settings) {
        settings.model = self.model.unwrap_or(settings.model);
        settings.defines.extend(self.defines.iter().cloned());
        settings.strict |= self.strict;
        settings.hints |= self.hints;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search limits")]
pub(super) struct LimitArgs {
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = count())]
    jobs: Option<usize>,
    /// Stop searching after this long [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop a search that needs more memory than this [default: 4096]
    #[arg(long, value_name = "MB", value_parser = count())]
    max_memory: Option<usize>,
    /// The most writes that one thread's buffer may hold [default: 64]
    #[arg(long, value_name = "WRITES", value_parser = count())]
    max_buffer: Option<usize>,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        let LimitArgs { jobs, timeout, max_memory, max_buffer } = *self;
        Limits { jobs, timeout, max_memory, max_buffer }
    }
}

pub(super) fn models(
    allowed: &'static [MemoryModel],
) -> impl TypedValueParser<Value = MemoryModel> {
    PossibleValuesParser::new(allowed.iter().map(|model| model.name())).map(|name| {
        let named = allowed.iter().find(|model| model.name().eq_ignore_ascii_case(&name));
        named.copied().unwrap_or_default()
    })
}

fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(config::timeout_of).ok_or("expected a number of seconds above 0")
}

/// As for a C compiler, a name alone is 1.
fn define(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    let (name, value) = (name.trim(), value.trim());
    if name.is_empty() || !name.chars().all(|it| it.is_alphanumeric() || it == '_') {
        return Err("expected NAME=VALUE".to_owned());
    }
    let number = match (value, value.strip_prefix("0x")) {
        ("true", _) => Some(1),
        ("false" | "null", _) => Some(0),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok().map(u64::cast_signed),
        _ => value.parse().ok(),
    };
    Ok((name.to_owned(), number.ok_or_else(|| format!("`{value}` is not a 64-bit integer"))?))
}
