//! The reference and the generator themselves.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{WEAK_MODELS, holds};
use crate::MemoryModel::{self, Pso, Rs, Sc, Tso};
use crate::fixture::{Fixture, example_models};
use crate::reference::{Machine, behaviour, confirmed_pairs, is_small, random_program};

#[test]
fn generated_programs_have_no_errors() {
    for seed in 0..200 {
        let fixture = Fixture::new(&random_program(seed));
        let errors = fixture.analysis().model(fixture.files[0]).err();
        assert_eq!(errors, None, "seed {seed}:\n{}", fixture.text());
    }
}

#[test]
fn each_model_allows_what_the_stronger_ones_do() {
    holds(100, |case, kinds| {
        let all = [Sc, Rs, Tso, Pso].map(|model| behaviour(&case.machine(model)).unwrap());
        let names = ["more on rs", "more on tso", "more on pso"];
        for (pair, name) in all.windows(2).zip(names) {
            let (strong, weak) = (&pair[0], &pair[1]);
            assert!(strong.outcomes.is_subset(&weak.outcomes), "{strong:?} {weak:?}");
            assert!(strong.failures.is_subset(&weak.failures), "{strong:?} {weak:?}");
            assert!(strong.hangs <= weak.hangs, "{strong:?} {weak:?}");
            kinds.note(name, strong != weak);
        }
        kinds.note("hangs", all[0].hangs);
        kinds.note("fails", !all[0].failures.is_empty());
        kinds.note("is clean", !all[3].hangs && all[3].failures.is_empty());
    });
}

/// The answers beside the models come from another checker.
#[test]
fn the_reference_gives_the_known_answers() {
    let mut compared = 0;
    for (name, fixture, known) in example_models() {
        let model = fixture.model();
        let program = &model.program;
        let line = |site| model.files.line(program.span(site));
        let fits = |model: &MemoryModel| is_small(&Machine::new(program, *model));
        for machine in [Sc, Rs, Tso, Pso].into_iter().filter(fits) {
            let found = behaviour(&Machine::new(program, machine)).expect(&name);
            let known = &known["explore"][machine.name()];
            let named = |values: &Vec<i64>| -> Value {
                program.observed.iter().map(|it| it.name.to_string()).zip(values.clone()).collect()
            };
            let outcomes = known["outcomes"].as_array().unwrap();
            assert_eq!(found.outcomes.len(), outcomes.len(), "{name} on {machine}");
            assert!(
                found.outcomes.iter().all(|it| outcomes.contains(&named(it))),
                "{name} on {machine}"
            );
            let failures: BTreeSet<u32> = found.failures.into_iter().map(line).collect();
            assert_eq!(json!(failures), known["failed_assertions"], "{name} on {machine}");
            assert_eq!(found.hangs, known["hangs"], "{name} on {machine}");
        }
        for machine in WEAK_MODELS.into_iter().filter(fits) {
            let (pairs, _) = confirmed_pairs(program, machine);
            let lines: BTreeSet<_> =
                pairs.iter().map(|it| (line(it.write), line(it.overtaker))).collect();
            assert_eq!(json!(lines), known["races"][machine.name()], "{name} on {machine}");
            compared += 1;
        }
    }
    assert!(compared >= 20, "{compared}");
}
