//! `orf check`

use std::path::PathBuf;

use clap::ValueEnum;
use orf_analysis::ide::Severity;

use super::findings::{self, Finding};
use super::formats::Checked;
use super::inputs::{Inputs, Scope};
use super::options::{LimitArgs, Overrides};
use super::searching::{self, Export, Searches};
use super::{Outcome, Status, output};

#[derive(clap::Args)]
#[command(mut_arg("trace", |arg| arg.requires("confirm")))]
pub(super) struct Args {
    /// Files and folders
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Explore each race, and show the execution that goes wrong
    #[arg(long)]
    confirm: bool,
    /// Raise relies-on-fifo to a warning
    #[arg(long)]
    strict: bool,
    /// Also report weaker suspicions in C, C++ and Rust
    #[arg(long)]
    hints: bool,
    #[command(flatten)]
    overrides: Overrides,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    export: Export,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Github,
}

pub(super) fn run(args: &Args) -> Outcome {
    let searches = args.confirm.then(Searches::start);
    let overrides = Overrides { strict: args.strict, hints: args.hints, ..args.overrides.clone() };
    let inputs = Inputs::load(&args.paths, Scope::AllLanguages, &overrides, args.limits.limits())?;
    let findings = match &searches {
        Some(searches) => searches.watch(|| collect(&inputs, Some(searches))),
        None => collect(&inputs, None),
    };
    let checked = Checked {
        findings: &findings,
        problems: &inputs.problems,
        file_count: inputs.projects.iter().map(|project| project.asked.len()).sum(),
    };
    match args.format {
        Format::Text => output::styled(checked.text(output::width()))?,
        Format::Json => output::json(&checked.json())?,
        Format::Sarif => output::json(&checked.sarif())?,
        Format::Github => output::raw(checked.github().as_bytes())?,
    }
    if args.export.trace.is_some() {
        export(&checked, &args.export)?;
    }
    let status = match findings.iter().map(|finding| finding.diagnostic.severity).max() {
        Some(Severity::Error) => Status::Failed,
        Some(Severity::Warning) => Status::Found,
        _ => Status::Clean,
    };
    Ok(status.max(inputs.problems.status()))
}

fn collect(inputs: &Inputs, searches: Option<&Searches>) -> Vec<Finding> {
    let mut all = Vec::new();
    for project in &inputs.projects {
        let budget = searches.map(|searches| searches.budget(project.config.limits));
        all.extend(findings::collect(project, budget.as_ref()));
    }
    all.sort_by_cached_key(|finding| {
        let span = finding.diagnostic.span;
        (finding.files[span.file].path().to_owned(), span.range.start())
    });
    all
}

fn export(checked: &Checked<'_>, export: &Export) -> Result<(), super::Stopped> {
    let mut reports = Vec::new();
    for (view, finding) in checked.each() {
        let decided = finding.decided();
        reports.extend(decided.map(|(race, verdict)| (view, view.counterexample(race, verdict))));
    }
    let traces = reports.iter().flat_map(|(view, report)| searching::shown(*view, &report.traces));
    export.write(&traces.collect::<Vec<_>>())
}
