//! The cases in `tests/source` and `tests/real-code`, and the settings that bear on the policy.

use std::fs;
use std::path::{Path, PathBuf};

use crate::fixture::Fixture;
use crate::ide::Severity;
use crate::{FunctionRole, Unit};

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(name)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    entries.sort();
    assert!(!entries.is_empty());
    entries
}

/// A file, or all the files of a folder, as a fixture's text.
pub(crate) fn fixture_text(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).iter().map(|entry| fixture_text(entry)).collect();
    }
    let name = path.strip_prefix(folder("")).unwrap().display();
    format!("//- {name}\n{}", fs::read_to_string(path).unwrap())
}

pub(crate) fn cases(kind: &str) -> Vec<PathBuf> {
    entries(&folder("real-code").join(kind))
}

#[test]
fn each_bug_is_warned_of_and_is_quiet_once_fixed() {
    for case in cases("bugs") {
        let mut fixture = Fixture::new(&fixture_text(&case));
        assert!(!fixture.races().is_empty(), "{case:?}");
        fixture.check();
        let fix = fixture.analysis().barrier_fix(fixture.unit(), &fixture.races());
        fixture.apply(&fix.edits);
        assert_eq!(fixture.diagnostics(), [], "{case:?}");
    }
}

#[test]
fn correct_code_that_looks_racy_is_quiet() {
    for case in cases("quiet") {
        assert_eq!(Fixture::new(&fixture_text(&case)).diagnostics(), [], "{case:?}");
    }
}

/// They are all in one workspace, where each bug shares its names with its fix.
#[test]
fn the_public_bugs_give_their_expected_races() {
    let expected = fs::read_to_string(folder("source/expected.json")).unwrap();
    let expected: serde_json::Value = serde_json::from_str(&expected).unwrap();
    let programs = entries(&folder("source")).into_iter().filter(|entry| entry.is_dir());
    let fixture = Fixture::new(&programs.map(|case| fixture_text(&case)).collect::<String>());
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
    Fixture::new(text).with(|settings| drop(settings.functions.insert(name.into(), role)))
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
        .with(|settings| drop(settings.functions.insert("peek".into(), FunctionRole::Read)))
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
