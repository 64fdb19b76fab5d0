//! Searches for a cell that two instances touch, or an instance and client code, with a write.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::subject::{Instance, Subject};
use super::watcher::{self, Watcher};
use super::{Answer, Basis};
use crate::explore::{Cell, Event, Limit, Move, Twins, View};
use crate::ir::Site;

/// The instance whose operation does an access, or none for client code.
type Owner = Option<Instance>;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Access {
    owner: Owner,
    writes: bool,
}

/// Two accesses to one cell, each with its place in client code.
type Clash = (Cell, [(Access, Option<Site>); 2]);

pub(super) fn answer(subject: &Subject<'_>) -> Answer {
    if !subject.operations_name_top_level() {
        return Answer::yes(Basis::Inspection, "operations touch only their own instances' fields");
    }
    let search = |monitor: &mut Interference| {
        watcher::search(&subject.code, subject.machine.into(), monitor, subject.budget)
    };
    let mut survey = Interference::default();
    let searched = search(&mut survey);
    let Some(clash) = survey.clash else {
        let reason = "no cell is written and has two users";
        return searched.map_or_else(Answer::unknown, |_| Answer::yes(Basis::Search, reason));
    };
    // The two accesses may lie in different histories. Then there is no witness to show.
    let mut focused = Interference { focus: Some(clash.0), ..Interference::default() };
    let witness = search(&mut focused).ok().flatten().map(|(_, moves)| subject.trace(&moves));
    let (cell, accesses) = focused.clash.filter(|_| witness.is_some()).unwrap_or(clash);
    let cell = subject.code.layout.name(cell);
    let user = |access: Access| match access.owner {
        Some(instance) => format!("`{}`", subject.instance_name(instance)),
        None => "client code".to_owned(),
    };
    let place = |&(access, site): &(Access, Option<Site>)| {
        let verb = if access.writes { "writes" } else { "reads" };
        Some((subject.program.span(site?), format!("{} {verb} `{cell}`", user(access))))
    };
    let reason = format!("{} and {} share `{cell}`", user(accesses[0].0), user(accesses[1].0));
    Answer { places: accesses.iter().filter_map(place).collect(), ..Answer::no(reason, witness) }
}

#[derive(Default)]
struct Interference {
    /// With a cell, looks for a clash on it within one history. Without, across all of them.
    focus: Option<Cell>,
    /// Every access that the search has met.
    accesses: FxHashMap<Cell, BTreeMap<Access, Option<Site>>>,
    clash: Option<Clash>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    /// The threads that are in an operation.
    owners: BTreeMap<usize, Owner>,
    /// This history's accesses to the cell in focus.
    accesses: BTreeSet<Access>,
    clashes: bool,
}

impl Watcher for Interference {
    type State = State;

    fn view(&self) -> View {
        View::Operations
    }

    fn step(&mut self, state: &mut State, step: &Move) -> Result<(), Limit> {
        for event in step.event.parts() {
            match event {
                Event::Invoke(call) => _ = state.owners.insert(step.thread, call.instance),
                Event::Respond(_) => _ = state.owners.remove(&step.thread),
                Event::Read { cell, .. } => self.touch(state, step, *cell, false),
                Event::Write { cell, .. } | Event::Store { cell, .. } => {
                    self.touch(state, step, *cell, true)
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn finding(state: &State) -> Option<u32> {
        state.clashes.then_some(0)
    }

    fn exchanged(state: &State, twins: Twins) -> Option<State> {
        let owners = state.owners.iter().map(|(&thread, &owner)| (twins.other(thread), owner));
        Some(State { owners: owners.collect(), ..state.clone() })
    }

    fn new_bytes(&mut self, _state: &State) -> usize {
        512
    }
}

impl Interference {
    fn touch(&mut self, state: &mut State, step: &Move, cell: Cell, writes: bool) {
        if self.focus.is_some_and(|focus| focus != cell) {
            return;
        }
        let access = Access { owner: state.owners.get(&step.thread).copied().flatten(), writes };
        let met = self.accesses.entry(cell).or_default();
        let rival = met.iter().find(|(other, _)| {
            let counts = self.focus.is_none() || state.accesses.contains(other);
            counts && other.owner != access.owner && (other.writes || writes)
        });
        if let Some((&other, &site)) = rival {
            self.clash.get_or_insert((cell, [(other, site), (access, step.client)]));
            state.clashes = true;
        }
        met.entry(access).or_insert(step.client);
        state.accesses.extend(self.focus.map(|_| access));
    }
}
