//! The three searches that others build on: outcomes alone, outcomes with traces, and a monitor's.

use std::collections::BTreeSet;

use super::code::{Bound, Code, Fault, Rules};
use super::monitor::Memoized;
use super::search::{Note, Search};
use super::{
    Budget, ConditionAnswer, Exploration, Failure, Limit, Machine, Monitor, Move, Quantifier,
    traces,
};
use crate::ir::{Condition, Program};
use crate::settings::MemoryModel;
use crate::workspace::Model;

/// What a program can do, without traces.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    pub(crate) limit: Option<Limit>,
    pub(crate) states: u64,
    /// Distinct and sorted.
    pub(crate) outcomes: Vec<Vec<i64>>,
    /// Sorted.
    pub(crate) failures: Vec<Fault>,
    /// For each kind of hang, the threads that are stuck.
    pub(crate) hangs: Vec<Vec<usize>>,
}

/// What a monitor found.
#[derive(Debug, Clone, Default)]
pub(crate) struct Watched {
    pub(crate) limit: Option<Limit>,
    pub(crate) states: u64,
    /// Each finding once, with a way to it.
    pub(crate) found: Vec<(u32, Vec<Move>)>,
}

/// A search that is over.
struct Searched<'a> {
    search: Search<'a>,
    survey: Survey,
    /// A final state for each outcome.
    finals: Vec<u32>,
}

/// The fewest states that are given to searches with folded and with long buffers.
const FOLDED_STATES: u64 = 200_000;
const LONG_STATES: u64 = 2_000_000;

/// Finds a model's outcomes, failed assertions and hangs.
pub fn explore(model: &Model, machine: MemoryModel, budget: &Budget) -> Exploration {
    let program = &*model.program;
    let mut report = Exploration {
        limit: None,
        states: 0,
        stored_bytes: 0,
        names: program.observed.iter().map(|observed| observed.name.to_string()).collect(),
        outcomes: Vec::new(),
        condition: program.condition.as_ref().map(|&Condition { quantifier, span, .. }| {
            ConditionAnswer { quantifier, span, holds: None, witness: None }
        }),
        failures: Vec::new(),
        hang: None,
    };
    let searched = Code::new(program).and_then(|code| fill(&mut report, &code, machine, budget));
    report.limit = searched.err().or(report.limit);
    report
}

fn fill(
    report: &mut Exploration,
    code: &Code<'_>,
    model: MemoryModel,
    budget: &Budget,
) -> Result<(), Limit> {
    let rules = |_| Machine::from(model).into();
    let Searched { mut search, survey, finals } = exhaust(code, &rules, u64::MAX, budget)?;
    (report.limit, report.states) = (survey.limit, survey.states);
    (report.outcomes, report.stored_bytes) = (survey.outcomes, search.stored_bytes());
    for (id, note) in search.findings().to_vec() {
        match note {
            Note::Fault(fault) => report.failures.push(Failure {
                span: code.program.span(fault.site),
                reason: fault.reason.to_owned(),
                trace: traces::of_failure(code, model, &search.path(id, &note), fault),
            }),
            _ if report.hang.is_some() => {}
            _ => report.hang = Some(traces::of_ending(code, model, &search.path(id, &note))),
        }
    }
    report.failures.sort_by(|a, b| (a.span.order(), &a.reason).cmp(&(b.span.order(), &b.reason)));
    report.failures.dedup_by(|a, b| a.span == b.span && a.reason == b.reason);
    if let Some((answer, condition)) =
        report.condition.as_mut().zip(code.program.condition.as_ref())
    {
        let witness =
            report.outcomes.iter().zip(finals).find(|(row, _)| is_witness(condition, row));
        let decided = witness.is_some() || report.limit.is_none();
        let exists = condition.quantifier == Quantifier::Exists;
        answer.holds = decided.then_some(witness.is_some() == exists);
        answer.witness = witness.map(|(values, id)| {
            (values.clone(), traces::of_ending(code, model, &search.path(id, &Note::Final)))
        });
    }

    Ok(())
}

/// Whether `outcome` satisfies an `exists` or breaks a `forall`. A division by zero is false.
pub(super) fn is_witness(condition: &Condition, outcome: &[i64]) -> bool {
    let holds = condition.expr.evaluate(outcome, 0).is_some_and(|value| value != 0);
    holds == (condition.quantifier == Quantifier::Exists)
}

