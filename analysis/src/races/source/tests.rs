//! The programs in `tests/source` and `tests/rust`, and the settings that bear on the policy.

use std::path::Path;

use crate::fixture::{Fixture, in_repository, programs};
use crate::ide::Severity;
use crate::{FunctionRole, Unit};

#[test]
fn each_program_has_the_warnings_that_it_marks_until_it_is_fixed() {
    for (name, text) in programs("rust") {
        let mut fixture = Fixture::new(&text);
        assert_eq!(fixture.races().is_empty(), name.contains("quiet_"), "{name}");
        fixture.check();
        let fix = fixture.analysis().barrier_fix(fixture.unit(), &fixture.races());
        fixture.apply(&fix.edits);
        assert_eq!(fixture.diagnostics(), [], "{name}");
    }
}

/// They are all in one workspace, where each bug shares its names with its fix.
#[test]
fn the_public_bugs_give_their_expected_races() {
    let expected = std::fs::read_to_string(in_repository("tests/source/expected.json")).unwrap();
    let expected: serde_json::Value = serde_json::from_str(&expected).unwrap();
    let fixture = Fixture::new(&programs("source").into_iter().map(|it| it.1).collect::<String>());
    let (analysis, files) = (fixture.analysis(), fixture.analysis().files());
    let diagnostics = [Unit::C, Unit::Rust].into_iter().flat_map(|unit| analysis.diagnostics(unit));
    let mut found: Vec<_> = diagnostics
        .flat_map(|diagnostic| diagnostic.races)
        .map(|race| {
            assert_eq!(race.write.file, race.overtaken_by.file);
            let path = files[race.write.file].path().to_owned();
            (path, files.line(race.write), files.line(race.overtaken_by))
        })
        .collect();
    for (name, case) in expected.as_object().unwrap() {
        let path = Path::new("/source").join(name).join(case["file"].as_str().unwrap());
        let pairs = |key: &str| {
            let line = |pair: &serde_json::Value, key: &str| pair[key].as_u64().unwrap() as u32;
            let pairs = case[key].as_array().into_iter().flatten();
            pairs.map(|it| (path.clone(), line(it, "store_line"), line(it, "load_line"))).collect()
        };
        let (needed, tolerated): (Vec<_>, Vec<_>) = (pairs("races"), pairs("other_pairs"));
        assert!(needed.iter().all(|race| found.contains(race)), "{name}: {found:?}");
        let is_tolerated = |race: &_| !needed.is_empty() && tolerated.contains(race);
        found.retain(|race| !needed.contains(race) && !is_tolerated(race));
    }
    assert_eq!(found, []);
}

const HANDSHAKE: &str = "//- a.c
_Atomic int left, right;
int go_left(void) {
    atomic_store_explicit(&left, 1, memory_order_release);
    settle();
    return right;
}
int go_right(void) {
    right = 1;
    return left;
}
";

fn with_role(text: &str, name: &str, role: FunctionRole) -> Fixture {
    Fixture::new(text).with(|settings| _ = settings.functions.insert(name.into(), role))
}

#[test]
fn the_message_names_both_sides() {
    let diagnostics = Fixture::new(HANDSHAKE).diagnostics();
    assert_eq!(
        diagnostics[0].message,
        "the store to `left` may still be buffered when `go_left` loads `right` (line 5). Another \
         thread in `go_right` could then write `right` (line 8) and still see the old `left` \
         (line 9), so each misses the other."
    );
    assert_eq!(diagnostics[0].related.len(), 3);
}

#[test]
fn an_allow_silences_a_warning() {
    let text = HANDSHAKE.replace("release);", "release); // orf: allow(o-race) retried later");
    assert_eq!(Fixture::new(&text).diagnostics(), []);
}

#[test]
fn settings_declare_syncs_and_trusted_operations() {
    assert_eq!(with_role(HANDSHAKE, "settle", FunctionRole::Sync).diagnostics(), []);
    assert_eq!(with_role(HANDSHAKE, "go_left", FunctionRole::Operation).diagnostics(), []);
    assert_eq!(with_role(HANDSHAKE, "go_right", FunctionRole::Operation).races().len(), 1);
}

#[test]
fn settings_declare_reads_and_writes() {
    let text = "//- a.c
int left, right;
int go_left(void) { put(&left, 1); return peek(&right); } //~ o-race by 2
int go_right(void) { put(&right, 1); smp_mb(); return peek(&left); }
";
    assert_eq!(Fixture::new(text).diagnostics(), []);
    with_role(text, "put", FunctionRole::Write)
        .with(|settings| _ = settings.functions.insert("peek".into(), FunctionRole::Read))
        .check();
}

#[test]
fn weaker_suspicions_are_hints_and_off_by_default() {
    let side = |own: &str, next: &str| {
        format!("int {own}_side(void) {{ WRITE_ONCE({own}, 1); return READ_ONCE({next}); }}\n")
    };
    let kernel_ring = side("a", "b");
    let three_threads = side("a", "b") + &side("b", "c") + &side("c", "a");
    for (sides, count, words) in [(kernel_ring, 1, "Nothing here"), (three_threads, 3, "a third")] {
        let fixture = Fixture::new(&format!("//- a.c\nint a, b, c;\n{sides}"));
        assert_eq!(fixture.diagnostics(), []);
        let hints = fixture.with(|settings| settings.hints = true).diagnostics();
        assert_eq!(hints.len(), count);
        assert!(hints.iter().all(|it| it.severity == Severity::Hint && it.message.contains(words)));
    }
}
