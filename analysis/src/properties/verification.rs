//! The Composition theorem, and the answers of `verify`.

use super::{Case, Kinds, WEAK_MODELS, holds, jobs};
use crate::MemoryModel;
use crate::explore::{Limit, Trace};
use crate::ir::Site;
use crate::reference::{
    Action, Event, Machine, always_causally_linearizable, always_linearizable, behaviour,
    has_rs_cycle, is_causally_linearizable, is_linearizable, never_interferes, replay,
};
use crate::verify::{Answer, Basis, ObjectAnswers, verify};

/// The reference alone judges both the premises and the conclusions.
#[test]
fn the_composition_theorem_holds() {
    holds(30, |case, kinds| {
        for model in WEAK_MODELS {
            let (machine, synchronized) =
                (case.machine(model), case.machine(model).synchronized(None));
            let instances = machine.instances();
            let of_objects = never_interferes(&machine) == Some(true)
                && instances.iter().all(|it| always_linearizable(&synchronized, it) == Some(true));
            let premises = of_objects && has_rs_cycle(case.program(), model) == Some(false);
            let conclusion = always_causally_linearizable(&machine);
            assert!(!premises || conclusion != Some(false), "{model}");
            let is_weak =
                || instances.iter().any(|it| always_linearizable(&machine, it) == Some(false));
            kinds.note("composes though not linearizable", premises && is_weak());
            kinds.note("needs race freedom", of_objects && conclusion == Some(false));
        }
    });
}

#[test]
fn verify_judges_objects_as_the_reference_does() {
    holds(30, |case, kinds| {
        for model in WEAK_MODELS {
            let objects = verify(&case.model, model, &jobs(1)).objects;
            let names: Vec<&str> = objects.iter().map(|it| it.instance.as_str()).collect();
            assert_eq!(names, case.machine(model).instances());
            objects.iter().for_each(|object| check_object(case, model, object, kinds));
        }
    });
}

#[test]
fn verify_judges_programs_as_the_reference_does() {
    holds(30, |case, kinds| {
        for model in WEAK_MODELS {
            let machine = case.machine(model);
            let found = verify(&case.model, model, &jobs(1));
            agrees(
                "race-free",
                model,
                &found.race_free,
                has_rs_cycle(case.program(), model).map(|racy| !racy),
            );
            agrees("noninterfering", model, &found.noninterfering, never_interferes(&machine));
            agrees("refines", model, &found.refines, refines(case, model));
            let causal = &found.causally_linearizable;
            let expected = always_causally_linearizable(&machine);
            // Only a program with more histories than the reference tries may have too many.
            if causal.basis != Basis::Limit(Limit::HistoryLength) || expected.is_some() {
                agrees("causally linearizable", model, causal, expected);
            }
            if causal.holds == Some(false) {
                let history = replay(&machine, causal.witness.as_ref().unwrap()).history;
                assert!(!is_causally_linearizable(&machine, &history), "{model}");
            }
            for answer in [&found.race_free, &found.noninterfering, &found.refines] {
                answer.witness.iter().for_each(|trace| _ = replay(&machine, trace));
            }
            assert_eq!(verify(&case.model, model, &jobs(2)), found, "{model}");
            kinds.note("by the theorem", causal.basis == Basis::Composition);
            kinds.note(
                "causally linearizable by search",
                causal.basis == Basis::Search && causal.holds == Some(true),
            );
            kinds.note("not causally linearizable", causal.holds == Some(false));
            kinds.note("does not refine", found.refines.holds == Some(false));
        }
    });
}

#[track_caller]
fn agrees(property: &str, model: MemoryModel, answer: &Answer, expected: Option<bool>) {
    assert!(answer.holds.is_some(), "{property} on {model}: {}", answer.reason);
    assert_eq!(answer.holds, expected.or(answer.holds), "{property} on {model}: {}", answer.reason);
}

fn check_object(case: &Case, model: MemoryModel, object: &ObjectAnswers, kinds: &mut Kinds) {
    let (plain, instance) = (case.machine(model), &object.instance);
    let synchronized = case.machine(model).synchronized(None);
    for (machine, answer) in
        [(&plain, &object.linearizable), (&synchronized, &object.rs_linearizable)]
    {
        agrees(instance, model, answer, always_linearizable(machine, instance));
        let Some(witness) = &answer.witness else { continue };
        let history = replay(machine, witness).history;
        assert!(!is_linearizable(machine, instance, &history), "{instance} on {model}");
        if never_interferes(machine) == Some(true) {
            assert_eq!(answer.reordered.is_some(), is_causally_linearizable(machine, &history));
        }
        if let Some(reordered) = &answer.reordered {
            check_reordering(&plain, instance, &history, reordered);
        }
    }
    kinds.note("linearizable", object.linearizable.holds == Some(true));
    kinds.note("reordered", object.linearizable.reordered.is_some());
    kinds.note("not RS-linearizable", object.rs_linearizable.holds == Some(false));
}

fn check_reordering(machine: &Machine<'_>, instance: &str, history: &[Event], reordered: &Trace) {
    let reordered = replay(machine, reordered).history;
    assert!(is_linearizable(machine, instance, &reordered));
    // A thread cannot tell whether its own write has left the buffer.
    let seen_by_threads = |history: &[Event]| {
        let mut events: Vec<Event> =
            history.iter().filter(|it| it.site.is_some()).cloned().collect();
        for event in &mut events {
            if let Action::Read { from_buffer, .. } = &mut event.action {
                *from_buffer = false;
            }
        }
        events.sort_by_key(|event| event.thread);
        events
    };
    assert_eq!(seen_by_threads(&reordered), seen_by_threads(history));
}

fn refines(case: &Case, model: MemoryModel) -> Option<bool> {
    let program = case.program();
    let (real, atomic) =
        (behaviour(&case.machine(model))?, behaviour(&Machine::abstracted(program))?);
    // Within an object that has a spec, one failure is as good as another.
    let place = |site: &Site| {
        let object = program[site.function].name.split_once('.').map(|name| name.0);
        let specified =
            program.objects.iter().position(|it| Some(&*it.name) == object && it.spec.is_some());
        specified.ok_or(*site)
    };
    let allowed: Vec<_> = atomic.failures.iter().map(place).collect();
    Some(
        real.outcomes.is_subset(&atomic.outcomes)
            && real.failures.iter().all(|site| allowed.contains(&place(site))),
    )
}
