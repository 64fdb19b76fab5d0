//! `orf explore`

use std::io::Write;
use std::path::PathBuf;

use orf_analysis::MemoryModel::{Pso, Rs, Sc, Tso};
use orf_analysis::explore::{self, Exploration, Limit, Quantifier};
use serde_json::{Value, json};

use super::formats::location;
use super::inputs::Input;
use super::options::{self, Format, LimitArgs, Overrides};
use super::searching::{self, Export, Searches};
use super::{Outcome, Status, Stopped, output};
use crate::render::View;
use crate::search::Explored;

/// How many values are gathered for one write.
const CHUNK: usize = 1 << 16;

#[derive(clap::Args)]
#[command(mut_arg("model", |arg| arg.value_parser(options::models(&[Sc, Rs, Tso, Pso]))))]
pub(super) struct Args {
    /// A .orf model
    file: PathBuf,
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

pub(super) fn run(args: &Args) -> Outcome {
    let searches = Searches::start();
    // The static check knows no SC or RS, so the machine is not one of its settings.
    let overrides = Overrides { model: None, ..args.overrides.clone() };
    let input = Input::load(&args.file, &overrides, args.limits.limits())?;
    let model = input.model()?;
    let config = &input.project.config;
    let machine = args.overrides.model.unwrap_or(config.settings.model);
    let budget = searches.budget(config.limits);
    let explored = searches.watch(|| match args.format {
        Format::Text => Explored::run(&model, machine, &budget),
        Format::Json => {
            Explored { machine, found: explore::explore(&model, machine, &budget), on_sc: None }
        }
    });
    let view = input.view();
    let report = view.exploration(input.file, &explored);
    let traces = searching::shown(view, &report.traces);
    match args.format {
        Format::Text => output::styled(&report.text)?,
        Format::Json => {
            let rest = json(view, &explored, searching::traces_json(&traces));
            print_with_outcomes(&rest, &explored.found)?;
        }
    }
    args.export.write(&traces)?;
    let found = &explored.found;
    let is_wrong = explored.breaks_forall() || !found.failures.is_empty() || found.hang.is_some();
    let status = Status::Found.when(is_wrong).max(Status::Limited.when(found.limit.is_some()));
    // The process ends next, and freeing a million outcomes one by one takes long.
    std::mem::forget(explored);
    Ok(status)
}

/// Prints `report` with the outcomes as its last field, one to a line. As a `Value`, they could
/// take far more memory than the search did.
fn print_with_outcomes(report: &Value, found: &Exploration) -> Result<(), Stopped> {
    let key = |(index, name): (usize, &String)| {
        format!("{}{}: ", if index > 0 { ", " } else { "" }, Value::from(name.as_str()))
    };
    let keys: Vec<String> = found.names.iter().enumerate().map(key).collect();
    let head = output::json_text(report);
    let mut out = Vec::from(head.strip_suffix("\n}\n").unwrap_or(&head));
    out.extend_from_slice(b",\n  \"outcomes\": [");
    let mut next = Vec::new();
    for (index, outcomes) in found.outcomes.chunks(1 + CHUNK / keys.len().max(1)).enumerate() {
        let format = || append_outcomes(&mut next, &keys, outcomes, index == 0);
        rayon::join(|| output::raw(&out), format).0?;
        std::mem::swap(&mut out, &mut next);
        next.clear();
    }
    out.extend_from_slice(b"\n  ]\n}\n");
    output::raw(&out)
}

fn append_outcomes(out: &mut Vec<u8>, keys: &[String], outcomes: &[Vec<i64>], are_first: bool) {
    for (index, outcome) in outcomes.iter().enumerate() {
        out.extend_from_slice(if are_first && index == 0 { b"\n    {" } else { b",\n    {" });
        for (key, &value) in keys.iter().zip(outcome) {
            out.extend_from_slice(key.as_bytes());
            match value {
                0..=9 => out.push(b'0' + value as u8),
                _ => drop(write!(out, "{value}")),
            }
        }
        out.push(b'}');
    }
}

fn json(view: View<'_>, explored: &Explored, traces: Value) -> Value {
    let found = &explored.found;
    let outcome =
        |values: &Vec<i64>| found.names.iter().zip(values.iter().copied()).collect::<Value>();
    let mut failed_lines: Vec<u32> =
        found.failures.iter().map(|it| view.files.line(it.span)).collect();
    failed_lines.sort_unstable();
    failed_lines.dedup();
    let failures =
        found.failures.iter().map(|it| location(view, it.span, json!({"reason": it.reason})));
    let condition = found.condition.as_ref().map(|condition| {
        json!({
            "quantifier": if condition.quantifier == Quantifier::Exists { "exists" } else { "forall" },
            "holds": condition.holds,
            "witness": condition.witness.as_ref().map(|(values, _)| outcome(values)),
        })
    });
    json!({
        "model": explored.machine.name(),
        "complete": found.limit.is_none(),
        "limit": found.limit.map(Limit::name),
        "states": found.states,
        "stored_bytes": found.stored_bytes,
        "condition": condition,
        "failed_assertions": failed_lines,
        "failures": failures.collect::<Value>(),
        "hangs": found.hang.is_some(),
        "traces": traces,
    })
}