pub(crate) fn survey(program: &Program, machine: Machine, budget: &Budget) -> Survey {
    match Code::new(program) {
        Ok(code) => survey_within(&code, &|_| machine.into(), u64::MAX, budget),
        Err(limit) => Survey { limit: Some(limit), ..Survey::default() },
    }
}

/// Gives up, with [`Limit::Memory`], once it holds more than `states`.
pub(super) fn survey_within(
    code: &Code<'_>,
    rules: &dyn Fn(usize) -> Rules,
    states: u64,
    budget: &Budget,
) -> Survey {
    exhaust(code, rules, states, budget)
        .map_or_else(|limit| Survey { limit: Some(limit), ..Survey::default() }, |done| done.survey)
}

/// A bounded buffer does no more than a real one, and a folded one no less. So where a loop can
/// fill any buffer, the answer is still exact if the two agree.
fn exhaust<'a>(
    code: &'a Code<'a>,
    rules: &dyn Fn(usize) -> Rules,
    states: u64,
    budget: &'a Budget,
) -> Result<Searched<'a>, Limit> {
    let within = |bound, states, held| {
        let mut search = Search::new(code, &|thread| rules(thread).bounded(bound), None, budget)?;
        search.reserve(held);
        Ok(finish(search, states))
    };
    let mut best = within(Bound::Short, states, 0)?;
    if best.survey.limit != Some(Limit::BufferLength) {
        return Ok(best);
    }
    let (size, held) = (best.survey.states, best.search.bytes());
    let folded = within(Bound::Folded, states.min(FOLDED_STATES.max(8 * size)), held);
    let most = folded.ok().map(|folded| folded.survey).filter(|most| most.limit.is_none());
    let hangs = |survey: &Survey| BTreeSet::from_iter(survey.hangs.iter().map(|h| code.kinds(h)));
    let is_all = |found: &Survey| {
        most.as_ref().is_some_and(|most| {
            (&most.outcomes, &most.failures) == (&found.outcomes, &found.failures)
                && hangs(most) == hangs(found)
        })
    };
    if !is_all(&best.survey)
        && let Ok(long) = within(Bound::Long, states.min(LONG_STATES.max(64 * size)), held)
    {
        match long.survey.limit {
            None | Some(Limit::BufferLength) => best = long,
            Some(Limit::Memory) => {}
            limit => best.survey.limit = limit,
        }
    }
    best.survey.limit = best.survey.limit.filter(|_| !is_all(&best.survey));
    Ok(best)
}

fn finish(mut search: Search<'_>, states: u64) -> Searched<'_> {
    let limit = search.run(|search| search.states() > states);
    let (outcomes, finals) = search.outcomes();
    let limit = (search.states() > states).then_some(Limit::Memory).or(limit);
    let mut survey = Survey { limit, states: search.states(), outcomes, ..Survey::default() };
    for (_, note) in search.findings() {
        match note {
            Note::Fault(fault) => survey.failures.push(*fault),
            Note::Hang(stuck) => survey.hangs.push(stuck.clone()),
            _ => {}
        }
    }
    survey.failures.sort_unstable();
    Searched { search, survey, finals }
}

/// Searches until `monitor` has made `wanted` distinct findings.
pub(crate) fn watch(
    code: &Code<'_>,
    machine: Machine,
    monitor: &impl Monitor,
    wanted: usize,
    budget: &Budget,
) -> Watched {
    let rules = |_| machine.into();
    watch_until(code, &rules, monitor, |found, _| found >= wanted, 1, budget)
}

/// Searches until `enough` says so of the numbers of findings and of states. Gives up to `ways` to
/// each finding, side by side.
pub(super) fn watch_until(
    code: &Code<'_>,
    rules: &dyn Fn(usize) -> Rules,
    monitor: &impl Monitor,
    enough: impl Fn(usize, u64) -> bool + Sync,
    ways: usize,
    budget: &Budget,
) -> Watched {
    let mut search = match Search::new(code, rules, Some(Box::new(Memoized::new(monitor))), budget)
    {
        Ok(search) => search,
        Err(limit) => return Watched { limit: Some(limit), ..Watched::default() },
    };
    let limit = search.run(|search| enough(search.findings().len(), search.states()));
    let mut found = Vec::new();
    for (first, note) in search.findings().to_vec() {
        let Note::Watched(finding) = note else { continue };
        for id in [&[first], search.repeats(finding)].concat().into_iter().take(ways) {
            found.push((finding, search.path(id, &note).moves));
        }
    }
    Watched { limit, found, states: search.states() }
}
