//! The three searches that others build on: outcomes alone, outcomes with traces, and a monitor's.

use super::code::{Code, Fault, Rules};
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
    let mut search = Search::new(code, &|_| Machine::from(model).into(), None, budget)?;
    report.limit = search.run(|_| false);
    (report.states, report.stored_bytes) = (search.states(), search.stored_bytes());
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
    let outcomes = search.outcomes();
    if let Some((answer, condition)) =
        report.condition.as_mut().zip(code.program.condition.as_ref())
    {
        let witness = outcomes.iter().find(|outcome| is_witness(condition, &outcome.0));
        let decided = witness.is_some() || report.limit.is_none();
        let exists = condition.quantifier == Quantifier::Exists;
        answer.holds = decided.then_some(witness.is_some() == exists);
        answer.witness = witness.map(|(values, id)| {
            (values.clone(), traces::of_ending(code, model, &search.path(*id, &Note::Final)))
        });
    }
    report.outcomes = outcomes.into_iter().map(|outcome| outcome.0).collect();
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
    let mut search = match Search::new(code, rules, None, budget) {
        Ok(search) => search,
        Err(limit) => return Survey { limit: Some(limit), ..Survey::default() },
    };
    let limit = search.run(|search| search.states() > states);
    let mut survey = Survey {
        limit: limit.or((search.states() > states).then_some(Limit::Memory)),
        states: search.states(),
        outcomes: search.outcomes().into_iter().map(|outcome| outcome.0).collect(),
        ..Survey::default()
    };
    for (_, note) in search.findings() {
        match note {
            Note::Fault(fault) => survey.failures.push(*fault),
            Note::Hang(stuck) => survey.hangs.push(stuck.clone()),
            _ => {}
        }
    }
    survey.failures.sort_unstable();
    survey
}

/// Searches until `monitor` has made `wanted` distinct findings.
pub(crate) fn watch(
    code: &Code<'_>,
    machine: Machine,
    monitor: &impl Monitor,
    wanted: usize,
    budget: &Budget,
) -> Watched {
    watch_until(code, &|_| machine.into(), monitor, |found, _| found >= wanted, budget)
}

/// Searches until `enough` says so of the numbers of findings and of states.
pub(super) fn watch_until(
    code: &Code<'_>,
    rules: &dyn Fn(usize) -> Rules,
    monitor: &impl Monitor,
    enough: impl Fn(usize, u64) -> bool,
    budget: &Budget,
) -> Watched {
    let mut search = match Search::new(code, rules, Some(Box::new(Memoized::new(monitor))), budget)
    {
        Ok(search) => search,
        Err(limit) => return Watched { limit: Some(limit), ..Watched::default() },
    };
    let limit = search.run(|search| enough(search.findings().len(), search.states()));
    let found = search.findings().to_vec().into_iter().filter_map(|(id, note)| match note {
        Note::Watched(finding) => Some((finding, search.path(id, &note).moves)),
        _ => None,
    });
    Watched { limit, found: found.collect(), states: search.states() }
}
