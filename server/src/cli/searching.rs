//! What the commands that search share: the clock, Ctrl-C, the progress line and exported traces.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{process, thread};

use indicatif::{ProgressBar, ProgressStyle};
use orf_analysis::explore::{Budget, Progress, Trace};
use serde_json::{Value, json};

use super::{Stopped, output};
use crate::config::Limits;
use crate::files;
use crate::render::{View, counted, picture};

/// A search that is over sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(400);
const REDRAW_TIME: Duration = Duration::from_millis(100);
const INTERRUPTED: i32 = 130;

/// All the searches of one run. They share a deadline, and Ctrl-C stops them all.
pub(super) struct Searches {
    started: Instant,
    progress: Arc<Progress>,
}

impl Searches {
    pub(super) fn start() -> Searches {
        let progress = Arc::<Progress>::default();
        let cancelled = progress.clone();
        // Without a handler, Ctrl-C still ends the run; only the partial report is lost.
        let _ = ctrlc::set_handler(move || {
            if cancelled.is_cancelled() {
                process::exit(INTERRUPTED);
            }
            cancelled.cancel();
        });
        Searches { started: Instant::now(), progress }
    }

    pub(super) fn budget(&self, limits: Limits) -> Budget {
        let timeout = limits.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()));
        let mut budget = Limits { timeout, ..limits }.budget();
        budget.progress = self.progress.clone();
        budget
    }

    /// Runs `search`, with a progress line if standard error is a terminal.
    pub(super) fn watch<T>(&self, search: impl FnOnce() -> T) -> T {
        if !io::stderr().is_terminal() {
            return search();
        }
        thread::scope(|scope| {
            let (_until_done, done) = mpsc::channel::<()>();
            scope.spawn(move || {
                let bar = ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner());
                let mut wait = QUIET_TIME;
                while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    let states = counted(self.progress.states(), "state");
                    let seconds = self.started.elapsed().as_secs();
                    bar.set_message(format!("{states} in {seconds} s; Ctrl-C stops and reports"));
                    bar.tick();
                    wait = REDRAW_TIME;
                }
                bar.finish_and_clear();
            });
            search()
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// Also write the traces to a .html, .svg or .json file
    #[arg(long, value_name = "FILE", value_parser = export_path)]
    pub(super) trace: Option<PathBuf>,
}

/// A trace with its title, and the means to show it.
pub(super) type Shown<'a> = (View<'a>, &'a str, &'a Trace);

impl Export {
    pub(super) fn write(&self, traces: &[Shown<'_>]) -> Result<(), Stopped> {
        let Some(path) = &self.trace else { return Ok(()) };
        if traces.is_empty() {
            output::note(format!("there is no trace to write to {}", path.display()));
            return Ok(());
        }
        let text = match path.extension().and_then(|extension| extension.to_str()) {
            Some("html") => picture::html(traces),
            Some("svg") => picture::svg(traces),
            _ => format!("{:#}\n", json!({"traces": traces_json(traces)})),
        };
        files::create(path, &text)
            .map_err(|error| output::error(format!("{}: {}", path.display(), error.cause)))
    }
}

pub(super) fn shown<'a>(view: View<'a>, traces: &'a [(String, Trace)]) -> Vec<Shown<'a>> {
    traces.iter().map(|(title, trace)| (view, title.as_str(), trace)).collect()
}

pub(super) fn traces_json(traces: &[Shown<'_>]) -> Value {
    traces.iter().map(|(view, title, trace)| view.trace_json(title, trace)).collect()
}

fn export_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_known = [".html", ".svg", ".json"].iter().any(|extension| text.ends_with(extension));
    is_known.then(|| text.into()).ok_or("the name must end in .html, .svg or .json")
}
