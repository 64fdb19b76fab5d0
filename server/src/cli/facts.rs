//! `orf facts`

use std::path::PathBuf;

use orf_analysis::ide::{FunctionFacts, Reason};
use serde_json::{Map, Value, json};

use super::formats::location;
use super::inputs::Input;
use super::options::{Format, Overrides};
use super::{Outcome, Status, output};
use crate::config::Limits;
use crate::render::{Text, View, style};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .orf, C, C++ or Rust file
    file: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: &Args) -> Outcome {
    let input = Input::load(&args.file, &args.overrides, Limits::default())?;
    if input.is_model() {
        input.check_errors()?;
    }
    let functions = input.analysis().facts(input.file);
    match args.format {
        Format::Text => output::styled(text(input.view(), &functions))?,
        Format::Json => output::json(&json(input.view(), &functions))?,
    }
    Ok(Status::Clean)
}

fn text(view: View<'_>, functions: &[FunctionFacts]) -> Text {
    let mut text = Text::default();
    for (index, function) in functions.iter().enumerate() {
        if index > 0 {
            text.line();
        }
        let place = format!("  {}", view.place(function.span));
        text.line().add(style::BOLD, &function.name).add(style::FAINT, &place);
        for reason in &function.reasons {
            let (emphasis, answer) =
                if reason.holds { (style::BOLD, "yes") } else { (style::FAINT, "no") };
            let label = format!("  {:<16} {answer:<5}", reason.fact);
            let place = view.place_from(function.span.file, reason.span);
            text.paragraph((emphasis, &label), &format!("{} ({place})", reason.text), view.width);
        }
    }
    if functions.is_empty() {
        text.line().plain("This file has no operations or functions.");
    }
    text
}

fn json(view: View<'_>, functions: &[FunctionFacts]) -> Value {
    let (mut facts, mut reasons) = (Map::new(), Map::new());
    for function in functions {
        let by_fact = |value: &dyn Fn(&Reason) -> Value| {
            function.reasons.iter().map(|reason| (reason.fact, value(reason))).collect::<Value>()
        };
        // Overloads share a name.
        let mut name = function.name.clone();
        if facts.contains_key(&name) {
            name = format!("{name}:{}", view.files.line(function.span));
        }
        facts.insert(name.clone(), by_fact(&|it| it.holds.into()));
        reasons.insert(name, by_fact(&|it| location(view, it.span, json!({"message": it.text}))));
    }
    json!({"facts": facts, "reasons": reasons})
}
