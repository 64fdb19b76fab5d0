//! The counterexample of a race: a short execution, with its cycle drawn in.

use std::collections::VecDeque;

use super::attack::Attack;
use crate::explore::code::Code;
use crate::explore::traces::{Annotations, Editor, Record, Replay, Stage, render};
use crate::explore::{Buffering, Edge, EdgeKind, Event, Machine, Mark, Move, Trace};
use crate::ir::{FunctionId, Pair};
use crate::settings::MemoryModel;

/// An execution in which `attacker` has the race of `pair`.
pub(super) struct Witness {
    pub(super) attacker: usize,
    pub(super) pair: Pair,
    pub(super) moves: Vec<Move>,
}

/// A race among records.
struct Race {
    write: usize,
    /// From the overtaking event to the stale access.
    chain: Vec<Edge>,
}

struct Graph<'a> {
    records: &'a [Record],
    attacker: usize,
    buffering: Buffering,
}

/// The steps in `hidden` functions are not shown.
pub(super) fn counterexample(
    code: &Code<'_>,
    model: MemoryModel,
    witness: &Witness,
    hidden: impl Fn(FunctionId) -> bool,
) -> Trace {
    let Witness { attacker, pair, ref moves } = *witness;
    let buffering = Machine::from(model).buffering;
    let stage = Stage::new(code, |thread| super::machine_of(thread, attacker, model));
    let attack = Attack { attacker, buffering, pairs: &[pair] };
    let flushes = |records: &[Record]| {
        records.iter().filter(|r| r.step.thread == attacker && r.write.is_some()).count()
    };
    let shows = |replay: &mut Replay<'_>| attack.succeeds(replay.records.iter().map(|r| &r.step));
    let short = Editor::new(&stage, moves, shows).trim().without_spinning().trim().finish();
    // The late flush comes last, so the attacker flushes nothing more while the rest is tidied.
    let flushed = flushes(&short.records);
    let holds = |replay: &mut Replay<'_>| flushes(&replay.records) == flushed && shows(replay);
    let mut replay =
        Editor::new(&stage, &short.moves(), holds).in_few_turns().with_responses().finish();
    let graph = Graph { records: &replay.records, attacker, buffering };
    let race = graph.race(pair).expect("the monitor found a race");
    let mut notes = close(&mut replay, race);
    let records = replay.records.iter().enumerate();
    notes.hidden = records
        .filter(|(_, record)| hidden(record.site.function) && !record.step.event.is_boundary())
        .map(|(index, _)| index)
        .collect();
    render(&replay, model, notes)
}

/// Adds the late flush, and with it the edges that make the chain a cycle.
fn close(replay: &mut Replay<'_>, Race { write, chain }: Race) -> Annotations {
    let (overtaker, stale) = (chain[0].from, chain[chain.len() - 1].to);
    let (cell, last) = (replay.written(write).0, replay.records[stale].step.clone());
    if matches!(last.event, Event::Read { queued: 1.., .. }) {
        replay.drain(last.thread);
    }
    replay.flush_up_to(write);
    let records = &replay.records;
    let late = records.iter().position(|record| record.write == Some(write));
    let late = late.expect("the write was flushed");
    let response = response(records, write)
        .filter(|&response| records[response].step.event != Event::Respond(None))
        .unwrap_or(write);
    let edge = |from, to, kind| Edge { from, to, kind };
    let issued = records[overtaker].write;
    let mut cycle = vec![edge(response, issued.unwrap_or(overtaker), EdgeKind::ProgramOrder)];
    cycle.extend(issued.map(|issued| edge(issued, overtaker, EdgeKind::BufferOrder)));
    cycle.extend(chain);
    let reads = last.event.parts().iter().any(|part| part.read() == Some(cell));
    cycle.push(edge(stale, late, if reads { EdgeKind::ReadsBefore } else { EdgeKind::WriteOrder }));
    cycle.push(edge(late, response, EdgeKind::Response));
    let marks = vec![
        (write, Mark::BufferedWrite),
        (overtaker, Mark::Overtakes),
        (stale, Mark::Stale),
        (late, Mark::LateFlush),
    ];
    Annotations { marks, cycle, ..Annotations::default() }
}

/// The response of the operation that made `write`.
fn response(records: &[Record], write: usize) -> Option<usize> {
    (write..records.len()).find(|&index| {
        let step = &records[index].step;
        step.thread == records[write].step.thread && matches!(step.event, Event::Respond(_))
    })
}

