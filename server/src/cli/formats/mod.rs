//! The forms of `orf check`'s report. One list of findings feeds them all.

mod github;
mod json;
mod sarif;
mod text;

pub(super) use json::location;

use super::findings::Finding;
use super::problems::Problems;
use crate::render::View;

pub(super) struct Checked<'a> {
    pub(super) findings: &'a [Finding],
    pub(super) problems: &'a Problems,
    pub(super) file_count: usize,
}

impl<'a> Checked<'a> {
    pub(super) fn each(&self) -> impl Iterator<Item = (View<'a>, &'a Finding)> {
        self.findings.iter().map(|it| (View::new(&it.files, &self.problems.paths), it))
    }
}

/// The message, and after it a line for each verdict.
fn message_with_verdicts(view: View<'_>, finding: &Finding) -> String {
    let verdicts =
        finding.decided().map(|(race, verdict)| view.counterexample(race, verdict).summary);
    std::iter::once(finding.diagnostic.message.clone())
        .chain(verdicts)
        .collect::<Vec<_>>()
        .join("\n")
}
