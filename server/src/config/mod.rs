//! `orf.toml`, which the command line and the language server both read.

mod parse;
#[cfg(test)]
mod tests;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{error, fmt, thread};

use orf_analysis::Settings;
use orf_analysis::explore::Budget;

use crate::files::{self, Exclude};

pub(crate) const FILE_NAME: &str = "orf.toml";

#[derive(Debug, Clone, Default)]
pub(crate) struct Config {
    /// The `orf.toml` that this was read from.
    pub(crate) path: Option<PathBuf>,
    pub(crate) settings: Settings,
    pub(crate) confirm_on_save: bool,
    pub(crate) limits: Limits,
    pub(crate) exclude: Exclude,
}

/// What a search may spend. `None` leaves the choice to the next source of settings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Limits {
    pub(crate) jobs: Option<usize>,
    pub(crate) timeout: Option<Duration>,
    /// In megabytes.
    pub(crate) max_memory: Option<usize>,
    pub(crate) max_buffer: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ConfigError {
    pub(crate) path: PathBuf,
    /// From 1, like `column`.
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) message: String,
}

impl Config {
    /// The settings for a file or folder: those of the nearest `orf.toml` at or above it.
    pub(crate) fn find(path: &Path) -> Result<Config, ConfigError> {
        Config::locate(path).map_or_else(|| Ok(Config::default()), |file| Config::read(&file))
    }

    pub(crate) fn locate(path: &Path) -> Option<PathBuf> {
        path.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| file.is_file())
    }

    fn read(path: &Path) -> Result<Config, ConfigError> {
        let text = files::read_text(path).map_err(|error| ConfigError {
            path: error.path,
            line: 1,
            column: 1,
            message: error.cause.to_string(),
        })?;
        parse::parse(path, &text)
    }
}

impl Limits {
    /// These limits, with `fallback`'s where they are not set.
    pub(crate) fn or(self, fallback: Limits) -> Limits {
        Limits {
            jobs: self.jobs.or(fallback.jobs),
            timeout: self.timeout.or(fallback.timeout),
            max_memory: self.max_memory.or(fallback.max_memory),
            max_buffer: self.max_buffer.or(fallback.max_buffer),
        }
    }

    /// One job for each core by default. More than a few for each core would only cost memory.
    pub(crate) fn job_count(self) -> usize {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        self.jobs.map_or(cores, |jobs| jobs.clamp(1, 4 * cores))
    }

    /// A budget whose time starts now.
    pub(crate) fn budget(self) -> Budget {
        let mut budget = Budget::default();
        budget.jobs = self.job_count();
        budget.deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        if let Some(megabytes) = self.max_memory {
            budget.max_memory = megabytes.saturating_mul(1 << 20);
        }
        budget.max_buffer = self.max_buffer.unwrap_or(budget.max_buffer);
        budget
    }
}

/// `None` unless `seconds` is a positive number. One too large to count means no limit.
pub(crate) fn timeout_of(seconds: f64) -> Option<Duration> {
    (seconds > 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// The candidate that `word` is most likely a slip for.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(likeness, _)| likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.path.display(), self.line, self.column, self.message)
    }
}

impl error::Error for ConfigError {}
