//! `orf litmus`

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use orf_analysis::MemoryModel::{self, Pso, Sc, Tso};
use orf_analysis::explore::{Budget, Limit};
use orf_analysis::litmus::{self, Kind, Report};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::options::{self, Format, LimitArgs};
use super::searching::Searches;
use super::{Outcome, Status, Stopped, inputs, output};
use crate::files;
use crate::render::printable;

/// How many tests run between two writes to the output.
const BATCH: usize = 128;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Tests; a file whose name starts with @ lists tests, one to a line
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The memory model
    #[arg(long, value_parser = options::models(&[Sc, Tso, Pso]), ignore_case = true)]
    #[arg(default_value = "tso")]
    model: MemoryModel,
    /// The form of the reports
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A test's file, or why a list of them could not be read.
type Listed = Result<PathBuf, String>;

struct Run<'a> {
    path: &'a Path,
    report: Report,
    time: Duration,
}

pub(super) fn run(args: &Args) -> Outcome {
    let searches = Searches::start();
    let mut tests = Vec::with_capacity(args.files.len());
    args.files.iter().for_each(|path| list(path.clone(), &mut Vec::new(), &mut tests));
    inputs::start_threads(args.limits.limits());
    let mut budget = searches.budget(args.limits.limits());
    // Many small tests go faster side by side than one by one on all cores.
    if tests.len() > 1 {
        budget.max_memory /= budget.jobs.min(tests.len());
        budget.jobs = 1;
    }
    let mut printer = Printer::default();
    let mut status = Status::Clean;
    for batch in tests.chunks(BATCH) {
        let each = |test| run_one(test, args.model, &budget);
        for result in searches.watch(|| batch.par_iter().map(each).collect::<Vec<_>>()) {
            status = status.max(result.as_ref().map_or(Status::Failed, Run::status));
            printer.add(args.format, result)?;
        }
        printer.flush()?;
        if budget.progress.is_cancelled() {
            status = status.max(Status::Limited);
            break;
        }
    }
    if args.format == Format::Json {
        let Printer { tests, errors, .. } = printer;
        output::json(&json!({"model": args.model.name(), "tests": tests, "errors": errors}))?;
    }
    Ok(status)
}

/// Adds `path`, or what it lists. A list's entries are relative to it, and may be lists too.
fn list(path: PathBuf, open_lists: &mut Vec<PathBuf>, tests: &mut Vec<Listed>) {
    let Some(path) = as_list(&path) else { return tests.push(Ok(path)) };
    let identity = path.canonicalize().unwrap_or_default();
    let text = match files::read_text(&path) {
        Ok(_) if open_lists.contains(&identity) => {
            Err(format!("{}: it lists itself", path.display()))
        }
        read => read.map_err(|error| error.to_string()),
    };
    let text = match text {
        Ok(text) => text,
        Err(message) => return tests.push(Err(message)),
    };
    open_lists.push(identity);
    for line in text.split(['\n', '\r']).map(str::trim) {
        if !line.is_empty() && !line.starts_with('#') {
            list(path.with_file_name(line), open_lists, tests);
        }
    }
    open_lists.pop();
}

/// For herd7 the `@` is part of a list's name. A compiler's `@file` is understood too.
fn as_list(path: &Path) -> Option<PathBuf> {
    let unmarked = path.to_str().and_then(|it| it.strip_prefix('@')).filter(|_| !path.exists());
    let is_marked = || path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"@"));
    unmarked
        .map(PathBuf::from)
        .filter(|it| it.exists())
        .or_else(|| is_marked().then(|| path.to_owned()))
}

fn run_one<'a>(test: &'a Listed, model: MemoryModel, budget: &Budget) -> Result<Run<'a>, String> {
    let path = test.as_ref()?;
    let started = Instant::now();
    let text = files::read_text(path).map_err(|error| error.to_string())?;
    let mut report =
        litmus::run(&text, model, budget).map_err(|error| format!("{}:{error}", path.display()))?;
    if report.name == "--" {
        report.name = path.file_stem().unwrap_or_default().display().to_string();
    }
    report.name = printable(&report.name).into_owned();
    Ok(Run { path, report, time: started.elapsed() })
}

impl Run<'_> {
    fn status(&self) -> Status {
        let is_violated = self.report.kind != Kind::Allowed && self.report.holds() == Some(false);
        Status::Found.when(is_violated).max(Status::Limited.when(self.report.limit.is_some()))
    }

    fn json(&self) -> Value {
        let report = &self.report;
        json!({
            "file": self.path.display().to_string(),
            "name": report.name,
            "complete": report.limit.is_none(),
            "limit": report.limit.map(Limit::name),
            "states": report.states,
            "condition": report.condition,
            "holds": report.holds(),
            "observation": report.observation(),
        })
    }
}

#[derive(Default)]
struct Printer {
    text: String,
    tests: Vec<Value>,
    errors: Vec<Value>,
}

impl Printer {
    fn add(&mut self, format: Format, result: Result<Run<'_>, String>) -> Result<(), Stopped> {
        match (result, format) {
            (Ok(run), Format::Json) => self.tests.push(run.json()),
            (Ok(Run { path, report, time }), Format::Text) => {
                let _ =
                    writeln!(self.text, "{report}Time {} {:.2}", report.name, time.as_secs_f64());
                if let Some(hash) = &report.hash {
                    let _ = writeln!(self.text, "Hash={}", printable(hash));
                }
                self.text.push('\n');
                if let Some(limit) = report.limit {
                    self.flush()?;
                    output::note(format!(
                        "{}: the search {limit}; states may be missing",
                        path.display()
                    ));
                }
            }
            (Err(message), _) => {
                self.flush()?;
                output::error(&message);
                self.errors.push(json!({"message": message}));
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stopped> {
        output::raw(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }
}
