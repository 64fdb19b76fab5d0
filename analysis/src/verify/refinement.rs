//! Whether the threads can see anything that the atomic specs would not show them.

use std::sync::Arc;

use super::subject::Subject;
use super::{Answer, Basis};
use crate::explore::{self, Budget, Limit, Machine, Survey, Trace};
use crate::ir::{BinaryOp, Condition, Expr, Local, Object, ObjectId, Program, Quantifier, Site};
use crate::settings::MemoryModel;
use crate::workspace::Model;

const SHORT_BUFFER: usize = 6;

/// Whether operations show themselves by their results alone, as the Composition theorem assumes.
/// One that fails, or that writes a cell of the outcome, shows more.
pub(super) fn shows_only_results(subject: &Subject<'_>) -> bool {
    let within = subject.within_operations();
    if within.is_empty() || subject.operations_name_top_level() {
        return within.is_empty();
    }
    let machine = Machine::from(subject.machine).response_synchronized();
    let survey = explore::survey(subject.program, machine, subject.budget);
    survey.limit.is_none()
        && !survey.failures.iter().any(|fault| within.contains(&fault.site.function))
}

pub(super) fn answer(subject: &Subject<'_>) -> Answer {
    let atomic =
        explore::survey(&subject.abstraction.program, MemoryModel::Sc.into(), subject.budget);
    // A survey runs to its end, and a loop that writes without a sync puts that far off. Short
    // buffers show most violations.
    let short = Budget {
        max_buffer: subject.budget.max_buffer.min(SHORT_BUFFER),
        ..subject.budget.clone()
    };
    match compare(subject, &atomic, &short) {
        Answer { basis: Basis::Limit(Limit::BufferLength), .. }
            if short.max_buffer < subject.budget.max_buffer =>
        {
            compare(subject, &atomic, subject.budget)
        }
        answer => answer,
    }
}

fn compare(subject: &Subject<'_>, atomic: &Survey, budget: &Budget) -> Answer {
    let real = explore::survey(subject.program, subject.machine.into(), budget);
    let limit = match novelty(subject.program, &real, atomic) {
        // What the specs have not shown yet, they might still.
        Some(_) if atomic.limit.is_some() => atomic.limit,
        Some(Novelty::Failure(site)) => return new_failure(subject, site, budget),
        Some(Novelty::Outcome(values)) => return new_outcome(subject, values, budget),
        None => real.limit,
    };
    let reason = "the atomic specs allow every outcome and every failure";
    limit.map_or_else(|| Answer::yes(Basis::Search, reason), Answer::unknown)
}

enum Novelty<'a> {
    Failure(Site),
    Outcome(&'a [i64]),
}

fn novelty<'a>(program: &Program, real: &'a Survey, atomic: &Survey) -> Option<Novelty<'a>> {
    let is_allowed = |site: Site| {
        let object = specified_object(program, site);
        let mut allowed = atomic.failures.iter().map(|fault| fault.site);
        allowed.any(|other| {
            other == site || (object.is_some() && specified_object(program, other) == object)
        })
    };
    let failure = real.failures.iter().map(|fault| fault.site).find(|&site| !is_allowed(site));
    let outcome =
        || real.outcomes.iter().find(|outcome| atomic.outcomes.binary_search(outcome).is_err());
    failure.map(Novelty::Failure).or_else(|| outcome().map(|values| Novelty::Outcome(values)))
}

/// The object with a spec in whose code or spec `site` is. The two have no line in common, so a
/// failure in the one stands for any failure in the other.
fn specified_object(program: &Program, site: Site) -> Option<ObjectId> {
    let holds = |object: &Object| {
        let members = object.spec.iter().flat_map(|spec| [&object.code, spec]);
        members.flat_map(|members| &members.operations).any(|&id| id == site.function)
    };
    program.objects.iter().position(holds).map(|index| ObjectId(index as u32))
}

fn new_failure(subject: &Subject<'_>, site: Site, budget: &Budget) -> Answer {
    let span = subject.program.span(site);
    let failures = explore::explore(subject.model, subject.machine, budget).failures;
    let failure = failures.into_iter().find(|failure| failure.span == span);
    let (label, witness) = failure.map(|failure| (failure.reason, failure.trace)).unzip();
    Answer {
        places: vec![(span, label.unwrap_or_else(|| "it fails here".to_owned()))],
        ..Answer::no("an execution fails as none with atomic specs can", witness)
    }
}

fn new_outcome(subject: &Subject<'_>, values: &[i64], budget: &Budget) -> Answer {
    let named = subject.program.observed.iter().zip(values);
    let named: Vec<String> = named.map(|(it, value)| format!("{} = {value}", it.name)).collect();
    let reason = format!("the atomic specs never give the outcome `{}`", named.join(", "));
    Answer::no(reason, trace_to(subject, values, budget))
}

/// Asks the explorer whether the outcome exists, for the trace that comes with its answer.
fn trace_to(subject: &Subject<'_>, values: &[i64], budget: &Budget) -> Option<Trace> {
    let span = subject.program[subject.program.threads.first()?.function].span;
    let condition = Condition { quantifier: Quantifier::Exists, expr: equals(values, 0), span };
    let program = Arc::new(Program { condition: Some(condition), ..subject.program.clone() });
    let model = Model { program, files: subject.model.files.clone() };
    Some(explore::explore(&model, subject.machine, budget).condition?.witness?.1)
}

/// That the observed values from `first` on are `values`. It is balanced, as they may be many.
fn equals(values: &[i64], first: usize) -> Expr {
    match values {
        [] => Expr::Const(1),
        &[value] => {
            Expr::binary(BinaryOp::Equal, Expr::Local(Local(first as u32)), Expr::Const(value))
        }
        _ => {
            let (left, right) = values.split_at(values.len() / 2);
            Expr::binary(BinaryOp::And, equals(left, first), equals(right, first + left.len()))
        }
    }
}
