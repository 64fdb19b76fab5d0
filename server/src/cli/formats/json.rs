//! The report for scripts.

use orf_analysis::Span;
use orf_analysis::explore::{Cost, Verdict};
use orf_analysis::ide::{Race, Related};
use serde_json::{Value, json};

use super::Checked;
use crate::cli::findings::Finding;
use crate::render::View;

impl Checked<'_> {
    pub(in crate::cli) fn json(&self) -> Value {
        json!({
            "diagnostics": self.each().map(|(view, it)| diagnostic(view, it)).collect::<Value>(),
            "files": self.file_count,
            "errors": self.problems.json(),
        })
    }
}

/// `fields`, and after them where `span` is.
pub(in crate::cli) fn location(view: View<'_>, span: Span, mut fields: Value) -> Value {
    let (line, column) = view.line_and_column(span);
    let (end_line, end_column) = view.files[span.file].line_and_column(span.range.end());
    fields["file"] = view.path(span).into();
    fields["line"] = line.into();
    fields["column"] = column.into();
    fields["end_line"] = end_line.into();
    fields["end_column"] = end_column.into();
    fields
}

fn diagnostic(view: View<'_>, finding: &Finding) -> Value {
    let it = &finding.diagnostic;
    let head =
        json!({"code": it.code.name(), "severity": it.severity.name(), "message": it.message});
    let mut value = location(view, it.span, head);
    let related = |it: &Related| location(view, it.span, json!({"message": it.message}));
    value["related"] = it.related.iter().map(related).collect();
    let races = it.races.iter().enumerate();
    value["races"] = races.map(|(index, it)| race(view, it, finding.verdicts.get(index))).collect();
    value
}

fn race(view: View<'_>, race: &Race, verdict: Option<&Verdict>) -> Value {
    let place = |span| json!({"file": view.path(span), "line": view.files.line(span)});
    let mut value = json!({"write": place(race.write), "overtaken_by": place(race.overtaken_by)});
    let Some(verdict) = verdict else { return value };
    value["verdict"] = verdict.name().into();
    match verdict {
        Verdict::Confirmed { trace, cost } => {
            value["cost"] = json!({"kind": cost_kind(cost), "message": view.cost(cost)});
            value["trace"] = view.trace_json(&view.race_title(race), trace);
        }
        Verdict::Unknown(reason) => value["reason"] = reason.as_str().into(),
        Verdict::Refuted => {}
    }
    value
}

fn cost_kind(cost: &Cost) -> &'static str {
    match cost {
        Cost::AssertionFails(_) => "assertion",
        Cost::Hangs { .. } => "hang",
        Cost::NewOutcome(_) => "outcome",
        Cost::NothingVisible => "nothing",
        _ => "unknown",
    }
}
