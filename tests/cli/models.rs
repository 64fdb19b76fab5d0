//! Every right answer in tests/models/*.json, through the JSON output.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox, items, repository};

/// Calls `test` with a way to run a command on each model, and the model's right answers.
fn each_model(test: impl Fn(&dyn Fn(&str) -> Run, &Value)) {
    let sandbox = Sandbox::new(&[]);
    sandbox.copy("tests/models");
    let mut count = 0;
    for entry in fs::read_dir(repository().join("tests/models")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "json") {
            let name = path.file_stem().unwrap().display();
            println!("{name}");
            let run = |command: &str| {
                sandbox.orf(&format!("{command} tests/models/{name}.orf --format json"))
            };
            test(&run, &serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap());
            count += 1;
        }
    }
    assert!(count >= 14);
}

/// The (write, overtaker) lines of the races that `wanted` accepts.
fn pairs(report: &Value, wanted: impl Fn(&Value) -> bool) -> BTreeSet<String> {
    let warnings = items(&report["diagnostics"]).iter().filter(|it| it["code"] == "o-race");
    let races = warnings.flat_map(|it| items(&it["races"])).filter(|race| wanted(race));
    races.map(|it| format!("[{},{}]", it["write"]["line"], it["overtaken_by"]["line"])).collect()
}

fn set_of(list: &Value) -> BTreeSet<String> {
    let sorted = |item: &Value| {
        let mut item = item.clone();
        item.sort_all_objects();
        item.to_string()
    };
    items(list).iter().map(sorted).collect()
}

#[test]
fn facts() {
    each_model(|run, right| {
        let found = run("facts").exits(0).json();
        // The right answers cover operations; the report has functions too.
        for (name, right) in right["facts"].as_object().unwrap() {
            assert_eq!(&found["facts"][name], right, "{name}");
        }
    });
}

#[test]
fn explorations() {
    each_model(|run, right| {
        for (machine, right) in right["explore"].as_object().unwrap() {
            let found = run(&format!("explore --model {machine}")).json();
            assert_eq!(found["complete"], true);
            assert_eq!(set_of(&found["outcomes"]), set_of(&right["outcomes"]), "{machine}");
            assert_eq!(items(&found["outcomes"]).len(), items(&right["outcomes"]).len());
            assert_eq!(found["failed_assertions"], right["failed_assertions"], "{machine}");
            assert_eq!(found["hangs"], right["hangs"], "{machine}");
        }
    });
}

#[test]
fn races() {
    each_model(|run, right| {
        for (machine, right) in right["races"].as_object().unwrap() {
            let warned = pairs(&run(&format!("check --model {machine}")).json(), |_| true);
            assert!(warned.is_superset(&set_of(right)), "{machine}");
            let decided = run(&format!("check --confirm --model {machine}")).json();
            assert_eq!(
                pairs(&decided, |race| race["verdict"] != "refuted"),
                set_of(right),
                "{machine}"
            );
            assert_eq!(pairs(&decided, |race| race["verdict"] == "confirmed"), set_of(right));
        }
    });
}

#[test]
fn verifications() {
    each_model(|run, right| {
        let found = run("verify").json();
        assert_eq!(found["race_free"], items(&right["races"]["tso"]).is_empty());
        // Not every model has a right answer for each of these.
        for (instance, right) in right["objects"].as_object().unwrap() {
            assert_eq!(&found["objects"][instance], right, "{instance}");
        }
        if let Some(right) = right.get("causally_linearizable") {
            assert_eq!(&found["causally_linearizable"], right);
        }
    });
}

#[test]
fn no_race_is_left_after_fix() {
    for machine in ["tso", "pso"] {
        each_model(|run, _| {
            run(&format!("fix --model {machine}")).exits(0);
            assert_eq!(
                pairs(&run(&format!("check --model {machine}")).json(), |_| true),
                [].into()
            );
        });
    }
}
