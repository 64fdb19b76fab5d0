//! Finds a race's chain of RS edges among the records of an execution.

use std::collections::VecDeque;

use crate::explore::traces::Record;
use crate::explore::{Buffering, Edge, EdgeKind, Event, Move};
use crate::ir::Pair;

/// Its indices are those of records.
pub(super) struct Race {
    pub(super) write: usize,
    /// From the overtaking event to the stale access.
    pub(super) chain: Vec<Edge>,
}

pub(super) struct Graph<'a> {
    pub(super) records: &'a [Record],
    pub(super) attacker: usize,
    pub(super) buffering: Buffering,
}

/// The response of the operation that made `write`.
pub(super) fn response(records: &[Record], write: usize) -> Option<usize> {
    (write..records.len()).find(|&index| {
        let step = &records[index].step;
        step.thread == records[write].step.thread && matches!(step.event, Event::Respond(_))
    })
}

impl Graph<'_> {
    pub(super) fn race(&self, pair: Pair) -> Option<Race> {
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
