//! `orf.counterexample`, and the same search on save.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use orf_analysis::Span;
use orf_analysis::explore::{Budget, Progress, Verdict};
use orf_analysis::ide::{Confirmation, Race};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Position;

use super::report::Subject;
use super::{Call, Command, Commands, Outcome, Stop, model};
use crate::lsp::barriers;
use crate::lsp::session::{Check, Finding, Needs, Session, Snapshot};
use crate::render::Report;
use crate::search::gravity;

/// The search that decides one warning.
struct Trial {
    subject: Subject,
    warning: Span,
    races: Vec<Race>,
    confirmation: Confirmation,
    /// Gone once an edit has outdated the warning.
    check: Weak<Check>,
}

impl Commands {
    pub(super) async fn counterexample(&self, call: &Call) -> Outcome<Value> {
        let position = call.position;
        let prepared = self.prepare(call, move |snapshot| {
            if snapshot.model_file().is_some() {
                model::without_errors(snapshot)?;
            }
            let finding = nearest_warning(snapshot, position)?;
            let fix = barriers::for_finding(snapshot, &finding);
            let fix = fix.and_then(|fix| snapshot.to_proto.workspace_edit(&fix.edits));
            let start = snapshot.to_proto.range(finding.diagnostic.span).start;
            Ok((Trial::new(snapshot, finding), fix, start))
        });
        let (trial, fix, start) = prepared.await?;
        let search = self.watched_search(call, trial.subject.limits, move |budget| {
            let (verdict, report) = trial.run(budget);
            let mut json = trial.subject.json(Command::Counterexample, &report);
            json["verdict"] = verdict.name().into();
            json["position"] = json!(start);
            if let Some(fix) = fix.filter(|_| verdict != Verdict::Refuted) {
                json["fix"] = json!(fix);
            }
            json
        });
        let report = search.await?;
        self.session.send(Session::verdicts_changed);
        self.present(call, report).await
    }

    /// Decides each warning of the saved file, if the settings ask for that. An edit ends it.
    pub(in crate::lsp) async fn confirm_on_save(&self, path: PathBuf) {
        let prepared = self.session.query(path, Needs::SameText, |snapshot| {
            let warnings =
                if snapshot.config.confirm_on_save { snapshot.warnings() } else { Vec::new() };
            warnings.into_iter().map(|finding| Trial::new(snapshot, finding)).collect::<Vec<_>>()
        });
        for trial in prepared.await.ok().flatten().unwrap_or_default() {
            let _turn = self.background_slot.acquire().await;
            if let Some(progress) = trial.start_in_background() {
                let _bar =
                    self.bars.show("orf: Confirming races".to_owned(), None, progress.clone());
                let search = self
                    .search(trial.subject.limits, progress, move |budget| drop(trial.run(budget)));
                if search.await.is_err() {
                    return;
                }
                self.session.send(Session::verdicts_changed);
            }
        }
    }
}

/// The warning at `position`, or else the nearest by lines; with no position, the first.
pub(super) fn nearest_warning(snapshot: &Snapshot, position: Option<Position>) -> Outcome<Finding> {
    let position = position.unwrap_or_default();
    let distance = |finding: &Finding| {
        let range = snapshot.to_proto.range(finding.diagnostic.span);
        let nearest = position.clamp(range.start, range.end);
        let off =
            (nearest.line.abs_diff(position.line), nearest.character.abs_diff(position.character));
        (off, range.start != position)
    };
    let nearest = snapshot.warnings().into_iter().min_by_key(distance);
    nearest.ok_or_else(|| Stop::Idle("This file has no race warning.".to_owned()))
}

impl Trial {
    fn new(snapshot: &Snapshot, Finding { check, diagnostic }: Finding) -> Trial {
        Trial {
            subject: Subject::of(snapshot),
            warning: diagnostic.span,
            confirmation: snapshot.analysis.confirmation(check.unit, &diagnostic.races),
            races: diagnostic.races,
            check: Arc::downgrade(&check),
        }
    }

    fn start_in_background(&self) -> Option<Arc<Progress>> {
        self.check.upgrade()?.start_background_search(self.warning)
    }

    /// One confirmed race confirms the warning. To refute it takes them all.
    fn run(&self, budget: &Budget) -> (Verdict, Report) {
        let verdicts = self.confirmation.run(budget);
        let mut decided: Vec<_> = self.races.iter().zip(verdicts).collect();
        decided.sort_by_key(|(_, verdict)| std::cmp::Reverse(gravity(verdict)));
        let view = self.subject.view();
        let verdict = decided[0].1.clone();
        let mut report = view.counterexample(decided[0].0, &verdict);
        for (race, verdict) in &decided[1..] {
            let other = view.counterexample(race, verdict);
            report.text.line();
            report.text.append(other.text);
            report.traces.extend(other.traces);
        }
        if let Some(check) = self.check.upgrade().filter(|_| !budget.progress.is_cancelled()) {
            check.record(self.warning, verdict.clone(), report.summary.clone());
        }
        (verdict, report)
    }
}
