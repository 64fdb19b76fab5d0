//! One unit's diagnostics and verdicts. A change to anything that they rest on replaces the check,
//! which is how a verdict is outdated.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use orf_analysis::explore::{Progress, Verdict};
use orf_analysis::ide::{Code, Diagnostic, Severity};
use orf_analysis::{Analysis, FileId, Span, Unit};

use crate::lsp::boundary;

pub(in crate::lsp) struct Check {
    pub(in crate::lsp) unit: Unit,
    /// Or the message of a panic.
    outcome: OnceLock<Result<Vec<Diagnostic>, String>>,
    /// By the place of the warning, each with a sentence on it.
    verdicts: DashMap<Span, (Verdict, String)>,
    /// For each warning, the search that a save started.
    background: DashMap<Span, Arc<Progress>>,
}

/// A diagnostic as the user sees it, with its verdict.
pub(in crate::lsp) struct Finding {
    pub(in crate::lsp) check: Arc<Check>,
    pub(in crate::lsp) diagnostic: Diagnostic,
}

impl Check {
    pub(super) fn new(unit: Unit) -> Arc<Check> {
        let (verdicts, background) = (DashMap::new(), DashMap::new());
        Arc::new(Check { unit, outcome: OnceLock::new(), verdicts, background })
    }

    /// Unwinds if a change to the workspace cuts it short.
    pub(super) fn run(&self, analysis: &Analysis) {
        self.outcome.get_or_init(|| Ok(analysis.diagnostics(self.unit)));
    }

    /// Gives up quietly if a change cuts it short, and keeps a panic as its outcome.
    pub(super) fn run_in_background(&self, analysis: &Analysis) {
        if let Err(error) = boundary::catch(|| analysis.unless_cancelled(|it| self.run(it))) {
            self.outcome.set(Err(error.message.into_owned())).ok();
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.outcome.get().is_some()
    }

    pub(super) fn failure(&self) -> Option<&String> {
        self.outcome.get()?.as_ref().err()
    }

    /// A search that ran out of time does not undo an earlier answer.
    pub(in crate::lsp) fn record(&self, warning: Span, verdict: Verdict, summary: String) {
        if !matches!(verdict, Verdict::Unknown(_)) || !self.verdicts.contains_key(&warning) {
            self.verdicts.insert(warning, (verdict, summary));
        }
    }

    /// The handle for a search of `warning` that should end when this check does. `None` if there
    /// has been one already.
    pub(in crate::lsp) fn start_background_search(&self, warning: Span) -> Option<Arc<Progress>> {
        let progress = Arc::<Progress>::default();
        let first = self.background.entry(warning).or_insert_with(|| progress.clone());
        Arc::ptr_eq(&first, &progress).then_some(progress)
    }

    fn diagnostics(&self) -> &[Diagnostic] {
        self.outcome.get().and_then(|outcome| outcome.as_deref().ok()).unwrap_or_default()
    }

    fn with_verdict(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let mut shown = diagnostic.clone();
        if let Some(entry) = self.verdicts.get(&shown.span).filter(|_| shown.code == Code::ORace) {
            let (verdict, summary) = entry.value();
            // In front, since some editors show only the start of a message.
            shown.message = format!("[{}] {}\n{summary}", verdict.name(), shown.message);
            if *verdict == Verdict::Refuted {
                shown.severity = Severity::Hint;
            }
        }
        shown
    }
}

impl Drop for Check {
    fn drop(&mut self) {
        self.background.iter().for_each(|search| search.cancel());
    }
}

/// What finished `checks` found in the files that `wanted` accepts, in source order. Where several
/// importers warn of one write, the gravest speaks.
pub(super) fn findings(checks: &[Arc<Check>], wanted: impl Fn(FileId) -> bool) -> Vec<Finding> {
    let mut findings = Vec::new();
    for check in checks {
        let shown = check.diagnostics().iter().filter(|diagnostic| wanted(diagnostic.span.file));
        findings.extend(
            shown.map(|it| Finding { check: check.clone(), diagnostic: check.with_verdict(it) }),
        );
    }
    findings.sort_by_key(|Finding { diagnostic, .. }| {
        (
            diagnostic.span.file,
            diagnostic.span.range.start(),
            std::cmp::Reverse(diagnostic.severity),
        )
    });
    let mut seen = HashSet::new();
    findings.retain(|Finding { diagnostic, .. }| {
        let message = diagnostic.races.is_empty().then(|| diagnostic.message.clone());
        seen.insert((diagnostic.span, diagnostic.code, message))
    });
    findings
}