impl Graph<'_> {
    fn race(&self, pair: Pair) -> Option<Race> {
        let own = |index: usize| {
            Some(&self.records[index]).filter(|record| record.step.thread == self.attacker)
        };
        let mut flush_of = vec![self.records.len(); self.records.len()];
        for (index, record) in self.records.iter().enumerate() {
            record.write.into_iter().for_each(|write| flush_of[write] = index);
        }
        (0..self.records.len()).rev().find_map(|event| {
            let record = own(event)?;
            let issued = match record.step.event {
                Event::Read { queued: 0, .. } => event,
                Event::Flush { .. } if self.buffering == Buffering::PerCell => record.write?,
                _ => return None,
            };
            own(issued).filter(|record| record.step.client == Some(pair.overtaker))?;
            (0..issued).filter(|&write| flush_of[write] > event).find_map(|write| {
                let step = &own(write)?.step;
                let Event::Write { cell, .. } = step.event else { return None };
                response(self.records, write)
                    .filter(|&response| response < issued && step.client == Some(pair.write))?;
                let stale = |part: &Event| part.read().or(part.updated()) == Some(cell);
                Some(Race { write, chain: self.chain(event, flush_of[write], stale)? })
            })
        })
    }

    /// The shortest chain from `start`, through the other threads, to a `stale` access before `end`.
    fn chain(&self, start: usize, end: usize, stale: impl Fn(&Event) -> bool) -> Option<Vec<Edge>> {
        let mut reached_by: Vec<Option<Edge>> = vec![None; end];
        let mut pending = VecDeque::from([start]);
        while let Some(from) = pending.pop_front() {
            for to in from + 1..end {
                let step = &self.records[to].step;
                if reached_by[to].is_some()
                    || step.thread == self.attacker
                    || step.event.is_boundary()
                {
                    continue;
                }
                let Some(kind) = self.edge(from, to) else { continue };
                reached_by[to] = Some(Edge { from, to, kind });
                if step.event.parts().iter().any(&stale) {
                    let back = std::iter::successors(reached_by[to], |edge| reached_by[edge.from]);
                    return Some(back.collect::<Vec<_>>().into_iter().rev().collect());
                }
                pending.push_back(to);
            }
        }
        None
    }

    fn edge(&self, from: usize, to: usize) -> Option<EdgeKind> {
        let (first, second) = (&self.records[from].step, &self.records[to].step);
        let own = (first.thread == second.thread).then(|| self.own_edge(from, to)).flatten();
        own.or_else(|| {
            let mut pairs = (first.event.parts().iter())
                .flat_map(|early| second.event.parts().iter().map(move |late| (early, late)));
            pairs.find_map(|(early, late)| self.cell_edge((from, early), (to, late)))
        })
    }

    fn own_edge(&self, from: usize, to: usize) -> Option<EdgeKind> {
        let (first, second) = (&self.records[from], &self.records[to]);
        let syncs = |step: &Move| matches!(step.event, Event::Barrier | Event::Locked(_));
        match (first.write, second.write) {
            (None, None) => Some(EdgeKind::ProgramOrder),
            (None, Some(write)) => (write == from).then_some(EdgeKind::BufferOrder),
            (Some(_), Some(_)) => {
                (self.buffering == Buffering::PerThread).then_some(EdgeKind::BufferOrder)
            }
            (Some(_), None) if syncs(&second.step) => Some(EdgeKind::BufferOrder),
            (Some(write), None) => {
                response(self.records, write).filter(|&at| at < to).map(|_| EdgeKind::Response)
            }
        }
    }

    fn cell_edge(
        &self,
        (from, early): (usize, &Event),
        (to, late): (usize, &Event),
    ) -> Option<EdgeKind> {
        let cell = early.read().or(early.updated())?;
        late.read().or(late.updated()).filter(|&other| other == cell)?;
        let thread = self.records[from].step.thread;
        let mut updates = (self.records[from + 1..to].iter().map(|record| &record.step))
            .filter(|step| step.event.parts().iter().any(|part| part.updated() == Some(cell)));
        match (early, late) {
            (Event::Read { .. }, Event::Read { .. }) => None,
            (&Event::Read { queued, .. }, _) => {
                let flushed = updates.filter(|step| step.thread == thread).count();
                (flushed >= queued as usize).then_some(EdgeKind::ReadsBefore)
            }
            (_, &Event::Read { queued, .. }) => {
                let sees = queued == 0 && updates.next().is_none();
                (sees && self.records[to].step.thread != thread).then_some(EdgeKind::ReadsFrom)
            }
            _ => Some(EdgeKind::WriteOrder),
        }
    }
}
