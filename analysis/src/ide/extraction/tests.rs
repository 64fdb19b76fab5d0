use expect_test::expect;

use crate::MemoryModel;
use crate::explore::{Budget, Mark, Verdict, explore};
use crate::fixture::{Fixture, programs};

fn each_program() -> impl Iterator<Item = (String, Fixture)> {
    let all = ["source", "c-family"].into_iter().flat_map(programs);
    all.map(|(name, text)| (name, Fixture::new(&text)))
}

fn extracted(text: &str) -> String {
    let fixture = Fixture::new(text);
    fixture.analysis().extract(fixture.unit(), &fixture.races()[0]).unwrap()
}

#[test]
fn every_race_is_confirmed_at_its_own_lines() {
    let mut confirmed = 0;
    for (name, fixture) in each_program() {
        let races = fixture.races();
        let verdicts =
            fixture.analysis().confirmation(fixture.unit(), &races).run(&Budget::default());
        for (race, verdict) in races.iter().zip(verdicts) {
            let Verdict::Confirmed { trace, .. } = verdict else {
                panic!(
                    "{name}: {verdict:?}\n{}",
                    fixture.analysis().extract(fixture.unit(), race).unwrap_or_default()
                );
            };
            let marked =
                |mark| trace.steps.iter().find(|step| step.mark == Some(mark)).unwrap().span;
            assert_eq!(
                (marked(Mark::BufferedWrite), marked(Mark::Overtakes)),
                (race.write, race.overtaken_by),
                "{name}"
            );
            confirmed += 1;
        }
    }
    assert!(confirmed >= 25, "{confirmed}");
}

#[test]
fn a_model_is_formatted_and_has_the_outcome_that_it_asks_for() {
    for (name, fixture) in each_program() {
        for race in fixture.races() {
            let text = fixture.analysis().extract(fixture.unit(), &race).unwrap();
            let orf = Fixture::new(&text);
            assert_eq!(crate::ide::format(&text).unwrap(), text, "{name}");
            let model = orf.analysis().model(orf.files[0]).unwrap();
            let answer = explore(&model, MemoryModel::Tso, &Budget::default()).condition;
            assert!(answer.is_none_or(|answer| answer.holds == Some(true)), "{name}:\n{text}");
        }
    }
}

#[test]
fn keeps_known_values_and_conditions() {
    let (_, text) =
        programs("source").into_iter().find(|it| it.0.ends_with("print-lane/bug.c")).unwrap();
    expect![[r#"
        // The store at bug.c:18 may still be buffered at the load at bug.c:23.
        // This model has one path through each side, and only the two cells of the race.

        shared queued; // lane.queued
        shared status; // lane.status

        // lane_add, bug.c:27
        thread lane_add {
            // bug.c:29: unsigned at = atomic_load_explicit(&ln->queued, memory_order_relaxed);
            let saw_queued = queued;
            // bug.c:31: if (at == LANE_PAGES)
            assume(saw_queued != 256);
            // bug.c:18: atomic_store_explicit(&ln->queued, count, memory_order_release);
            queued = saw_queued + 1;
            // bug.c:23: return atomic_load_explicit(&ln->status, memory_order_relaxed) & LANE_DO…
            let saw_status = status;
        }

        // lane_run, bug.c:41
        thread lane_run {
            // bug.c:47: if (done != atomic_load_explicit(&ln->queued, memory_order_acquire)) {
            let saw_queued = queued;
            assume(saw_queued == 0);
            // bug.c:51: atomic_store_explicit(&ln->status, LANE_DOZING, memory_order_release);
            status = 1;
            // bug.c:52: if (done == atomic_load_explicit(&ln->queued, memory_order_acquire))
            let saw_queued_2 = queued;
        }

        // Neither side sees the other's store.
        exists lane_add.saw_status == 0 && lane_run.saw_queued_2 == 0;
    "#]]
    .assert_eq(&extracted(&text));
}

#[test]
fn a_race_that_the_values_rule_out_is_not_called_refuted() {
    let fixture = Fixture::new(
        "//- a.c
        volatile int x, y;
        int left(void) { x = 1; if (x == 1) return 0; return !y; }
        int right(void) { y = 1; __sync_synchronize(); return !x; }",
    );
    let verdicts =
        fixture.analysis().confirmation(fixture.unit(), &fixture.races()).run(&Budget::default());
    assert!(matches!(verdicts[..], [Verdict::Unknown(_)]), "{verdicts:?}");
}
