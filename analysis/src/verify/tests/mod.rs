mod answers;
mod examples;
mod library;

use super::{Answer, Verification, verify};
use crate::MemoryModel;
use crate::explore::Budget;
use crate::fixture::Fixture;

fn verified(text: &str) -> Verification {
    verified_on(MemoryModel::Tso, text)
}

fn verified_on(machine: MemoryModel, text: &str) -> Verification {
    verify(&Fixture::new(text).model(), machine, &Budget::default())
}

/// The names of the answers that are not yes, with a `?` after those that are unknown.
fn shortfalls(found: &Verification) -> Vec<String> {
    let mut answers: Vec<(String, &Answer)> = Vec::new();
    for object in &found.objects {
        answers.push((format!("{} linearizable", object.instance), &object.linearizable));
        answers.push((format!("{} rs", object.instance), &object.rs_linearizable));
    }
    answers.extend([
        ("race-free".into(), &found.race_free),
        ("noninterfering".into(), &found.noninterfering),
        ("causal".into(), &found.causally_linearizable),
        ("refines".into(), &found.refines),
    ]);
    let name = |(name, answer): (String, &Answer)| match answer.holds {
        Some(true) => None,
        Some(false) => Some(name),
        None => Some(name + "?"),
    };
    answers.into_iter().filter_map(name).collect()
}
