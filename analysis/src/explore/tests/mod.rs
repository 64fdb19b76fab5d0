//! The random programs of `properties` hold all of this against the reference, and replay traces.

mod examples;
mod limits;
mod races;
mod searches;

use std::fmt::Write as _;

use super::{Action, Budget, CellValue, Exploration, Trace, Verdict, explore};
use crate::fixture::Fixture;
use crate::{MemoryModel, Model};

fn model(text: &str) -> Model {
    Fixture::new(text).model()
}

fn explored(text: &str, machine: MemoryModel) -> Exploration {
    explore(&model(text), machine, &Budget::default())
}

/// The verdict on each race that is warned of, with the lines of its two operations.
fn verdicts(fixture: Fixture, machine: MemoryModel, budget: &Budget) -> Vec<([u32; 2], Verdict)> {
    let fixture = fixture.with(|settings| settings.model = machine);
    let (analysis, races) = (fixture.analysis(), fixture.races());
    let lines = races.iter().map(|race| [race.write, race.overtaken_by]);
    let lines = lines.map(|spans| spans.map(|span| analysis.files().line(span)));
    lines.zip(analysis.confirmation(fixture.unit(), &races).run(budget)).collect()
}

/// A line for each step, with its mark and the edge that leaves it.
fn show(trace: &Trace) -> String {
    let mut text = String::new();
    for (index, step) in trace.steps.iter().enumerate() {
        let _ = write!(text, "{index} {}: {}", trace.threads[step.thread], action(&step.action));
        if let Some(mark) = step.mark {
            let _ = write!(text, " [{mark:?}]");
        }
        for edge in trace.cycle.iter().filter(|edge| edge.from == index) {
            let _ = write!(text, " -{:?}-> {}", edge.kind, edge.to);
        }
        text.push('\n');
    }
    text
}

fn action(action: &Action) -> String {
    let one = |access: &CellValue| format!("{}={}", access.cell, access.value);
    let all = |accesses: &[CellValue]| accesses.iter().map(one).collect::<Vec<_>>().join(" ");
    match action {
        Action::Invoke { operation, args } => format!("invoke {operation}{args:?}"),
        Action::Respond { operation, values } => format!("respond {operation}{values:?}"),
        Action::Read { access, .. } => format!("read {}", one(access)),
        Action::Write(access) => format!("write {}", one(access)),
        Action::Flush(access) => format!("flush {}", one(access)),
        Action::Locked { reads, writes } => format!("locked {} / {}", all(reads), all(writes)),
        other => format!("{other:?}"),
    }
}
