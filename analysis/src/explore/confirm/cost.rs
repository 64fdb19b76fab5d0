//! What a race costs: what the program can do when just this pair of operations is out of order,
//! and cannot do on the `rs` machine.

use std::collections::BTreeSet;

use crate::explore::code::{Code, Fault, Rules, Width, Window};
use crate::explore::survey::{is_witness, survey_within};
use crate::explore::{Budget, Cost, Machine};
use crate::ir::Pair;

/// The states that one search may take, and that all may take together. The cost is an extra, and
/// must not hold up the verdict.
const STATES_EACH: u64 = 50_000;
const STATES_IN_ALL: u64 = 300_000;

pub(super) struct Appraiser<'a> {
    code: &'a Code<'a>,
    machine: Machine,
    budget: &'a Budget,
    allowance: u64,
    /// What `rs` can do, if that could be found.
    baseline: Option<BTreeSet<Behaviour>>,
}

/// The gravest kind first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Behaviour {
    Fails(Fault),
    /// The declaration of each stuck thread.
    Hangs(Vec<usize>),
    Outcome {
        harmless: bool,
        values: Vec<i64>,
    },
}

/// Behaviours, and for each hang the threads of one example.
type Behaviours = (BTreeSet<Behaviour>, Vec<Vec<usize>>);

impl<'a> Appraiser<'a> {
    pub(super) fn new(code: &'a Code<'a>, machine: Machine, budget: &'a Budget) -> Appraiser<'a> {
        let machine = machine.response_synchronized();
        let mut this =
            Appraiser { code, machine, budget, allowance: STATES_IN_ALL, baseline: None };
        this.baseline = this.behaviours(None).map(|found| found.0);
        this
    }

    /// `attackers` are the threads that may have the race.
    pub(super) fn cost(&mut self, pair: Pair, attackers: &[usize]) -> Cost {
        let mut cost = Cost::NothingVisible;
        for &attacker in attackers {
            match self.cost_through(pair, attacker) {
                Some(Cost::NothingVisible) => {}
                Some(found) => return found,
                None => cost = Cost::Unknown,
            }
        }
        cost
    }

    fn cost_through(&mut self, pair: Pair, attacker: usize) -> Option<Cost> {
        self.baseline.as_ref()?;
        let within = |width| Some((attacker, Window { pair, width }));
        let (mut new, hangs) = self.behaviours(within(Width::Whole))?;
        new.retain(|found| self.baseline.as_ref().is_some_and(|known| !known.contains(found)));
        if !new.is_empty() {
            // A FIFO delays the writes between the two operations as well, and those are other races.
            let own = self.behaviours(within(Width::FirstWriteOnly))?.0;
            new.retain(|found| own.contains(found));
        }
        if new.is_empty() {
            return Some(Cost::NothingVisible);
        }
        // So are the reads between them. If those explain everything, the blame cannot be placed.
        let earlier = self.behaviours(within(Width::UpToOvertaker))?.0;
        Some(self.describe(new.difference(&earlier).next()?, &hangs))
    }

    fn describe(&self, behaviour: &Behaviour, hangs: &[Vec<usize>]) -> Cost {
        let program = self.code.program;
        match behaviour {
            Behaviour::Fails(fault) => Cost::AssertionFails(program.span(fault.site)),
            Behaviour::Hangs(kinds) => {
                let stuck = hangs.iter().find(|stuck| self.code.kinds(stuck) == *kinds);
                let threads = stuck.into_iter().flatten().map(|&t| self.code.thread_name(t));
                Cost::Hangs { threads: threads.collect() }
            }
            Behaviour::Outcome { values, .. } => {
                let names = program.observed.iter().map(|observed| observed.name.to_string());
                Cost::NewOutcome(names.zip(values.iter().copied()).collect())
            }
        }
    }

    /// `None` if the search did not get to the end.
    fn behaviours(&mut self, window: Option<(usize, Window)>) -> Option<Behaviours> {
        let rules = |thread| Rules {
            window: window.filter(|window| window.0 == thread).map(|window| window.1),
            ..self.machine.into()
        };
        let survey = survey_within(self.code, &rules, STATES_EACH.min(self.allowance), self.budget);
        self.allowance = self.allowance.saturating_sub(survey.states);
        if survey.limit.is_some() {
            return None;
        }
        let condition = self.code.program.condition.as_ref();
        let outcomes = survey.outcomes.into_iter().map(|values| Behaviour::Outcome {
            harmless: !condition.is_some_and(|condition| is_witness(condition, &values)),
            values,
        });
        let failures = survey.failures.into_iter().map(Behaviour::Fails);
        let hangs = survey.hangs.iter().map(|stuck| Behaviour::Hangs(self.code.kinds(stuck)));
        Some((failures.chain(hangs).chain(outcomes).collect(), survey.hangs))
    }
}
