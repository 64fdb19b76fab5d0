//! The report for people.

use std::fmt::Write;

use orf_analysis::explore::Verdict;
use orf_analysis::ide::{Code, Severity};

use super::Checked;
use crate::cli::findings::Finding;
use crate::render::{Text, View, counted, style};

impl Checked<'_> {
    pub(in crate::cli) fn text(&self, width: usize) -> String {
        let mut out = String::new();
        for (view, finding) in self.each() {
            let view = View { width, ..view };
            let _ = writeln!(
                out,
                "{}{}",
                view.diagnostic(&finding.diagnostic),
                verdicts(view, finding)
            );
        }
        out + &self.summary(width).to_string()
    }

    fn summary(&self, width: usize) -> Text {
        let kinds = [
            (Severity::Error, "error"),
            (Severity::Warning, "warning"),
            (Severity::Information, "note"),
            (Severity::Hint, "hint"),
        ];
        let count =
            |severity| self.findings.iter().filter(|it| it.diagnostic.severity == severity).count();
        let counts: Vec<String> = (kinds.into_iter().filter(|&(severity, _)| count(severity) > 0))
            .map(|(severity, noun)| counted(count(severity), noun))
            .collect();
        let found = if counts.is_empty() { "no warnings".to_owned() } else { counts.join(", ") };
        let unread = match self.problems.reported.len() {
            0 => String::new(),
            count => format!(" {} could not be read.", counted(count, "path")),
        };
        let mut text = Text::default();
        let checked = counted(self.file_count, "file");
        text.line().add(style::BOLD, &format!("Checked {checked}: {found}.")).plain(&unread);
        if let Some(advice) = self.advice() {
            text.paragraph((style::PLAIN, ""), advice, width);
        }
        text
    }

    fn advice(&self) -> Option<&'static str> {
        let race = self.findings.iter().find(|finding| {
            finding.diagnostic.code == Code::ORace
                && finding.diagnostic.severity == Severity::Warning
        })?;
        Some(if race.verdicts.is_empty() {
            "`orf check --confirm` shows what goes wrong, and `orf fix` inserts the barriers."
        } else {
            "`orf fix` inserts the barriers."
        })
    }
}

/// One counterexample for a write is enough; its other races get a line each.
fn verdicts(view: View<'_>, finding: &Finding) -> Text {
    let mut text = Text::default();
    let mut has_trace = false;
    for (race, verdict) in finding.decided() {
        text.line();
        match verdict {
            Verdict::Confirmed { cost, .. } if has_trace => {
                text.append(view.also_confirmed(race, cost))
            }
            _ => text.append(view.counterexample(race, verdict).text),
        }
        has_trace |= matches!(verdict, Verdict::Confirmed { .. });
    }
    text
}
