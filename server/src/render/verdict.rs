//! The verdict on a race, what the race costs, and its counterexample.

use orf_analysis::Language;
use orf_analysis::explore::{Cost, Verdict};
use orf_analysis::ide::Race;

use super::{Report, Text, View, style};

impl View<'_> {
    pub(crate) fn counterexample(&self, race: &Race, verdict: &Verdict) -> Report {
        let title = self.race_title(race);
        let is_extracted = self.files[race.write.file].language() != Language::Orf;
        let mut text = Text::default();
        let mut traces = Vec::new();
        let within = if is_extracted { " of the model extracted from this code" } else { "" };
        let label = format!("{}: ", verdict.name());
        let summary = match verdict {
            Verdict::Confirmed { trace, cost } => {
                let heading = format!("{title} in this {} execution{within}", trace.model);
                text.paragraph((style::BAD, &label), &heading, self.width);
                text.line();
                text.append(self.trace(trace, race.write.file));
                text.line();
                let cost = self.cost(cost);
                text.paragraph((style::BOLD, "  Cost: "), &format!("{cost}."), self.width);
                traces.push((title.clone(), (**trace).clone()));
                let scope = if is_extracted { " in a model extracted from this code" } else { "" };
                format!("Confirmed{scope}: {cost}.")
            }
            Verdict::Refuted => {
                let reason = format!("no execution{within} lets another thread tell that {title}");
                text.paragraph((style::GOOD, &label), &reason, self.width);
                format!("Refuted: {reason}.")
            }
            Verdict::Unknown(reason) => {
                let words = format!("whether {title} is not decided: {reason}");
                text.paragraph((style::NOTABLE, &label), &words, self.width);
                format!("Unknown: {reason}.")
            }
        };
        Report { title, summary, text, traces }
    }

    /// A confirmed race, without its trace.
    pub(crate) fn also_confirmed(&self, race: &Race, cost: &Cost) -> Text {
        let mut text = Text::default();
        let words = format!("{} too. Cost: {}.", self.race_title(race), self.cost(cost));
        text.paragraph((style::BAD, "confirmed: "), &words, self.width);
        text
    }

    pub(crate) fn race_title(&self, race: &Race) -> String {
        let quote = |span| {
            let code = self.excerpt(span);
            // A read of a cell is written as just the cell.
            let kind = if code.contains(['(', '=', '+', '-']) { "" } else { "the read of " };
            format!("{kind}`{code}` ({})", self.place_from(race.write.file, span))
        };
        format!("{} overtakes {}", quote(race.overtaken_by), quote(race.write))
    }

    /// A clause.
    pub(crate) fn cost(&self, cost: &Cost) -> String {
        match cost {
            Cost::AssertionFails(span) => {
                format!("`{}` fails, at {}", self.excerpt(*span), self.place(*span))
            }
            Cost::Hangs { threads } => {
                let verb = if threads.len() == 1 { "waits" } else { "wait" };
                format!("{} {verb} for ever", threads.join(" and "))
            }
            Cost::NewOutcome(outcome) => {
                let values = outcome.iter().map(|(name, value)| format!("{name}={value}"));
                format!("the outcome {} appears", values.collect::<Vec<_>>().join(", "))
            }
            Cost::NothingVisible => {
                "nothing visible changes: no new outcome, failed assertion or hang".to_owned()
            }
            _ => "the search could not tell what it costs".to_owned(),
        }
    }
}
