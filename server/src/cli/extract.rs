//! `orf extract`

use std::path::PathBuf;

use orf_analysis::Span;
use orf_analysis::ide::Race;
use serde_json::json;

use super::inputs::{Inputs, Scope};
use super::options::{Format, Overrides};
use super::{Outcome, Status, output};
use crate::config::Limits;
use crate::files;
use crate::render::View;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A C, C++ or Rust file, or a folder; FILE:LINE is short for FILE --line LINE
    #[arg(value_name = "PATH", default_value = ".")]
    path: PathBuf,
    /// The line of the race's store or load [default: the first race]
    #[arg(long)]
    line: Option<u32>,
    /// Write the model to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also consider weaker suspicions
    #[arg(long)]
    hints: bool,
    #[command(flatten)]
    overrides: Overrides,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: &Args) -> Outcome {
    let (path, line) = args.place();
    let overrides = Overrides { hints: args.hints, ..args.overrides.clone() };
    let inputs = Inputs::load(&[path], Scope::Sources, &overrides, Limits::default())?;
    let mut candidates = Vec::new();
    for project in &inputs.projects {
        let analysis = project.workspace.analysis();
        let is_there = |span: Span| {
            line.is_none_or(|line| {
                project.asked.contains(&span.file) && analysis.files().line(span) == line
            })
        };
        for unit in project.units() {
            let races = project.diagnostics(unit).into_iter().flat_map(|it| it.races);
            let wanted = races.filter(|race| is_there(race.write) || is_there(race.overtaken_by));
            candidates.extend(wanted.map(|race| (analysis, unit, race)));
        }
    }
    let Some((analysis, unit, race)) = candidates.first() else {
        let place = line.map(|line| format!(" on line {line}")).unwrap_or_default();
        if inputs.problems.reported.is_empty() {
            output::error(format!("there is no race warning{place} to extract"));
        }
        return Ok(Status::Failed);
    };
    let view = View::new(analysis.files(), &inputs.problems.paths);
    let model = (analysis.extract(*unit, race))
        .map_err(|reason| output::error(format!("{}: {reason}", view.place(race.write))))?;
    if candidates.len() > 1 && line.is_none() {
        let (count, place) = (candidates.len(), view.place(race.write));
        output::note(format!(
            "this is the first of {count} races, at {place}; FILE:LINE picks another"
        ));
    }
    args.deliver(view, race, model)?;
    Ok(inputs.problems.status())
}

impl Args {
    fn place(&self) -> (PathBuf, Option<u32>) {
        let suffixed = || {
            let (file, line) = self.path.to_str()?.rsplit_once(':')?;
            Some((file.into(), Some(line.parse().ok()?)))
        };
        suffixed().filter(|_| !self.path.exists()).unwrap_or_else(|| (self.path.clone(), self.line))
    }

    fn deliver(&self, view: View<'_>, race: &Race, model: String) -> Result<(), super::Stopped> {
        match (&self.output, self.format) {
            (Some(path), _) => files::create(path, &model).map_err(output::error),
            (None, Format::Text) => output::raw(model.as_bytes()),
            (None, Format::Json) => {
                output::json(&json!({"title": view.race_title(race), "model": model}))
            }
        }
    }
}
