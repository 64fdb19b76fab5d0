//! The monitor that recognizes a race of one delaying thread. It guesses the write that stays
//! buffered and the event that overtakes it, then follows what comes causally after that event.

use std::collections::{BTreeMap, BTreeSet};

use crate::explore::{Buffering, Cell, Event, Monitor, Move, Twins, View};
use crate::ir::{Pair, Site};

pub(super) struct Attack<'a> {
    pub(super) attacker: usize,
    pub(super) buffering: Buffering,
    /// The attacker's buffer is folded.
    pub(super) folded: bool,
    /// A finding is an index into these.
    pub(super) pairs: &'a [Pair],
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Idle,
    /// A write of the operation at `site` stays in the buffer.
    Holding {
        site: Site,
        held: Queued,
        responded: bool,
    },
    /// On PSO, a write of the pair's second operation is to pass it.
    Passing {
        pair: u32,
        held: Queued,
        passer: Queued,
    },
    Chasing {
        pair: u32,
        held: Queued,
        after: After,
    },
    Closed(u32),
}

/// A write in a buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Queued {
    cell: Cell,
    place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    /// This many writes to its cell are ahead of it.
    Behind(u32),
    /// In a folded buffer, it is any of the writes of this value.
    Among(i64),
}

/// What comes after the overtaking event, by a chain through the other threads.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct After {
    /// Those whose every further step does.
    threads: BTreeSet<usize>,
    /// Those of which only a flush does, so far.
    flushers: BTreeSet<usize>,
    /// The cells whose further updates do. With the thread that made the latest update, if that
    /// update does, and so any other thread's read of it.
    cells: BTreeMap<Cell, Option<usize>>,
    /// Buffered writes that do, or that were read back by a read that does.
    writes: BTreeSet<(usize, Queued, Role)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Written,
    ReadBack,
}

impl Queued {
    fn behind(cell: Cell, ahead: u32) -> Queued {
        Queued { cell, place: Place::Behind(ahead) }
    }

    /// `None` if it is gone after `event`.
    fn after(self, event: &Event) -> Option<Queued> {
        match (event, self.place) {
            (&Event::Flush { cell, .. }, Place::Behind(ahead)) if cell == self.cell => {
                Some(Queued::behind(cell, ahead.checked_sub(1)?))
            }
            (&Event::Flush { cell, value }, Place::Among(own)) if cell == self.cell => {
                (value != own).then_some(self)
            }
            _ => Some(self),
        }
    }
}

impl Monitor for Attack<'_> {
    type State = Stage;

    fn view(&self) -> View {
        View::Accesses
    }

    fn start(&self) -> Stage {
        Stage::Idle
    }

    fn step(&self, stage: &Stage, step: &Move, next: &mut Vec<Stage>) {
        if step.thread == self.attacker {
            next.extend(self.guess(stage, step));
            next.extend(self.attacker_moves(stage, &step.event));
        } else if let Stage::Chasing { pair, held, after } = stage {
            let mut after = after.clone();
            let closes = after.follow(step, self.buffering)
                && step.event.parts().iter().any(|e| e.read().or(e.updated()) == Some(held.cell));
            let (pair, held) = (*pair, *held);
            next.push(if closes {
                Stage::Closed(pair)
            } else {
                Stage::Chasing { pair, held, after }
            });
        } else {
            next.push(stage.clone());
        }
    }

    fn finding(&self, stage: &Stage) -> Option<u32> {
        if let Stage::Closed(pair) = stage { Some(*pair) } else { None }
    }

    fn tells_threads_apart(&self, stage: &Stage) -> bool {
        matches!(stage, Stage::Chasing { after, .. } if after.names_a_helper(self.attacker))
    }

    fn exchanged(&self, stage: &Stage, twins: Twins) -> Option<Stage> {
        let &Stage::Chasing { pair, held, ref after } = stage else { return Some(stage.clone()) };
        Some(Stage::Chasing { pair, held, after: after.exchanged(twins) })
    }

    fn heap_size(&self, stage: &Stage) -> usize {
        if let Stage::Chasing { .. } = stage { 800 } else { 0 }
    }
}

