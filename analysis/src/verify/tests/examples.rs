//! Each file of examples/ does what its comment says.

use super::shortfalls;
use crate::MemoryModel::{self, Pso, Tso};
use crate::explore::{Budget, explore};
use crate::fixture::{Fixture, model_names, read};
use crate::verify::verify;

/// A bug, the machine that has it, and all that `check`, `explore` and `verify` find.
const BUGS: &[(&str, MemoryModel, &str)] = &[
    ("aba", Tso, "exists, nodes rs, causal, refines"),
    ("hazard_pointer", Tso, "o-race, fails, race-free, causal, refines"),
    ("lost_wakeup", Tso, "o-race, o-race, hangs, race-free, causal"),
    ("publication", Pso, "o-race, fails, race-free, causal, refines"),
    ("spinlock_and_seqlock", Tso, "o-race, exists, race-free, causal, refines"),
    ("try_lock", Tso, "exists, lock rs, causal, refines"),
    ("two_registers", Tso, "o-race, o-race, exists, race-free, causal, refines"),
];

/// Leaves out that an object is merely not linearizable.
fn findings(text: &str, machine: MemoryModel) -> String {
    let fixture = Fixture::new(text).with(|settings| settings.model = machine);
    let mut found: Vec<String> =
        fixture.diagnostics().iter().map(|it| it.code.name().to_owned()).collect();
    let explored = explore(&fixture.model(), machine, &Budget::default());
    let seen = [
        ("exists", explored.condition.is_some_and(|answer| answer.holds != Some(false))),
        ("fails", !explored.failures.is_empty()),
        ("hangs", explored.hang.is_some()),
    ];
    found.extend(seen.iter().filter(|it| it.1).map(|it| it.0.to_owned()));
    let answers = shortfalls(&verify(&fixture.model(), machine, &Budget::default()));
    found.extend(answers.into_iter().filter(|name| !name.ends_with(" linearizable")));
    found.join(", ")
}

fn example(name: &str) -> String {
    read(&format!("examples/{name}.orf"))
}

#[test]
fn each_bug_shows() {
    for &(name, machine, expected) in BUGS {
        assert_eq!(findings(&example(name), machine), expected, "{name}");
    }
}

#[test]
fn every_other_example_is_clean() {
    for name in model_names("examples") {
        let bug = BUGS.iter().find(|bug| name.trim_end_matches("_fixed") == bug.0);
        if bug.is_none_or(|bug| bug.0 != name) {
            assert_eq!(findings(&example(&name), bug.map_or(Tso, |bug| bug.1)), "", "{name}");
        }
    }
}

#[test]
fn double_checked_locking_needs_its_barrier_on_pso_alone() {
    let unfenced = example("double_checked").replace("barrier();", "");
    assert_eq!(findings(&unfenced, Tso), "relies-on-fifo");
    assert!(findings(&unfenced, Pso).contains("race-free"));
}

#[test]
fn the_readme_lists_every_example_and_object() {
    let readme = read("examples/README.md");
    for name in [model_names("examples"), model_names("analysis/std")].concat() {
        assert!(readme.contains(&format!("{name}.orf)")), "{name}");
    }
}
