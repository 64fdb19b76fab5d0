//! `orf fix`

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use orf_analysis::ide::{Race, Severity};
use orf_analysis::{FileId, SourceFile, Unit};
use serde_json::{Value, json};

use super::inputs::{self, Inputs, Scope};
use super::options::{Format, Overrides};
use super::project::Project;
use super::rewriting::Change;
use super::{Outcome, Status, Stopped, output};
use crate::config::Limits;
use crate::render::{Paths, Text, View, counted, style};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files and folders
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Print the changes, and write nothing
    #[arg(long)]
    diff: bool,
    #[command(flatten)]
    overrides: Overrides,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// What fixing has come to so far. Nothing is on disk yet.
#[derive(Default)]
struct Plan {
    changes: BTreeMap<PathBuf, Change>,
    barriers: usize,
    /// The places of the writes that still race.
    unfixed: BTreeSet<String>,
    has_errors: bool,
}

pub(super) fn run(args: &Args) -> Outcome {
    let Inputs { mut projects, mut problems } =
        Inputs::load(&args.paths, Scope::AllLanguages, &args.overrides, Limits::default())?;
    let mut plan = Plan::default();
    for project in &mut projects {
        // One after another, so that importers of a file do not each put a barrier in it.
        for unit in project.units() {
            plan.fix(project, unit, &problems.paths);
        }
    }
    let planned = plan.changes.len();
    if !args.diff {
        plan.changes.retain(|_, change| change.write(&mut problems));
    }
    let paths = &problems.paths;
    match args.format {
        Format::Json => output::json(&plan.json(paths, problems.json(), !args.diff))?,
        Format::Text if args.diff => {
            plan.changes.values().try_for_each(|it| it.print_diff(paths))?
        }
        Format::Text => plan.print(paths, planned)?,
    }
    for place in &plan.unfixed {
        output::error(format!("{place}: found no place for a barrier that clears this race"));
    }
    let races_remain = !plan.unfixed.is_empty() || (args.diff && planned > 0);
    Ok(Status::Found
        .when(races_remain)
        .max(Status::Failed.when(plan.has_errors))
        .max(problems.status()))
}

impl Plan {
    fn fix(&mut self, project: &mut Project, unit: Unit, paths: &Paths) {
        let analysis = project.workspace.analysis();
        let files = analysis.files().clone();
        let (errors, others): (Vec<_>, Vec<_>) =
            project.diagnostics(unit).into_iter().partition(|it| it.severity == Severity::Error);
        let view = View { width: output::width(), ..View::new(&files, paths) };
        if !errors.is_empty() {
            inputs::report_errors(view, &errors);
            self.has_errors = true;
            // One C file past a limit is no reason to leave the others racing.
            if matches!(unit, Unit::Model(_)) {
                return;
            }
        }
        let warnings = others.into_iter().filter(|it| it.severity == Severity::Warning);
        let races: Vec<Race> = warnings.flat_map(|it| it.races).collect();
        if races.is_empty() {
            return;
        }
        let fix = analysis.barrier_fix(unit, &races);
        if !fix.fewest {
            output::note("the search for the fewest barriers met its limit; fewer may do");
        }
        self.barriers += fix.barriers;
        self.unfixed.extend(fix.unfixed.iter().map(|&span| view.place(span)));
        let edited: BTreeSet<FileId> = fix.edits.iter().map(|edit| edit.span.file).collect();
        for file in edited {
            let Some(old) = files.get(file) else { continue };
            let new = old.edited(fix.edits.iter().filter(|edit| edit.span.file == file));
            let path = old.path().to_owned();
            let source = SourceFile::new(path.clone(), old.language(), new.clone());
            project.workspace.set_file(Arc::new(source));
            let first = || Change { old: old.clone(), new: String::new() };
            self.changes.entry(path).or_insert_with(first).new = new;
        }
    }

    fn print(&self, paths: &Paths, planned: usize) -> Result<(), Stopped> {
        let mut text = Text::default();
        for (path, change) in &self.changes {
            let lines: Vec<&str> = split_lines(&change.new);
            for line in change.new_lines() {
                let place = format!("{}:{line}: ", paths.show(path));
                text.line().plain(&place).add(style::GOOD, lines[line - 1].trim());
            }
        }
        let written = counted(self.changes.len(), "file");
        let summary = match planned {
            0 if self.has_errors || !self.unfixed.is_empty() => "Changed nothing.".to_owned(),
            0 => "Nothing to fix.".to_owned(),
            _ if planned > self.changes.len() => format!("Changed {written} of {planned}."),
            _ => format!("Inserted {} in {written}.", counted(self.barriers, "barrier")),
        };
        text.line().add(style::BOLD, &summary);
        output::styled(text)
    }

    fn json(&self, paths: &Paths, errors: Value, written: bool) -> Value {
        let change = |(path, change): (&PathBuf, &Change)| json!({"file": paths.show(path), "lines": change.new_lines(), "diff": change.diff(paths)});
        json!({
            "barriers": self.barriers,
            "written": written,
            "changes": self.changes.iter().map(change).collect::<Value>(),
            "unfixed": self.unfixed,
            "errors": errors,
        })
    }
}

/// As the diff counts them: a lone CR ends a line too.
fn split_lines(text: &str) -> Vec<&str> {
    similar::DiffableStr::tokenize_lines(text)
}
