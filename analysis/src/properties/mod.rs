//! Properties of the analyses on seeded random programs, held against the reference.
//!
//! `ORF_CASES` sets the number of programs for each property, and `ORF_SEED` the first seed.

mod limits;
mod models;
mod races;
mod searches;
mod symmetry;
mod verification;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::explore::Budget;
use crate::fixture::Fixture;
use crate::ir::Program;
use crate::reference::{Machine, is_small, random_program, shrink};
use crate::{MemoryModel, Model};

const WEAK_MODELS: [MemoryModel; 2] = [MemoryModel::Tso, MemoryModel::Pso];

/// A program that is small enough for the reference.
struct Case {
    source: String,
    model: Model,
}

impl Case {
    fn new(source: &str) -> Option<Case> {
        let fixture = Fixture::new(source);
        let model = fixture.analysis().model(fixture.files[0]).ok()?;
        let is_small = is_small(&Machine::new(&model.program, MemoryModel::Pso));
        (is_small && !model.program.threads.is_empty())
            .then(|| Case { source: source.to_owned(), model })
    }

    fn program(&self) -> &Program {
        &self.model.program
    }

    fn machine(&self, model: MemoryModel) -> Machine<'_> {
        Machine::new(self.program(), model)
    }

    fn fixture(&self, model: MemoryModel) -> Fixture {
        Fixture::new(&self.source).with(|settings| settings.model = model)
    }
}

/// How many programs of each kind a property has met.
#[derive(Debug, Default)]
struct Kinds(BTreeMap<&'static str, u32>);

impl Kinds {
    fn note(&mut self, kind: &'static str, applies: bool) {
        *self.0.entry(kind).or_default() += u32::from(applies);
    }

    fn are_all_met(&self) -> bool {
        !self.0.is_empty() && self.0.values().all(|&count| count > 0)
    }
}

/// Runs `property` on random programs, and shows the first one that fails it, shrunk. Each kind
/// of program that the property notes must turn up, so that it cannot hold for want of cases. Up
/// to ten times `cases` are tried for that.
#[track_caller]
fn holds(cases: u64, property: impl Fn(&Case, &mut Kinds)) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse().expect("a number"));
    let first: u64 = setting("ORF_SEED").unwrap_or(0);
    let fails = |source: &str, kinds: &mut Kinds| {
        let run = || Case::new(source).map(|case| property(&case, kinds));
        catch_unwind(AssertUnwindSafe(run)).is_err()
    };
    let mut kinds = Kinds::default();
    let cases = setting("ORF_CASES").unwrap_or(cases);
    for seed in first..first + 10 * cases {
        if seed >= first + cases && kinds.are_all_met() {
            break;
        }
        let source = random_program(seed);
        if fails(&source, &mut kinds) {
            let small = shrink(&source, |source| fails(source, &mut Kinds::default()));
            fails(&small, &mut kinds);
            panic!("seed {seed} fails as above, and shrinks to\n{small}");
        }
    }
    println!("{kinds:?}");
    assert!(kinds.are_all_met(), "{kinds:?}");
}

/// With chunks of the usual size, no search of a small program would reach the workers.
fn jobs(jobs: usize) -> Budget {
    Budget { jobs, chunk: 1, ..Budget::default() }
}
