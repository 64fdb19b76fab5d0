//! Chooses a path for each side, and numbers for what the source leaves open, so that the race
//! can happen and shows in the values.

use super::steps::{Action, Cell, Change, Path, terms};
use crate::ir::Expr;

const MOST_INITIAL_VALUES: usize = 8;
/// What each side may store where the value is not known.
const STAND_INS: [[i64; 2]; 5] = [[1, 1], [1, 2], [2, 2], [0, 1], [1, 0]];

pub(super) struct Scenario<'a> {
    /// The side that delays its store, then the other.
    pub(super) paths: [&'a Path; 2],
    pub(super) initial: [i64; 2],
    pub(super) stand_ins: [i64; 2],
    pub(super) outcome: Option<Outcome>,
    pub(super) fit: Fit,
}

/// How well a scenario has the race, best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    ShowsInValues,
    Happens,
    RuledOut,
    NoPath,
}

/// Values that show that each side missed the other's store.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// What each side's last access gave.
    pub(super) results: [i64; 2],
    /// The late store's value.
    pub(super) stored: i64,
}

/// Neither side's paths may be empty. If no scenario has the race, this gives the plainest one.
pub(super) fn choose<'a>(delaying: &'a [Path], other: &'a [Path]) -> Scenario<'a> {
    let plainest = |paths| Scenario {
        paths,
        initial: [0; 2],
        stand_ins: STAND_INS[0],
        outcome: None,
        fit: Fit::RuledOut,
    };
    let mut unseen = None;
    for paths in delaying.iter().flat_map(|first| other.iter().map(move |second| [first, second])) {
        let values = initial_values(paths);
        let initials =
            values.iter().flat_map(|&first| values.iter().map(move |&second| [first, second]));
        for (initial, stand_ins) in initials.flat_map(|initial| STAND_INS.map(|it| (initial, it))) {
            let scenario = Scenario { initial, stand_ins, ..plainest(paths) };
            match (0..3).filter_map(|schedule| scenario.run(schedule)).max_by_key(Option::is_some) {
                Some(outcome @ Some(_)) => {
                    return Scenario { outcome, fit: Fit::ShowsInValues, ..scenario };
                }
                Some(None) => unseen = unseen.or(Some(Scenario { fit: Fit::Happens, ..scenario })),
                None => {}
            }
        }
    }
    unseen.unwrap_or(plainest([&delaying[0], &other[0]]))
}

/// Small numbers, and those that the paths mention, with their neighbours.
fn initial_values(paths: [&Path; 2]) -> Vec<i64> {
    let operands =
        paths.iter().flat_map(|path| &path.steps).flat_map(|step| step.action.operands());
    let constants = operands.flat_map(terms).filter_map(|term| term.evaluate(&[], 0));
    let mut values = vec![0, 1, 2];
    for value in constants.flat_map(|it| [it, it.wrapping_add(1), it.wrapping_sub(1)]) {
        if !values.contains(&value) && values.len() < MOST_INITIAL_VALUES {
            values.push(value);
        }
    }
    values
}

/// The two threads, running one at a time.
struct Run<'s, 'a> {
    scenario: &'s Scenario<'a>,
    memory: [i64; 2],
    /// For each side, what its steps so far gave.
    results: [Vec<i64>; 2],
}

impl Scenario<'_> {
    /// Runs the race, with the other side's first steps before, amid or after the delaying
    /// side's. `None` if a condition fails, and `Some(None)` if the values do not show the race.
    fn run(&self, schedule: u8) -> Option<Option<Outcome>> {
        let [delaying, other] = self.paths;
        let mut run = Run { scenario: self, memory: self.initial, results: Default::default() };
        run.until(1, if schedule == 2 { other.store } else { 0 })?;
        run.until(0, delaying.store)?;
        run.until(1, if schedule == 1 { other.store } else { 0 })?;
        let old = run.memory;
        run.until(0, delaying.steps.len())?;
        let [stored, loaded] = std::mem::replace(&mut run.memory, old);
        run.until(1, other.steps.len() - 1)?;
        let missed = run.memory;
        run.until(1, other.steps.len())?;
        let results = [*run.results[0].last()?, *run.results[1].last()?];
        let rival = if other.steps.last()?.action.writes() { run.memory[0] } else { missed[0] };
        let shows = rival != stored && missed[Cell::Loaded as usize] != loaded;
        Some(shows.then_some(Outcome { results, stored }))
    }
}

impl Run<'_, '_> {
    fn until(&mut self, side: usize, end: usize) -> Option<()> {
        let steps = &self.scenario.paths[side].steps;
        for step in steps.iter().take(end).skip(self.results[side].len()) {
            self.step(side, &step.action)?;
        }
        Some(())
    }

    fn step(&mut self, side: usize, action: &Action) -> Option<()> {
        let results = &mut self.results[side];
        results.push(match action {
            Action::Read(cell) | Action::Locked(cell, _) => self.memory[*cell as usize],
            _ => 0,
        });
        let value = |expr: &Expr| match expr {
            Expr::Unknown => Some(self.scenario.stand_ins[side]),
            _ => expr.evaluate(results, 0),
        };
        match action {
            Action::Write(cell, new) | Action::Locked(cell, Change::To(new)) => {
                self.memory[*cell as usize] = value(new)?;
            }
            Action::Locked(cell, Change::By(amount)) => {
                self.memory[*cell as usize] =
                    self.memory[*cell as usize].wrapping_add(value(amount)?);
            }
            Action::Locked(cell, Change::If(old, new)) => {
                let stores = self.memory[*cell as usize] == value(old)?;
                if stores {
                    self.memory[*cell as usize] = value(new)?;
                }
                *results.last_mut()? = i64::from(stores);
            }
            Action::Assume(condition) if value(condition)? == 0 => return None,
            _ => {}
        }
        Some(())
    }
}
