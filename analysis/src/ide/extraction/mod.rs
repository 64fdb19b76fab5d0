//! A race in C, C++ or Rust as a small `.orf` model, and that model's verdict in the source's terms.

mod paths;
mod scenario;
mod steps;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use self::paths::Side;
use self::scenario::Fit;
use self::steps::{Cell, Path};
use self::text::Written;
use super::Race;
use crate::explore::{self, Budget, Verdict};
use crate::ir::{Op, Pair, Program, Site, VariableId};
use crate::{Analysis, Language, MemoryModel, Model, SourceFile, Span, Unit, Workspace};

/// The ways of calling a race's two accesses that are tried.
const MOST_PAIRS: usize = 8;

/// One model, which knows the source of each of its lines.
#[derive(Debug)]
pub(super) struct Extracted {
    written: Written,
    fit: Fit,
}

impl Analysis {
    /// The two sides of a race in C, C++ or Rust, as the text of a `.orf` model; or why not.
    pub fn extract(&self, unit: Unit, race: &Race) -> Result<String, String> {
        self.extracted(unit, race).map(|extracted| extracted.written.text).map_err(str::to_owned)
    }

    pub(super) fn extracted(&self, unit: Unit, race: &Race) -> Result<Extracted, &'static str> {
        if matches!(unit, Unit::Model(_)) {
            return Err("the race is in a model already");
        }
        let attempts =
            race.pairs.iter().take(MOST_PAIRS).map(|&pair| self.extract_pair(unit, pair));
        let best = attempts.min_by_key(|attempt| attempt.as_ref().map_or(Fit::NoPath, |it| it.fit));
        best.unwrap_or(Err("the race is out of date"))
    }

    fn extract_pair(&self, unit: Unit, pair: Pair) -> Result<Extracted, &'static str> {
        let check = self.check(unit);
        let program = &check.program;
        let other =
            self.other_side(unit, pair).ok_or("no one thread in the source closes the cycle")?;
        let cells = variable(program, pair.write).zip(variable(program, pair.overtaker));
        let variables: [VariableId; 2] =
            cells.ok_or("a side of the race is a declared operation")?.into();
        let side = |Pair { write, overtaker }, stored| {
            paths::find(check, &Side { store: write, access: overtaker, stored, variables })
        };
        let (delaying, other) = (side(pair, Cell::Buffered), side(other, Cell::Loaded));
        if delaying.is_empty() || other.is_empty() {
            return Err("no short path through the source has both accesses of a side");
        }
        let relaxed: Vec<Path> = delaying.iter().map(Path::with_loads_unconstrained).collect();
        let mut scenario = scenario::choose(&delaying, &other);
        if scenario.fit == Fit::RuledOut {
            scenario = scenario::choose(&relaxed, &other);
        }
        Ok(Extracted {
            written: text::write(program, &self.files, &scenario, variables),
            fit: scenario.fit,
        })
    }
}

fn variable(program: &Program, site: Site) -> Option<VariableId> {
    match &program[site].op {
        Op::Read { cell, .. } | Op::Write { cell, .. } | Op::Update { cell, .. } => {
            Some(program[site.function].variable(cell.variable))
        }
        _ => None,
    }
}

impl Extracted {
    /// Never `Refuted`: the model leaves out paths that the source has.
    pub(super) fn confirm(&self, machine: MemoryModel, budget: &Budget) -> Verdict {
        let mut workspace = Workspace::default();
        let source =
            SourceFile::new("extracted.orf".into(), Language::Orf, self.written.text.clone());
        let file = workspace.set_file(Arc::new(source));
        let model = workspace.analysis().model(file).ok();
        let Some((pair, model)) = model.and_then(|model| Some((self.pair(&model)?, model))) else {
            return Verdict::Unknown("the extracted model has errors".to_owned());
        };
        match explore::confirm(&model, machine, &[pair], budget).pop() {
            Some(Verdict::Confirmed { mut trace, cost }) => {
                let fallback = self.written.origins[self.written.race[0]];
                for step in &mut trace.steps {
                    let origin = self.written.origins[line(&model, step.span)].or(fallback);
                    step.span = origin.expect("the store's line has an origin");
                }
                Verdict::Confirmed { trace, cost }
            }
            Some(unknown @ Verdict::Unknown(_)) => unknown,
            _ => Verdict::Unknown(
                "the extracted model has no such race, but it leaves paths out".to_owned(),
            ),
        }
    }

    fn pair(&self, model: &Model) -> Option<Pair> {
        let program = &model.program;
        let function = program.threads.first()?.function;
        let sites = (0..program[function].body.instrs.len() as u32).map(|pc| Site { function, pc });
        let accesses = sites.filter(|&site| variable(program, site).is_some());
        let on_line =
            |wanted| accesses.clone().find(|&site| line(model, program.span(site)) == wanted);
        Some(Pair {
            write: on_line(self.written.race[0])?,
            overtaker: on_line(self.written.race[1])?,
        })
    }
}

fn line(model: &Model, span: Span) -> usize {
    model.files.line(span) as usize - 1
}
