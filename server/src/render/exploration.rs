//! The report of `orf explore`.

use orf_analysis::FileId;
use orf_analysis::explore::{Action, ConditionAnswer, Quantifier, Trace};
use unicode_width::UnicodeWidthStr;

use super::text::Line;
use super::{Report, Text, View, counted, style};
use crate::search::Explored;

/// Those that SC cannot produce come first, so they are the last to be left out.
const MOST_OUTCOMES: usize = 64;

impl View<'_> {
    /// `root` is the file that was explored.
    pub(crate) fn exploration(&self, root: FileId, explored: &Explored) -> Report {
        let found = &explored.found;
        let path = self.paths.show(self.files[root].path());
        let title = format!("{path} on {}", explored.machine);
        let mut report =
            Report { title, summary: summary(explored), text: Text::default(), traces: Vec::new() };
        let extent = format!(": {}", counted(found.states, "state"));
        report.text.line().add(style::BOLD, &report.title).plain(&extent);
        report.text.line();
        self.outcomes(&mut report.text, explored);
        if let Some(condition) = &found.condition {
            self.condition(&mut report, root, explored, condition);
        }
        for failure in &found.failures {
            let title = format!("`{}` at {}", self.excerpt(failure.span), self.place(failure.span));
            let reason = format!("{}: ", failure.reason);
            report.heading().add(style::BAD, &reason).plain(&title).link(failure.span);
            self.add_trace(&mut report, root, reason + &title, &failure.trace);
        }
        if let Some(trace) = &found.hang {
            let title = stuck_threads(trace);
            report.heading().add(style::BAD, "hang: ").plain(&title);
            self.add_trace(&mut report, root, format!("hang: {title}"), trace);
        }
        report.text.line();
        report.text.paragraph((style::PLAIN, ""), &report.summary, self.width);
        report
    }

    pub(super) fn add_trace(
        &self,
        report: &mut Report,
        root: FileId,
        title: String,
        trace: &Trace,
    ) {
        report.text.line();
        report.text.append(self.trace(trace, root));
        report.traces.push((title, trace.clone()));
    }

    fn outcomes(&self, text: &mut Text, explored: &Explored) {
        let found = &explored.found;
        let so_far = if found.limit.is_some() { " so far" } else { "" };
        let (beyond_sc, ordinary): (Vec<_>, Vec<_>) =
            found.outcomes.iter().partition(|outcome| explored.is_beyond_sc(outcome));
        let heading = text.line().add(style::BOLD, &counted(found.outcomes.len(), "outcome"));
        heading.plain(so_far);
        if !beyond_sc.is_empty() {
            heading.plain(&format!(", {} that SC cannot produce", beyond_sc.len()));
        } else if let Some(limit) = explored.on_sc.as_ref().and_then(|sc| sc.limit) {
            heading.plain(&format!(" (not compared with SC: that search {limit})"));
        }
        let shown: Vec<_> = beyond_sc.into_iter().chain(ordinary).take(MOST_OUTCOMES).collect();
        if !found.names.is_empty() {
            outcome_rows(text, explored, &shown);
        }
        let left_out = found.outcomes.len() - shown.len();
        if left_out > 0 {
            let note = format!("  … and {left_out} more (--format json has them all)");
            text.line().add(style::FAINT, &note);
        }
    }

    fn condition(
        &self,
        report: &mut Report,
        root: FileId,
        explored: &Explored,
        condition: &ConditionAnswer,
    ) {
        let (emphasis, answer) = match (condition.quantifier, condition.holds) {
            (_, None) => (style::NOTABLE, "unknown"),
            (Quantifier::Exists, Some(true)) => (style::NOTABLE, "yes"),
            (Quantifier::Exists, Some(false)) => (style::BOLD, "no"),
            (Quantifier::Forall, Some(true)) => (style::GOOD, "holds"),
            (Quantifier::Forall, Some(false)) => (style::BAD, "violated"),
        };
        let question = format!("{}: ", self.excerpt(condition.span));
        let line = report.heading().link(condition.span).plain(&question).add(emphasis, answer);
        if let Some((outcome, trace)) = &condition.witness {
            let witness = format!(", by {}", assignments(explored, outcome).join(", "));
            line.plain(&witness);
            self.add_trace(report, root, format!("{question}{answer}{witness}"), trace);
        }
    }
}

impl Report {
    /// Starts a section.
    pub(super) fn heading(&mut self) -> &mut Line {
        self.text.line();
        self.text.line()
    }
}

fn assignments(explored: &Explored, outcome: &[i64]) -> Vec<String> {
    explored
        .found
        .names
        .iter()
        .zip(outcome)
        .map(|(name, value)| format!("{name}={value}"))
        .collect()
}

fn outcome_rows(text: &mut Text, explored: &Explored, shown: &[&Vec<i64>]) {
    let rows: Vec<Vec<String>> = shown.iter().map(|it| assignments(explored, it)).collect();
    let widths: Vec<usize> = (0..explored.found.names.len())
        .map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0))
        .collect();
    for (row, outcome) in rows.iter().zip(shown) {
        let beyond_sc = explored.is_beyond_sc(outcome);
        let emphasis = if beyond_sc { style::NOTABLE } else { style::PLAIN };
        let line = text.line().pad(2);
        for (assignment, width) in row.iter().zip(&widths) {
            let next = line.width() + width + 2;
            line.add(emphasis, assignment).pad(next);
        }
        if beyond_sc {
            line.add(emphasis, "← not on SC");
        }
    }
}

fn stuck_threads(trace: &Trace) -> String {
    let stuck = trace.steps.iter().filter(|step| step.action == Action::Stuck);
    let names: Vec<&str> = stuck.map(|step| trace.threads[step.thread].as_str()).collect();
    match names[..] {
        [] => "no thread can finish".to_owned(),
        [name] => format!("{name} waits for ever"),
        _ => format!("{} wait for ever", names.join(" and ")),
    }
}

fn summary(explored: &Explored) -> String {
    let found = &explored.found;
    let mut findings = Vec::new();
    if explored.breaks_forall() {
        findings.push("a violation of the `forall`".to_owned());
    }
    if !found.failures.is_empty() {
        findings.push(counted(found.failures.len(), "failed assertion"));
    }
    if found.hang.is_some() {
        findings.push("a hang".to_owned());
    }
    let findings = findings.join(" and ");
    match (found.limit, findings.is_empty()) {
        (None, true) => {
            "The search is complete: no assertion fails and no thread hangs.".to_owned()
        }
        (None, false) => format!("The search is complete, and found {findings}."),
        (Some(limit), true) => format!("Unknown: the search {limit} before it could finish."),
        (Some(limit), false) => format!("The search found {findings}, then {limit}."),
    }
}
