//! The example models and benchmark programs, with their known answers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use expect_test::expect;
use serde_json::json;

use super::verdicts;
use crate::MemoryModel::{Pso, Rs, Sc, Tso};
use crate::Model;
use crate::explore::{Budget, Verdict, explore};
use crate::fixture::{Fixture, example_models};

fn benchmark(name: &str, size: i64) -> Model {
    let fixture = Fixture::load(&format!("tests/bench/programs/{name}.orf"));
    fixture.with(|settings| settings.defines = BTreeMap::from([("N".to_owned(), size)])).model()
}

#[test]
fn every_example_explores_as_known() {
    for (name, fixture, known) in example_models() {
        let model = fixture.model();
        for machine in [Sc, Rs, Tso, Pso] {
            let known = &known["explore"][machine.name()];
            let found = explore(&model, machine, &Budget::default());
            let outcomes = found.outcomes.iter();
            let outcomes =
                outcomes.map(|row| found.names.iter().cloned().zip(row.clone()).collect());
            let expected: BTreeSet<BTreeMap<String, i64>> =
                serde_json::from_value(known["outcomes"].clone()).unwrap();
            let failed: Vec<u32> =
                found.failures.iter().map(|f| model.files.line(f.span)).collect();
            assert_eq!(found.limit, None, "{name} on {machine}");
            assert_eq!(outcomes.collect::<BTreeSet<_>>(), expected, "{name} on {machine}");
            assert_eq!(json!(failed), known["failed_assertions"], "{name} on {machine}");
            assert_eq!(found.hang.is_some(), known["hangs"], "{name} on {machine}");
        }
    }
}

#[test]
fn every_example_has_just_its_known_races() {
    for machine in [Tso, Pso] {
        for (name, fixture, known) in example_models() {
            let mut confirmed = BTreeSet::new();
            for (lines, verdict) in verdicts(fixture, machine, &Budget::default()) {
                assert!(
                    !matches!(verdict, Verdict::Unknown(_)),
                    "{name} on {machine}: {verdict:?}"
                );
                confirmed.extend((verdict != Verdict::Refuted).then_some(lines));
            }
            assert_eq!(json!(confirmed), known["races"][machine.name()], "{name} on {machine}");
        }
    }
}

/// A count that grows means that a reduction has stopped working.
#[test]
fn the_benchmarks_take_few_states() {
    let mut counts = String::new();
    for (name, size) in [
        ("sb_ring", 8),
        ("sb_ring_fenced", 8),
        ("peterson_fenced", 5),
        ("filter_fenced", 3),
        ("bakery_fenced", 3),
        ("tas_lock", 12),
        ("ticket_lock", 8),
        ("seqlock", 4),
        ("lastzero", 7),
    ] {
        let found = explore(&benchmark(name, size), Tso, &Budget::default());
        assert!(found.limit.is_none() && found.failures.is_empty() && found.hang.is_none());
        assert_ne!(found.condition.map(|answer| answer.holds), Some(Some(false)), "{name}");
        let (states, outcomes) = (found.states, found.outcomes.len());
        let _ = writeln!(counts, "{name} {size}: {states} states, {outcomes} outcomes");
    }
    expect![[r#"
        sb_ring 8: 511 states, 256 outcomes
        sb_ring_fenced 8: 531 states, 255 outcomes
        peterson_fenced 5: 1146 states, 1 outcomes
        filter_fenced 3: 994 states, 1 outcomes
        bakery_fenced 3: 1816 states, 1 outcomes
        tas_lock 12: 45 states, 1 outcomes
        ticket_lock 8: 36 states, 1 outcomes
        seqlock 4: 458 states, 1 outcomes
        lastzero 7: 759 states, 320 outcomes
    "#]]
    .assert_eq(&counts);
}

/// These are large enough to be shared out, and on PSO they go wrong, so they have traces.
#[test]
fn reports_do_not_depend_on_the_number_of_jobs() {
    for (name, size) in [("filter_fenced", 3), ("seqlock", 6), ("sb_ring", 12)] {
        let model = benchmark(name, size);
        let [one, three] =
            [1, 3].map(|jobs| explore(&model, Pso, &Budget { jobs, ..Budget::default() }));
        assert!(one.states > 5000, "{name} has {} states", one.states);
        assert_eq!(one, three, "{name}");
    }
}
