//! Runs a trace's steps on the reference machine.

use super::cells::Cell;
use super::interpreter::{Action, Event};
use super::machine::{Machine, Move, State};
use super::outcomes::{MAX_STATES, behaviour_from, outcome};
use crate::explore::{self, CellValue, Step, Trace};

pub(crate) struct Replayed {
    pub(crate) history: Vec<Event>,
    /// `None` after a failure.
    state: Option<State>,
}

impl Replayed {
    /// `None` unless the trace ends in a final state.
    pub(crate) fn outcome(&self, machine: &Machine<'_>) -> Option<Vec<i64>> {
        let state = self.state.as_ref().filter(|state| machine.is_final(state))?;
        Some(outcome(machine, state))
    }

    /// Whether the trace ends where no execution ends any more.
    pub(crate) fn hangs(&self, machine: &Machine<'_>) -> bool {
        let rest = self.state.clone().and_then(|state| behaviour_from(machine, state, MAX_STATES));
        rest.is_some_and(|rest| rest.hangs && rest.outcomes.is_empty() && rest.failures.is_empty())
    }
}

/// Panics unless `machine` can take each step, and then has the buffers and memory that it shows.
pub(crate) fn replay(machine: &Machine<'_>, trace: &Trace) -> Replayed {
    // A locked step may choose, and its trace need not say what.
    let mut candidates = vec![Replayed { history: Vec::new(), state: Some(machine.start()) }];
    for (index, step) in trace.steps.iter().enumerate() {
        if step.action != explore::Action::Stuck {
            let next = candidates.iter().flat_map(|from| follow(machine, trace, from, step));
            let next: Vec<Replayed> = next.collect();
            // A locked block that fails is one move here, but a trace shows its accesses first.
            candidates.retain(|_| may_fail_within(step, trace.steps.get(index + 1)));
            candidates.extend(next);
            assert!(
                !candidates.is_empty(),
                "no move is like step {index}: {step:?}\n{}",
                outline(trace)
            );
        }
    }
    candidates.swap_remove(0)
}

fn may_fail_within(step: &Step, next: Option<&Step>) -> bool {
    let fails = |next: &Step| matches!(next.action, explore::Action::Fail(_));
    matches!(step.action, explore::Action::Locked { .. })
        && next.is_some_and(|next| next.thread == step.thread && fails(next))
}

fn follow(machine: &Machine<'_>, trace: &Trace, from: &Replayed, step: &Step) -> Vec<Replayed> {
    let Some(state) = &from.state else { return Vec::new() };
    let mut moves = machine.moves_of(state, machine.thread_number(&trace.threads[step.thread]));
    moves.retain(|it| {
        it.events.last().is_some_and(|event| is_like(machine, event, step))
            && it.next.as_ref().is_none_or(|next| shows(machine, trace, step, next))
    });
    let extend =
        |it: Move| Replayed { history: [from.history.clone(), it.events].concat(), state: it.next };
    moves.into_iter().map(extend).collect()
}

fn is_like(machine: &Machine<'_>, event: &Event, step: &Step) -> bool {
    use explore::Action as Shown;
    let named = |cell: Cell, value| CellValue { cell: machine.cells.names[cell].clone(), value };
    match (&event.action, &step.action) {
        (Action::Invoke(call), Shown::Invoke { operation, args }) => {
            let name = machine.program[call.function].name.rsplit('.').next().unwrap_or_default();
            *operation == format!("{}.{name}", machine.cells.scopes[call.instance].name)
                && *args == call.args
        }
        (Action::Respond(returned), Shown::Respond { values, .. }) => returned == values,
        (&Action::Read { cell, value, from_buffer: own }, Shown::Read { access, from_buffer }) => {
            named(cell, value) == *access && own == *from_buffer
        }
        (&Action::Write(cell, value), Shown::Write(access))
        | (&Action::Flush(cell, value), Shown::Flush(access)) => named(cell, value) == *access,
        (Action::Locked { reads, writes }, Shown::Locked { reads: read, writes: written }) => {
            let is_in = |shown: &[CellValue], &(cell, value): &(Cell, i64)| {
                shown.contains(&named(cell, value))
            };
            reads.iter().all(|it| is_in(read, it)) && writes.iter().all(|it| is_in(written, it))
        }
        (Action::Choose(chosen), Shown::Choose(value)) => chosen == value,
        (Action::Fail, Shown::Fail(_)) => {
            event.site.map(|site| machine.program.span(site)) == Some(step.span)
        }
        (Action::Barrier, Shown::Barrier) => true,
        _ => false,
    }
}

/// Whether `step` shows the memory and the buffers of `state`.
fn shows(machine: &Machine<'_>, trace: &Trace, step: &Step, state: &State) -> bool {
    let number = |name: &String| machine.cells.names.iter().position(|other| other == name);
    let has_value =
        |shown: &CellValue| number(&shown.cell).map(|cell| state.memory[cell]) == Some(shown.value);
    let has_buffer = |(name, shown): (&String, &Vec<CellValue>)| {
        let buffer = &state.threads[machine.thread_number(name)].buffer;
        let shown = shown.iter().map(|write| (number(&write.cell), write.value));
        buffer.iter().map(|&(cell, value)| (Some(cell), value)).eq(shown)
    };
    step.memory.iter().all(has_value) && trace.threads.iter().zip(&step.buffers).all(has_buffer)
}

fn outline(trace: &Trace) -> String {
    let line = |step: &Step| format!("{}: {:?}", trace.threads[step.thread], step.action);
    trace.steps.iter().map(line).collect::<Vec<_>>().join("\n")
}
