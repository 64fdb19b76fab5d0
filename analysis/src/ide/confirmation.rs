//! From a warning's races to the search that decides them.

use super::Race;
use super::extraction::Extracted;
use crate::explore::{self, Budget, Verdict};
use crate::ir::Pair;
use crate::{Analysis, Files, MemoryModel, Model, Unit};

/// All that it takes to decide some races. It does not hold up edits.
#[derive(Debug)]
pub struct Confirmation {
    files: Files,
    machine: MemoryModel,
    plan: Plan,
}

#[derive(Debug)]
enum Plan {
    Model {
        model: Model,
        pairs: Vec<Pair>,
    },
    /// A model for each race in C, C++ or Rust, or why there is none.
    Extracted(Vec<Result<Extracted, &'static str>>),
    Undecidable {
        races: usize,
        reason: &'static str,
    },
}

impl Confirmation {
    /// One verdict for each race, in order.
    pub fn run(&self, budget: &Budget) -> Vec<Verdict> {
        match &self.plan {
            Plan::Model { model, pairs } => explore::confirm(model, self.machine, pairs, budget),
            Plan::Extracted(models) => {
                let verdict = |model: &Result<Extracted, &str>| match model {
                    Ok(model) => model.confirm(self.machine, budget),
                    Err(reason) => Verdict::Unknown(reason.to_string()),
                };
                models.iter().map(verdict).collect()
            }
            Plan::Undecidable { races, reason } => {
                vec![Verdict::Unknown(reason.to_string()); *races]
            }
        }
    }

    /// The texts that the spans of the verdicts point into.
    pub fn files(&self) -> &Files {
        &self.files
    }
}

impl Analysis {
    /// Prepares to decide `races`, which come from `unit`'s present diagnostics.
    pub fn confirmation(&self, unit: Unit, races: &[Race]) -> Confirmation {
        let plan = match unit {
            Unit::Model(file) => match self.model(file) {
                Ok(model) => {
                    Plan::Model { model, pairs: races.iter().map(|race| race.pairs[0]).collect() }
                }
                Err(_) => Plan::Undecidable { races: races.len(), reason: "the model has errors" },
            },
            Unit::C | Unit::Rust => {
                Plan::Extracted(races.iter().map(|race| self.extracted(unit, race)).collect())
            }
        };
        Confirmation { files: self.files.clone(), machine: self.settings.model, plan }
    }
}
