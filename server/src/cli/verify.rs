//! `orf verify`

use std::path::PathBuf;

use orf_analysis::explore::Limit;
use orf_analysis::verify::{self, Answer, ObjectAnswers, Verification};
use serde_json::{Value, json};

use super::formats::location;
use super::inputs::Input;
use super::options::{Format, LimitArgs, Overrides};
use super::searching::{self, Export, Searches};
use super::{Outcome, Status, output};
use crate::render::View;

#[derive(clap::Args)]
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
    let input = Input::load(&args.file, &args.overrides, args.limits.limits())?;
    let model = input.model()?;
    let config = &input.project.config;
    let budget = searches.budget(config.limits);
    let answers = searches.watch(|| verify::verify(&model, config.settings.model, &budget));
    let view = input.view();
    let report = view.verification(input.file, &answers);
    let traces = searching::shown(view, &report.traces);
    match args.format {
        Format::Text => output::styled(&report.text)?,
        Format::Json => output::json(&json(view, &answers, searching::traces_json(&traces)))?,
    }
    args.export.write(&traces)?;
    Ok(Status::Found
        .when(answers.is_violated())
        .max(Status::Limited.when(answers.limit().is_some())))
}

fn json(view: View<'_>, answers: &Verification, traces: Value) -> Value {
    let mut report = table(answers, |answer| answer.holds.into());
    report["model"] = answers.model.name().into();
    report["limit"] = answers.limit().map(Limit::name).into();
    report["failed_premises"] = answers.failed_premises.iter().map(ToString::to_string).collect();
    report["reasons"] = table(answers, |answer| {
        let places = answer.places.iter();
        let places = places.map(|(span, label)| location(view, *span, json!({"message": label})));
        json!({"basis": answer.basis.name(), "message": answer.reason, "places": places.collect::<Value>()})
    });
    report["traces"] = traces;
    report
}

/// The shape of the report, with `value` in the place of each answer.
fn table(answers: &Verification, value: impl Fn(&Answer) -> Value) -> Value {
    let object = |it: &ObjectAnswers| {
        let both = json!({"linearizable": value(&it.linearizable), "rs_linearizable": value(&it.rs_linearizable)});
        (it.instance.clone(), both)
    };
    json!({
        "objects": answers.objects.iter().map(object).collect::<Value>(),
        "race_free": value(&answers.race_free),
        "noninterfering": value(&answers.noninterfering),
        "causally_linearizable": value(&answers.causally_linearizable),
        "refines": value(&answers.refines),
    })
}
