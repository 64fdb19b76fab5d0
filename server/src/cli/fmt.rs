//! `orf fmt`

use std::io::{self, Read};
use std::path::PathBuf;

use orf_analysis::ide;
use serde_json::{Value, json};

use super::inputs::{Inputs, Scope};
use super::options::{Format, Overrides};
use super::problems::Problems;
use super::rewriting::Change;
use super::{Outcome, Status, output};
use crate::config::Limits;
use crate::render::{Text, counted, style};

#[derive(clap::Args)]
pub(super) struct Args {
    /// .orf files and folders; - formats standard input to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Name the files that are not formatted, and write nothing
    #[arg(long)]
    check: bool,
    /// Print the changes, and write nothing
    #[arg(long)]
    diff: bool,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: &Args) -> Outcome {
    let only_reports = args.check || args.diff;
    if args.paths == [PathBuf::from("-")] {
        return filter(only_reports);
    }
    let Inputs { projects, mut problems } =
        Inputs::load(&args.paths, Scope::ModelTexts, &Overrides::default(), Limits::default())?;
    let mut changes = Vec::new();
    let mut file_count = 0;
    for old in projects.iter().flat_map(|project| project.asked_sources()) {
        file_count += 1;
        match ide::format(old.text()) {
            Ok(new) if new == old.text() => {}
            Ok(new) => changes.push(Change { old: old.clone(), new }),
            Err(cause) => problems.report_at(old.path(), format!("left alone: {cause}")),
        }
    }
    if !only_reports {
        changes.retain(|change| change.write(&mut problems));
    }
    let names = changes.iter().map(|change| problems.paths.show(change.old.path()));
    match args.format {
        Format::Json => output::json(&json!({
            "changed": names.collect::<Value>(),
            "written": !only_reports,
            "errors": problems.json(),
        }))?,
        Format::Text if args.diff => {
            changes.iter().try_for_each(|it| it.print_diff(&problems.paths))?
        }
        Format::Text => output::styled(summary(&changes, file_count, only_reports, &problems))?,
    }
    Ok(Status::Found.when(only_reports && !changes.is_empty()).max(problems.status()))
}

fn summary(changes: &[Change], file_count: usize, only_reports: bool, problems: &Problems) -> Text {
    let mut text = Text::default();
    for change in changes {
        text.line().plain(&problems.paths.show(change.old.path()));
    }
    let verb = if only_reports { "Would reformat" } else { "Reformatted" };
    let files = counted(file_count, "file");
    text.line().add(style::BOLD, &format!("{verb} {} of {files}.", changes.len()));
    text
}

fn filter(only_reports: bool) -> Outcome {
    let mut old = String::new();
    let failure = |cause| output::error(format!("standard input: {cause}"));
    io::stdin().read_to_string(&mut old).map_err(|error| failure(error.to_string()))?;
    let new = ide::format(&old).map_err(failure)?;
    if !only_reports {
        output::raw(new.as_bytes())?;
    }
    Ok(Status::Found.when(only_reports && new != old))
}
