//! Diagnostics with their verdicts, each once however many models import its file.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use orf_analysis::explore::{Budget, Verdict};
use orf_analysis::ide::{Code, Diagnostic, Race, Severity};
use orf_analysis::{Files, Unit};

use super::project::Project;
use crate::search::gravity;

pub(super) struct Finding {
    pub(super) diagnostic: Diagnostic,
    /// One for each race, or none if they were not explored.
    pub(super) verdicts: Vec<Verdict>,
    pub(super) files: Files,
}

/// With a budget, each race is explored.
pub(super) fn collect(project: &Project, budget: Option<&Budget>) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    let mut positions = HashMap::new();
    for finding in project.units().into_iter().flat_map(|unit| of_unit(project, unit, budget)) {
        let Diagnostic { code, span, message, races, .. } = &finding.diagnostic;
        // A race's message names the other side, which differs from one importer to the next.
        match positions.entry((*code, *span, races.is_empty().then(|| message.clone()))) {
            Entry::Occupied(position) => {
                let position: usize = *position.get();
                findings[position].absorb(finding);
            }
            Entry::Vacant(position) => {
                position.insert(findings.len());
                findings.push(finding);
            }
        }
    }
    for finding in &mut findings {
        if finding.is_refuted() {
            finding.diagnostic.severity = Severity::Hint;
        }
    }
    findings
}

fn of_unit(project: &Project, unit: Unit, budget: Option<&Budget>) -> Vec<Finding> {
    let analysis = project.workspace.analysis();
    let diagnostics = project.diagnostics(unit);
    let races: Vec<Race> = diagnostics.iter().flat_map(to_explore).cloned().collect();
    let (verdicts, files) = match budget {
        Some(budget) if !races.is_empty() => {
            let confirmation = analysis.confirmation(unit, &races);
            (confirmation.run(budget), confirmation.files().clone())
        }
        _ => (Vec::new(), analysis.files().clone()),
    };
    let mut verdicts = verdicts.into_iter();
    let finding = |diagnostic| {
        let verdicts = verdicts.by_ref().take(to_explore(&diagnostic).len()).collect();
        Finding { diagnostic, verdicts, files: files.clone() }
    };
    diagnostics.into_iter().map(finding).collect()
}

fn to_explore(diagnostic: &Diagnostic) -> &[Race] {
    if diagnostic.code == Code::ORace { &diagnostic.races } else { &[] }
}

impl Finding {
    pub(super) fn decided(&self) -> impl Iterator<Item = (&Race, &Verdict)> {
        self.diagnostic.races.iter().zip(&self.verdicts)
    }

    fn is_refuted(&self) -> bool {
        !self.verdicts.is_empty() && self.verdicts.iter().all(|it| *it == Verdict::Refuted)
    }

    /// Takes in what another importer says of the same place. A race is as bad as its worst case.
    fn absorb(&mut self, other: Finding) {
        let mut verdicts = other.verdicts.into_iter();
        for race in other.diagnostic.races {
            let verdict = verdicts.next();
            let races = &mut self.diagnostic.races;
            match (races.iter().position(|own| own.overtaken_by == race.overtaken_by), verdict) {
                (Some(index), Some(verdict))
                    if gravity(&verdict) > gravity(&self.verdicts[index]) =>
                {
                    self.verdicts[index] = verdict;
                }
                (Some(_), _) => {}
                (None, verdict) => {
                    races.push(race);
                    self.verdicts.extend(verdict);
                }
            }
        }
        for related in other.diagnostic.related {
            if self.diagnostic.related.iter().all(|own| own.span != related.span) {
                self.diagnostic.related.push(related);
            }
        }
    }
}
