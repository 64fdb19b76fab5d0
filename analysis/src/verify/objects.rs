//! The two answers for each instance.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::linearizability::Linearizability;
use super::subject::{Instance, Subject};
use super::{Answer, Basis, ObjectAnswers, reorder, watcher};
use crate::explore::{Event, Machine, Move};
use crate::ir::{Content, Program, VariableId};

/// Sorted, which is the order of their declarations.
pub(super) fn instances(program: &Program) -> Vec<Instance> {
    let variables = (0..).map(VariableId).zip(&program.variables);
    variables
        .filter(|(_, it)| it.owner.is_none() && matches!(it.content, Content::Instance(_)))
        .flat_map(|(id, it)| (0..it.length.unwrap_or(1)).map(move |index| (id, index)))
        .collect()
}

/// Adds each history that is not to `suspects`.
pub(super) fn rs_linearizable(
    subject: &Subject<'_>,
    instances: &[Instance],
    suspects: &mut Vec<Vec<Move>>,
) -> Vec<Answer> {
    let machine = Machine::from(subject.machine).response_synchronized();
    let reason =
        "every history in which writes land before their operations respond has a legal order";
    search(subject, machine, instances, reason, suspects)
}

pub(super) fn answers(
    subject: &Subject<'_>,
    instances: &[Instance],
    rs_linearizable: Vec<Answer>,
) -> Vec<ObjectAnswers> {
    let is_open = |answer: &Answer| answer.holds != Some(false);
    let open = instances.iter().zip(&rs_linearizable).filter(|(_, answer)| is_open(answer));
    let open: Vec<Instance> = open.map(|(&instance, _)| instance).collect();
    let reason = format!("every {} history has a legal order", subject.machine);
    let mut searched =
        search(subject, subject.machine.into(), &open, &reason, &mut Vec::new()).into_iter();
    let implied = || Answer {
        basis: Basis::Implication,
        ..Answer::no("it is not even RS-linearizable", None)
    };
    let answers = instances.iter().zip(rs_linearizable).map(|(&instance, rs_linearizable)| {
        let variable = &subject.program[instance.0];
        let Content::Instance(object) = variable.content else { unreachable!("it is an instance") };
        let linearizable = is_open(&rs_linearizable).then(|| searched.next()).flatten();
        ObjectAnswers {
            instance: subject.instance_name(instance),
            object: subject.program[object].name.to_string(),
            span: variable.span,
            has_spec: subject.program[object].spec.is_some(),
            linearizable: linearizable.unwrap_or_else(implied),
            rs_linearizable,
        }
    });
    answers.collect()
}

/// One search watches all the instances. It stops at a violation, and starts again without that one.
fn search(
    subject: &Subject<'_>,
    machine: Machine,
    instances: &[Instance],
    reason: &str,
    violations: &mut Vec<Vec<Move>>,
) -> Vec<Answer> {
    let mut refuted = FxHashMap::default();
    let mut watched = instances.to_vec();
    let called = loop {
        if watched.is_empty() {
            break Ok(BTreeSet::new());
        }
        let mut monitor = Linearizability::new(subject.spec(), &watched);
        match watcher::search(&subject.code, machine, &mut monitor, subject.budget) {
            Ok(Some((index, moves))) => {
                let instance = watched.remove(index as usize);
                refuted.insert(instance, violation(subject, instance, moves.clone()));
                violations.push(moves);
            }
            ended => break ended.map(|_| monitor.called),
        }
    };
    let unrefuted = |instance: &Instance| match &called {
        Ok(called) if called.contains(instance) => Answer::yes(Basis::Search, reason),
        Ok(_) => Answer::yes(Basis::Search, "but only because client code never calls it"),
        Err(limit) => Answer::unknown(*limit),
    };
    instances.iter().map(|it| refuted.remove(it).unwrap_or_else(|| unrefuted(it))).collect()
}

fn violation(subject: &Subject<'_>, instance: Instance, moves: Vec<Move>) -> Answer {
    let response = moves.iter().rev().find_map(|step| {
        let call = step.event.parts().iter().rev().find_map(|event| match event {
            Event::Respond(call) => call.as_ref().filter(|call| call.instance == Some(instance)),
            _ => None,
        });
        Some((step.thread, step.client, call?.clone()))
    });
    let (thread, site, call) = response.expect("only a response can break linearizability");
    let values: Vec<String> = call.values.iter().map(i64::to_string).collect();
    let returns = match &values[..] {
        [] => "return".to_owned(),
        [value] => format!("return {value}"),
        _ => format!("return ({})", values.join(", ")),
    };
    let (operation, thread) =
        (&subject.program[call.function].name, subject.code.thread_name(thread));
    let moves = reorder::tidied(moves);
    // An instance that shares a cell may have a legal order only together with the cell's other users.
    let reordered = reorder::linearizable_equivalent(subject, &moves)
        .filter(|moves| Linearizability::new(subject.spec(), &[instance]).accepts(moves));
    let mut reason = format!("no legal order lets `{operation}` {returns} in `{thread}` just then");
    if reordered.is_some() {
        reason += ", but no thread can tell";
    }
    Answer {
        places: Vec::from_iter(
            site.map(|site| (subject.program.span(site), "this call".to_owned())),
        ),
        reordered: reordered.map(|moves| subject.trace(&moves)),
        ..Answer::no(reason, Some(subject.trace(&moves)))
    }
}
