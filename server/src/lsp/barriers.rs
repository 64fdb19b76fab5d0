//! The barrier fixes that actions, commands and reports offer.

use orf_analysis::ide::{BarrierFix, Fix, Race, Severity};
use orf_analysis::{Span, Unit};

use super::session::{Finding, Snapshot};
use crate::render::{Paths, counted};

pub(super) fn for_finding(snapshot: &Snapshot, finding: &Finding) -> Option<Fix> {
    let races = Some(&finding.diagnostic.races).filter(|races| !races.is_empty())?;
    let fix = snapshot.analysis.barrier_fix(finding.check.unit, races);
    let title = format!("Insert {}{}", amount(snapshot, &fix), elsewhere(snapshot, &fix));
    (!fix.edits.is_empty()).then_some(Fix { title, edits: fix.edits })
}

/// For the warnings of the file. A hint, such as a refuted race, gets no barrier.
pub(super) fn for_file(snapshot: &Snapshot) -> Option<Fix> {
    let mut findings = snapshot.findings();
    findings.retain(|it| {
        it.diagnostic.severity == Severity::Warning && !it.diagnostic.races.is_empty()
    });
    let mut units: Vec<Unit> = findings.iter().map(|finding| finding.check.unit).collect();
    units.sort();
    units.dedup();
    let mut all = BarrierFix::default();
    for unit in units {
        let of_unit = findings.iter().filter(|finding| finding.check.unit == unit);
        let races: Vec<Race> = of_unit.flat_map(|it| it.diagnostic.races.clone()).collect();
        let fix = snapshot.analysis.barrier_fix(unit, &races);
        // Two importers' barriers may want one place. What is left shows after this fix.
        if !fix.edits.iter().any(|new| all.edits.iter().any(|old| touch(old.span, new.span))) {
            all.barriers += fix.barriers;
            all.edits.extend(fix.edits);
        }
    }
    let title = format!(
        "Fix all races in this file with {}{}",
        amount(snapshot, &all),
        elsewhere(snapshot, &all)
    );
    (!all.edits.is_empty()).then_some(Fix { title, edits: all.edits })
}

fn touch(a: Span, b: Span) -> bool {
    a.file == b.file && a.range.intersect(b.range).is_some()
}

fn amount(snapshot: &Snapshot, fix: &BarrierFix) -> String {
    let noun = if snapshot.model_file().is_some() { "barrier" } else { "seq_cst fence" };
    if fix.barriers == 1 { format!("a {noun}") } else { counted(fix.barriers, noun) }
}

/// Nobody expects a quick fix to change another file, so its title says so.
fn elsewhere(snapshot: &Snapshot, fix: &BarrierFix) -> String {
    let mut files: Vec<_> = fix.edits.iter().map(|edit| edit.span.file).collect();
    files.sort();
    files.dedup();
    if files == [snapshot.file] {
        return String::new();
    }
    let paths = Paths::relative_to(&snapshot.folder);
    let names: Vec<_> =
        files.iter().map(|&it| paths.show(snapshot.analysis.files()[it].path())).collect();
    format!(" in {}", names.join(" and "))
}
