//! Partial-order reduction: stubborn sets (Valmari) with sleep sets (Godefroid).
//!
//! Each thread is two processes: its program, and the flushing of its buffer. A set of processes is
//! stubborn if nothing that the others can do first conflicts with a step of the set, or enables
//! one. Following only such a set loses no final state. It loses no failure, hang or finding either
//! if the set has a step that is not sticky, and sticky steps never sleep: no step can then be put
//! off for ever.

use std::ops::Range;

use super::automaton::{Access, Readiness};
use super::machine::Running;
use crate::explore::Buffering;
use crate::explore::code::HISTORY;
use crate::latency::unshared_vec;

/// A bit for each process: `2 * thread` is the program, and the next one the buffer.
pub(super) type ProcessSet = u64;

/// With more threads than this, only steps that conflict with nothing are reduced.
pub(super) const MAX_THREADS: usize = ProcessSet::BITS as usize / 2;

#[derive(Debug, Clone, Default)]
pub(super) struct Process {
    pub(super) transitions: Range<usize>,
    pub(super) access: Access,
    /// It can step, and none of its steps is sticky.
    pub(super) advances: bool,
    /// It has a step that leads to another state of the machine.
    pub(super) busy: bool,
}

pub(super) fn program(thread: usize) -> usize {
    2 * thread
}

pub(super) fn buffer(thread: usize) -> usize {
    2 * thread + 1
}

pub(super) fn members(mut set: ProcessSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

/// What a thread may do to memory from now on, sorted by which of its processes must step first.
#[derive(Debug, Clone, Copy, Default)]
struct Prospect {
    by_program: Access,
    by_buffer: Access,
}

/// Scratch space for choosing a set.
pub(super) struct Reducer {
    prospects: Vec<Prospect>,
    needs: Vec<Option<ProcessSet>>,
    trial: Vec<usize>,
    /// The chosen set, each process after one that needs it. Put to sleep in this order, a process
    /// is mostly one that a later branch can wake, so few branches are in vain.
    pub(super) chosen: Vec<usize>,
}

impl Reducer {
    pub(super) fn new() -> Reducer {
        Reducer {
            prospects: unshared_vec(),
            needs: unshared_vec(),
            trial: unshared_vec(),
            chosen: unshared_vec(),
        }
    }

    /// Chooses the stubborn set that leaves least to do. False if every step must be followed.
    pub(super) fn choose(
        &mut self,
        machine: &Running,
        processes: &[Process],
        asleep: ProcessSet,
    ) -> bool {
        self.prospects.clear();
        self.prospects.extend((0..processes.len() / 2).map(|thread| prospect(machine, thread)));
        self.needs.clear();
        self.needs.resize(processes.len(), None);
        let (mut seeds, mut costly) = (0, 0);
        for (index, process) in processes.iter().enumerate() {
            seeds |= ProcessSet::from(process.advances) << index;
            costly |= ProcessSet::from(process.busy) << index;
        }
        costly &= !asleep;
        let (mut least, mut tried) = (u32::MAX, 0);
        for seed in members(seeds & asleep).chain(members(seeds & !asleep)) {
            if least <= u32::from(asleep >> seed & 1 == 0) {
                break;
            }
            let (mut set, mut closed): (ProcessSet, ProcessSet) = (1 << seed, 0);
            self.trial.clear();
            // A set that holds an earlier seed holds all of that one's set, and is no better.
            while set & tried == 0 && (set & costly).count_ones() < least {
                let Some(next) = members(set & !closed).next() else {
                    least = (set & costly).count_ones();
                    std::mem::swap(&mut self.chosen, &mut self.trial);
                    break;
                };
                closed |= 1 << next;
                self.trial.push(next);
                set |= self.needs(machine, &processes[next], next);
            }
            tried |= 1 << seed;
        }
        least != u32::MAX
    }

    /// The processes that a stubborn set must hold if it holds this one.
    fn needs(&mut self, machine: &Running, process: &Process, index: usize) -> ProcessSet {
        if let Some(needs) = self.needs[index] {
            return needs;
        }
        let thread = index / 2;
        let mut needs = 0;
        let touches = process.access != Access::default();
        for (other, prospect) in self.prospects.iter().enumerate().filter(|_| touches) {
            needs |=
                ProcessSet::from(process.access.conflicts(prospect.by_program)) << program(other);
            needs |=
                ProcessSet::from(process.access.conflicts(prospect.by_buffer)) << buffer(other);
        }
        needs &= !(0b11 << program(thread));
        let waits = machine.thread(thread).readiness != Readiness::Ready;
        if (waits && index == program(thread)) || tied_to_own(machine, index, process.access) {
            needs |= 1 << (index ^ 1);
        }
        *self.needs[index].insert(needs)
    }
}

#[inline]
fn prospect(machine: &Running, thread: usize) -> Prospect {
    let state = machine.thread(thread);
    let future = state.future;
    let all = state.outlook();
    if state.buffered == 0 {
        return Prospect { by_program: all, by_buffer: Access::default() };
    }
    if state.readiness != Readiness::Ready {
        return Prospect { by_program: Access::default(), by_buffer: all };
    }
    let early_reads = future.early_reads | future.reads & HISTORY;
    let early_writes = if machine.tables.automaton(thread).is_fifo() { 0 } else { future.writes };
    Prospect {
        by_program: Access { reads: early_reads, writes: early_writes },
        by_buffer: Access {
            reads: future.reads & !early_reads,
            writes: future.writes & !early_writes | state.buffered,
        },
    }
}

/// A thread cannot tell whether its own flush came before its read, but a monitor can.
#[inline]
pub(super) fn tied_to_own(machine: &Running, process: usize, access: Access) -> bool {
    if !machine.tables.watches_accesses() {
        return false;
    }
    let state = machine.thread(process / 2);
    if process == program(process / 2) {
        access.reads & state.buffered != 0
    } else {
        state.readiness == Readiness::Ready && access.writes & state.future.early_reads != 0
    }
}

/// Those of `asleep` that still sleep after a step of `process`. Call it before the step.
#[inline]
pub(super) fn still_asleep(
    machine: &Running,
    processes: &[Process],
    mut asleep: ProcessSet,
    process: usize,
    access: Access,
) -> ProcessSet {
    for sleeper in members(asleep) {
        let conflicts = access.conflicts(processes[sleeper].access);
        let wakes = if sleeper / 2 != process / 2 {
            conflicts
        } else {
            // On PSO a write gives the buffer a new flush to offer.
            let buffering =
                machine.tables.automaton(process / 2).interpreter.rules.machine.buffering;
            (buffering == Buffering::PerCell && sleeper == buffer(process / 2))
                || (conflicts && machine.tables.watches_accesses())
        };
        asleep &= !(ProcessSet::from(wakes) << sleeper);
    }
    asleep
}
