//! `orf explain`

use clap::builder::PossibleValuesParser;
use orf_analysis::ide::Code;
use serde_json::{Value, json};

use super::options::Format;
use super::{Outcome, Status, output};
use crate::render::{Text, style};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A diagnostic's code, such as o-race; without one, list them all
    #[arg(ignore_case = true, hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(Code::ALL.iter().map(|code| code.name())))]
    code: Option<String>,
    /// The form of the page
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: &Args) -> Outcome {
    let is_wanted =
        |code: &&Code| args.code.as_ref().is_none_or(|name| code.name().eq_ignore_ascii_case(name));
    let mut codes = Code::ALL.iter().filter(is_wanted);
    match (args.format, &args.code) {
        (Format::Json, _) => {
            let pages: Value = codes.map(|code| (code.name(), code.explanation())).collect();
            output::json(&json!({"explanations": pages}))?;
        }
        (Format::Text, Some(_)) => {
            codes.try_for_each(|it| output::raw(it.explanation().as_bytes()))?
        }
        (Format::Text, None) => {
            let (mut text, width) = (Text::default(), output::width());
            for code in codes {
                let summary = code.explanation().lines().next().unwrap_or_default();
                text.paragraph((style::BOLD, &format!("{:<19}", code.name())), summary, width);
            }
            output::styled(text)?;
        }
    }
    Ok(Status::Clean)
}