impl Attack<'_> {
    /// Whether some guess finds a race in `moves`.
    pub(super) fn succeeds<'m>(&self, moves: impl Iterator<Item = &'m Move>) -> bool {
        let mut stages = vec![Stage::Idle];
        for step in moves {
            let mut next = Vec::new();
            stages.iter().for_each(|stage| self.step(stage, step, &mut next));
            next.dedup();
            stages = next;
        }
        stages.iter().any(|stage| self.finding(stage).is_some())
    }

    /// The next stage, if the attacker's `step` can be the one that this stage waits for.
    fn guess(&self, stage: &Stage, step: &Move) -> Option<Stage> {
        let written = match step.event {
            Event::Write { cell, value, .. } if self.folded => {
                Some(Queued { cell, place: Place::Among(value) })
            }
            Event::Write { cell, queued, .. } => Some(Queued::behind(cell, queued)),
            _ => None,
        };
        match *stage {
            Stage::Idle => {
                let site = step.client.filter(|&at| self.pairs.iter().any(|p| p.write == at))?;
                Some(Stage::Holding { site, held: written?, responded: false })
            }
            Stage::Holding { site, held, responded: true } => {
                let wanted = Pair { write: site, overtaker: step.client? };
                let pair = self.pairs.iter().position(|&pair| pair == wanted)? as u32;
                if let Event::Read { cell, queued: 0, .. } = step.event {
                    return Some(Stage::Chasing { pair, held, after: After::of(cell, None) });
                }
                let passes =
                    |w: &Queued| self.buffering == Buffering::PerCell && w.cell != held.cell;
                Some(Stage::Passing { pair, held, passer: written.filter(passes)? })
            }
            Stage::Passing { pair, held, passer } => {
                let Event::Store { cell, value } = step.event else { return None };
                let after = After::of(cell, Some(self.attacker));
                (passer == Queued { cell, place: Place::Among(value) }).then_some(Stage::Chasing {
                    pair,
                    held,
                    after,
                })
            }
            _ => None,
        }
    }

    /// `None` once the held write is flushed: that guess was wrong.
    fn attacker_moves(&self, stage: &Stage, event: &Event) -> Option<Stage> {
        Some(match *stage {
            Stage::Idle | Stage::Closed(_) => stage.clone(),
            Stage::Holding { site, held, responded } => {
                let responded = responded || matches!(event, Event::Respond(_));
                Stage::Holding { site, held: held.after(event)?, responded }
            }
            Stage::Passing { pair, held, passer } => match passer.after(event) {
                Some(passer) => Stage::Passing { pair, held: held.after(event)?, passer },
                None => Stage::Chasing {
                    pair,
                    held,
                    after: After::of(passer.cell, Some(self.attacker)),
                },
            },
            Stage::Chasing { pair, held, ref after } => {
                let mut after = after.clone();
                // The chain may not pass through the attacker, so a read of this is not on it.
                if let Some(updater) = event.updated().and_then(|cell| after.cells.get_mut(&cell)) {
                    *updater = None;
                }
                Stage::Chasing { pair, held: held.after(event)?, after }
            }
        })
    }
}

impl After {
    fn of(cell: Cell, updater: Option<usize>) -> After {
        After { cells: BTreeMap::from([(cell, updater)]), ..After::default() }
    }

    fn names_a_helper(&self, attacker: usize) -> bool {
        !self.threads.is_empty()
            || !self.flushers.is_empty()
            || self.cells.values().flatten().any(|&updater| updater != attacker)
    }

    fn exchanged(&self, twins: Twins) -> After {
        let other = |thread| twins.other(thread);
        After {
            threads: self.threads.iter().copied().map(other).collect(),
            flushers: self.flushers.iter().copied().map(other).collect(),
            cells: self.cells.iter().map(|(&cell, by)| (cell, by.map(other))).collect(),
            writes: self.writes.iter().map(|&(by, write, role)| (other(by), write, role)).collect(),
        }
    }

    /// Takes in another thread's step, and tells whether it is on the chain.
    fn follow(&mut self, step: &Move, buffering: Buffering) -> bool {
        let (thread, event) = (step.thread, &step.event);
        if let Event::Flush { cell, .. } = *event {
            return self.follow_flush(thread, cell, event, buffering);
        }
        let drained = matches!(event, Event::Barrier | Event::Locked(_) | Event::Respond(_));
        let reached = |part: &Event| match *part {
            Event::Read { cell, queued: 0, .. } => {
                self.cells.get(&cell).is_some_and(|by| by.is_some_and(|by| by != thread))
            }
            Event::Store { cell, .. } => self.cells.contains_key(&cell),
            _ => false,
        };
        if !self.threads.contains(&thread) {
            if !(drained && self.flushers.contains(&thread) || event.parts().iter().any(reached)) {
                return false;
            }
            self.threads.insert(thread);
        }
        if drained {
            self.flushers.remove(&thread);
        }
        event.parts().iter().for_each(|part| self.add(thread, part));
        true
    }

    fn add(&mut self, thread: usize, event: &Event) {
        match *event {
            Event::Read { cell, queued: 0, .. } => _ = self.cells.entry(cell).or_insert(None),
            Event::Read { cell, queued, .. } => {
                self.writes.insert((thread, Queued::behind(cell, queued - 1), Role::ReadBack));
            }
            Event::Write { cell, queued: ahead, .. } => {
                self.writes.insert((thread, Queued::behind(cell, ahead), Role::Written));
            }
            Event::Store { cell, .. } => _ = self.cells.insert(cell, Some(thread)),
            _ => {}
        }
    }

    fn follow_flush(&mut self, thread: usize, cell: Cell, flush: &Event, order: Buffering) -> bool {
        let has = |role| self.writes.contains(&(thread, Queued::behind(cell, 0), role));
        let on_chain = has(Role::Written)
            || self.cells.contains_key(&cell)
            || (order == Buffering::PerThread && self.flushers.contains(&thread));
        if on_chain || has(Role::ReadBack) {
            self.cells.insert(cell, on_chain.then_some(thread));
        }
        if on_chain {
            self.flushers.insert(thread);
        }
        let writes = std::mem::take(&mut self.writes).into_iter();
        self.writes.extend(writes.filter_map(|(owner, write, role)| {
            Some((owner, if owner == thread { write.after(flush)? } else { write }, role))
        }));
        on_chain
    }
}
