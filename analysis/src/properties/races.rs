//! Races: the two definitions, the static check and the fix.

use super::{Case, WEAK_MODELS, holds};
use crate::MemoryModel;
use crate::fixture::Fixture;
use crate::reference::{behaviour, confirmed_pairs, has_rs_cycle};

#[test]
fn one_delaying_thread_is_enough() {
    holds(40, |case, kinds| {
        for model in WEAK_MODELS {
            let Some(has_cycle) = has_rs_cycle(case.program(), model) else { continue };
            let (pairs, complete) = confirmed_pairs(case.program(), model);
            if complete || !pairs.is_empty() {
                assert_eq!(!pairs.is_empty(), has_cycle, "{model}: {pairs:?}");
                kinds.note("racy", has_cycle);
                kinds.note("race-free", !has_cycle);
            }
        }
    });
}

#[test]
fn the_static_check_misses_no_confirmed_race() {
    holds(60, |case, kinds| {
        for model in WEAK_MODELS {
            let warned: Vec<_> =
                case.fixture(model).races().into_iter().flat_map(|race| race.pairs).collect();
            let (pairs, complete) = confirmed_pairs(case.program(), model);
            for pair in &pairs {
                let lines = [pair.write, pair.overtaker]
                    .map(|site| case.model.files.line(case.program().span(site)));
                assert!(warned.contains(pair), "{model}: no warning of lines {lines:?}");
            }
            kinds.note("racy", !pairs.is_empty());
            kinds.note("quiet", warned.is_empty());
            kinds.note("warned of in vain", complete && warned.len() > pairs.len());
        }
    });
}

#[test]
fn the_fix_leaves_no_race_and_changes_nothing_on_sc() {
    holds(60, |case, kinds| {
        for model in WEAK_MODELS {
            let mut fixture = case.fixture(model);
            let fix = fixture.analysis().barrier_fix(fixture.unit(), &fixture.races());
            kinds.note("fixed", fix.barriers > 0);
            assert_eq!(fix.unfixed, []);
            if fix.edits.is_empty() {
                continue;
            }
            fixture.apply(&fix.edits);
            let text = fixture.text();
            assert_eq!(fixture.races(), [], "{model}:\n{text}");
            let errors = fixture.analysis().model(fixture.files[0]).err();
            assert_eq!(errors, None, "{model}:\n{text}");
            let Some(fixed) = Case::new(text) else { continue };
            assert_ne!(has_rs_cycle(fixed.program(), model), Some(true), "{model}:\n{text}");
            let on_sc = |case: &Case| {
                let found = behaviour(&case.machine(MemoryModel::Sc)).unwrap();
                let names: Vec<_> =
                    case.program().observed.iter().map(|it| it.name.clone()).collect();
                (names, found.outcomes, found.failures.len(), found.hangs)
            };
            assert_eq!(on_sc(&fixed), on_sc(case), "{model}:\n{text}");
        }
    });
}

#[test]
fn no_fewer_barriers_between_statements_would_do() {
    /// Whether `count` barriers, each before one of `lines[first..]`, can clear the warnings.
    fn can_clear(lines: &mut Vec<&str>, first: usize, count: usize, model: MemoryModel) -> bool {
        let fixture = Fixture::new(&lines.join("\n")).with(|settings| settings.model = model);
        if fixture.analysis().model(fixture.files[0]).is_err() {
            return false;
        }
        fixture.races().is_empty()
            || count > 0
                && (first..lines.len()).any(|line| {
                    lines.insert(line, "barrier();");
                    let clears = can_clear(lines, line + 2, count - 1, model);
                    lines.remove(line);
                    clears
                })
    }

    holds(10, |case, kinds| {
        for model in WEAK_MODELS {
            let fixture = case.fixture(model);
            let barriers =
                fixture.analysis().barrier_fix(fixture.unit(), &fixture.races()).barriers;
            kinds.note("two barriers", barriers == 2);
            if let 2..=3 = barriers {
                let lines: &mut Vec<&str> = &mut case.source.lines().collect();
                // The fix leaves objects alone, and they come first.
                let is_client =
                    |line: &&str| line.starts_with("fn ") || line.starts_with("thread ");
                let client = lines.iter().position(is_client).unwrap_or(0);
                assert!(!can_clear(lines, client, barriers - 1, model), "{model}: {barriers}");
            }
        }
    });
}
