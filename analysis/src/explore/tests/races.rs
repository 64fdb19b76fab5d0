//! Verdicts, counterexamples and costs.

use expect_test::{Expect, expect};

use super::{show, verdicts};
use crate::MemoryModel::{self, Pso, Tso};
use crate::explore::{Budget, Cost, Verdict};
use crate::fixture::{Fixture, read};

/// Checks a line for each warned pair: its verdict, or its cost if it is confirmed.
#[track_caller]
fn check(text: &str, machine: MemoryModel, expected: Expect) {
    let fixture = Fixture::new(text);
    let files = fixture.analysis().files().clone();
    let line = |([write, overtaker], verdict): ([u32; 2], Verdict)| {
        let answer = match verdict {
            Verdict::Confirmed { cost: Cost::AssertionFails(span), .. } => {
                format!("fails line {}", files.line(span))
            }
            Verdict::Confirmed { cost, .. } => format!("costs {cost:?}"),
            other => format!("{other:?}"),
        };
        format!("{write} by {overtaker}: {answer}\n")
    };
    let lines = verdicts(fixture, machine, &Budget::default()).into_iter().map(line);
    expected.assert_eq(&lines.collect::<String>());
}

#[track_caller]
fn check_counterexample(fixture: Fixture, machine: MemoryModel, expected: Expect) {
    match &verdicts(fixture, machine, &Budget::default())[0].1 {
        Verdict::Confirmed { trace, .. } => expected.assert_eq(&show(trace)),
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_spinlock_and_seqlock_race_as_in_the_paper() {
    check_counterexample(
        Fixture::load("tests/models/release_then_read.orf"),
        Tso,
        expect![[r#"
            0 t2: invoke lock.try_acquire[]
            1 t2: locked lock.held=0 / lock.held=1
            2 t2: respond lock.try_acquire[1]
            3 t2: invoke lock.release[]
            4 t2: write lock.held=0 [BufferedWrite]
            5 t2: respond lock.release[] -ProgramOrder-> 10
            6 t2: invoke pair.read[]
            7 t2: read pair.version=0
            8 t2: read pair.first=0
            9 t2: read pair.second=0
            10 t2: read pair.version=0 [Overtakes] -ReadsBefore-> 21
            11 t2: respond pair.read[0, 0]
            12 t1: invoke pair.write[1, 1]
            13 t1: read pair.version=0
            14 t1: write pair.version=1
            15 t1: flush pair.version=1
            16 t1: write pair.first=1
            17 t1: flush pair.first=1
            18 t1: write pair.second=1
            19 t1: flush pair.second=1
            20 t1: write pair.version=2
            21 t1: flush pair.version=2 -ReadsFrom-> 24
            22 t1: respond pair.write[]
            23 t3: invoke pair.read[]
            24 t3: read pair.version=2 -ProgramOrder-> 30
            25 t3: read pair.first=1
            26 t3: read pair.second=1
            27 t3: read pair.version=2
            28 t3: respond pair.read[1, 1]
            29 t3: invoke lock.try_acquire[]
            30 t3: locked lock.held=1 / lock.held=1 [Stale] -ReadsBefore-> 32
            31 t3: respond lock.try_acquire[0]
            32 t2: flush lock.held=0 [LateFlush] -Response-> 5
        "#]],
    );
}

#[test]
fn on_pso_a_flush_overtakes() {
    check_counterexample(
        Fixture::load("tests/models/message_passing.orf"),
        Pso,
        expect![[r#"
        0 producer: write data=42 [BufferedWrite] -ProgramOrder-> 1
        1 producer: write ready=1 -BufferOrder-> 2
        2 producer: flush ready=1 [Overtakes] -ReadsFrom-> 3
        3 consumer: read ready=1 -ProgramOrder-> 4
        4 consumer: read data=0 [Stale] -ReadsBefore-> 5
        5 producer: flush data=42 [LateFlush] -Response-> 0
    "#]],
    );
}

#[test]
fn a_lost_wakeup_costs_a_hang() {
    check(
        &read("tests/models/lost_wakeup.orf"),
        Tso,
        expect![[r#"
        7 by 8: costs Hangs { threads: ["sleeper"] }
        14 by 15: costs Hangs { threads: ["sleeper"] }
    "#]],
    );
}

#[test]
fn a_harmless_race_is_not_blamed_for_a_harmful_one() {
    let text = "
        shared x; shared y; shared log; shared p; shared inside;
        thread a {
            log = 1;
            x = 1;
            if !y { assert(fetch_add(inside, 1) == 0); }
        }
        thread b {
            swap(y, 1);
            if !x { assert(fetch_add(inside, 1) == 0); }
            let unused = log;
        }
        forall p == 0;";
    check(
        text,
        Tso,
        expect![[r#"
        3 by 5: costs NothingVisible
        4 by 5: fails line 5
    "#]],
    );
}

#[test]
fn a_new_outcome_is_the_one_that_the_file_asks_about() {
    check(
        &read("tests/models/two_registers.orf"),
        Tso,
        expect![[r#"
        18 by 19: costs NewOutcome([("left.saw", 0), ("right.saw", 0)])
        23 by 24: costs NewOutcome([("left.saw", 0), ("right.saw", 0)])
    "#]],
    );
}

#[test]
fn an_operation_can_race_with_its_own_next_round() {
    let text = "
        object Door {
            shared here[2];
            op step(me) { let saw = here[1 - me]; here[me] = 1; return saw; }
        }
        shared door: Door;
        thread t[2] {
            for round in 0..2 { door.step(tid); }
        }";
    check(
        text,
        Tso,
        expect![[r#"
        7 by 7: costs NothingVisible
    "#]],
    );
}

#[test]
fn a_loop_that_keeps_writing_is_decided() {
    let text = "
        shared x; shared y; shared stop; shared never;
        thread a {
            while !stop {
                x = 1 - x;
                let saw = y;
            }
        }
        thread b {
            loop { if fetch_add(never, 0) { swap(y, 1); let saw = x; } }
        }
        thread c { let saw = x; stop = 1; }";
    check(
        text,
        Tso,
        expect![[r#"
        4 by 5: Refuted
    "#]],
    );
    check(
        text,
        Pso,
        expect![[r#"
        4 by 5: Refuted
    "#]],
    );
}

#[test]
fn a_library_is_confirmed_or_unknown() {
    let text = "
        shared flag[2]; shared x; shared y; shared never;
        fn enter(me) {
            flag[me] = 1;
            return flag[1 - me];
        }
        fn left() {
            x = 1;
            return y;
        }
        fn right() { if never { swap(y, 1); return x; } return 0; }";
    check(
        text,
        Tso,
        expect![[r#"
        3 by 4: costs Unknown
        7 by 8: Unknown("the file has no threads, and a short search with up to 3 callers of its functions did not show the race")
    "#]],
    );
    check_counterexample(
        Fixture::new(text),
        Tso,
        expect![[r#"
        0 enter(0): write flag[0]=1 [BufferedWrite] -ProgramOrder-> 1
        1 enter(0): read flag[1]=0 [Overtakes] -ReadsBefore-> 3
        2 enter(1): write flag[1]=1
        3 enter(1): flush flag[1]=1 -Response-> 4
        4 enter(1): read flag[0]=0 [Stale] -ReadsBefore-> 5
        5 enter(0): flush flag[0]=1 [LateFlush] -Response-> 0
    "#]],
    );
}

#[test]
fn a_large_library_is_searched_only_near_the_race() {
    let mut text = String::from("shared x; shared y;\n");
    text.extend((0..150).map(|i| format!("shared c{i}; fn f{i}(a, b) {{ swap(c{i}, a + b); }} ")));
    text.push_str("\nfn left() { x = 1; return y; }\nfn right() { swap(y, 1); return x; }");
    check(
        &text,
        Tso,
        expect![[r#"
        3 by 3: costs Unknown
    "#]],
    );
}

#[test]
fn a_search_that_is_cut_short_refutes_nothing() {
    let budget = Budget::default();
    budget.progress.cancel();
    let found = verdicts(Fixture::load("tests/models/guarded_away.orf"), Tso, &budget);
    assert_eq!(found[0].1, Verdict::Unknown("the search was cancelled".to_owned()));
}

#[test]
fn a_chain_does_not_jump_between_threads_that_are_alike() {
    let text = |gate: &str| {
        format!(
            "shared x; shared y; shared tickets;
            thread delayer {{ x = 1; let saw = y; }}
            thread helper[2] {{
                let ticket = fetch_add(tickets, 1);
                if ticket == 0 {{ swap(y, 1); }}
                if {gate} {{ let saw = x; }}
            }}"
        )
    };
    let verdict =
        |gate| verdicts(Fixture::new(&text(gate)), Tso, &Budget::default()).remove(0).1.name();
    assert_eq!([verdict("ticket == 0"), verdict("ticket == 1")], ["confirmed", "refuted"]);
}
