//! Makes an execution short and easy to follow. Each change is kept only if the execution still
//! replays and still shows what it should.

use rustc_hash::FxHashMap;

use super::replay::{Replay, Stage};
use crate::explore::{Cell, Event, Move};

/// The most moves to replay in all, after which an execution stays as it is.
const EFFORT: usize = 400_000;
/// The most steps that are added to show an operation's response.
const MAX_COMPLETION: usize = 24;

pub(crate) struct Editor<'a, F> {
    stage: &'a Stage<'a>,
    shows: F,
    /// Without invocations and responses.
    moves: Vec<Move>,
    effort: usize,
}

impl<'a, F: Fn(&mut Replay<'_>) -> bool> Editor<'a, F> {
    pub(crate) fn new(stage: &'a Stage<'a>, moves: &[Move], shows: F) -> Self {
        let moves = stage.play(moves).expect("the search's moves replay").moves();
        Editor { stage, shows, moves, effort: EFFORT }
    }

    pub(crate) fn finish(self) -> Replay<'a> {
        self.stage.play(&self.moves).expect("every change was replayed")
    }

    fn attempt(&mut self, moves: impl FnOnce(&[Move]) -> Vec<Move>) -> bool {
        if self.effort == 0 {
            return false;
        }
        self.effort = self.effort.saturating_sub(self.moves.len() + 1);
        let moves = moves(&self.moves);
        let Some(mut replay) = self.stage.play(&moves) else { return false };
        let good = replay.moves().len() == moves.len() && (self.shows)(&mut replay);
        if good {
            self.moves = moves;
        }
        good
    }

    fn remove(&mut self, indices: &[usize]) -> bool {
        self.attempt(|moves| {
            let kept = (0..moves.len()).filter(|index| indices.binary_search(index).is_err());
            kept.map(|index| moves[index].clone()).collect()
        })
    }

    fn threads(&self) -> Vec<usize> {
        let mut threads: Vec<usize> = self.moves.iter().map(|step| step.thread).collect();
        threads.sort_unstable();
        threads.dedup();
        threads
    }

    /// Stops each thread as early as it can be stopped.
    pub(crate) fn trim(mut self) -> Self {
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, self.moves.len()) > self.moves.len() {
            for thread in self.threads().into_iter().rev() {
                self.trim_last(|step| step.thread == thread);
                self.trim_last(|step| step.thread == thread && step.event.is_flush());
                self.trim_last(|step| step.thread == thread && !step.event.is_flush());
            }
        }
        self
    }

    fn trim_last(&mut self, eligible: impl Fn(&Move) -> bool) {
        let mut count = self.moves.len();
        while count > 0 && self.effort > 0 {
            let indices = (0..self.moves.len()).filter(|&index| eligible(&self.moves[index]));
            let indices: Vec<usize> = indices.collect();
            count = count.min(indices.len());
            if count > 0 && !self.remove(&indices[indices.len() - count..]) {
                count /= 2;
            }
        }
    }

    /// Removes each stretch in which a thread changes nothing and comes back to where it was.
    pub(crate) fn without_spinning(mut self) -> Self {
        let mut needed = 0;
        while self.effort > 0
            && let Some(round) = self.idle_rounds().into_iter().nth(needed)
        {
            needed += usize::from(!self.remove(&round));
        }
        self
    }

    fn idle_rounds(&self) -> Vec<Vec<usize>> {
        let Some(replay) = self.stage.play(&self.moves) else { return Vec::new() };
        let records = replay.records.iter().filter(|record| !record.step.event.is_boundary());
        let mut stretches: FxHashMap<usize, (Vec<usize>, FxHashMap<u64, usize>)> =
            FxHashMap::default();
        let mut rounds = Vec::new();
        for (index, record) in records.enumerate().filter(|(_, record)| record.write.is_none()) {
            let (stretch, places) = stretches.entry(record.step.thread).or_default();
            if let Some(start) = places.insert(record.cursor, stretch.len()) {
                rounds.push(stretch[start..].to_vec());
            }
            stretch.push(index);
            if !record.idle {
                stretches.remove(&record.step.thread);
            }
        }
        rounds
    }

    /// Lets each thread run on to the response of its last operation, where that is near.
    pub(crate) fn with_responses(mut self) -> Self {
        for thread in self.threads() {
            let last = |step: &Move| step.thread == thread;
            let end = self.moves.iter().rposition(last).map_or(0, |last| last + 1);
            let Some(mut replay) = self.stage.play(&self.moves[..end]) else { continue };
            if replay.is_within_operation(thread)
                && replay.run_alone(thread, MAX_COMPLETION, |record| {
                    matches!(record.step.event, Event::Respond(_))
                })
            {
                self.attempt(|moves| [&replay.moves(), &moves[end..]].concat());
            }
        }
        self
    }

    /// Reorders independent moves so that threads take few turns, and flush as soon as they may.
    pub(crate) fn in_few_turns(mut self) -> Self {
        self.effort += 1;
        if let Some(replay) = self.stage.play(&self.moves) {
            let order = Schedule::new(&replay).order();
            self.attempt(|moves| order.into_iter().map(|index| moves[index].clone()).collect());
        }
        self
    }
}

/// Moves, with the order that they must keep.
struct Schedule {
    after: Vec<Vec<usize>>,
    /// For each thread: its flushes and its other moves, and how many of each are placed.
    lanes: Vec<[(Vec<usize>, usize); 2]>,
    placed: Vec<bool>,
}

impl Schedule {
    fn new(replay: &Replay<'_>) -> Schedule {
        let mut lanes = vec![<[(Vec<usize>, usize); 2]>::default(); replay.code().threads.len()];
        let mut after: Vec<Vec<usize>> = Vec::new();
        let mut index_of = Vec::new();
        // For each cell, its last update and the reads since.
        let mut cells: FxHashMap<Cell, (Option<usize>, Vec<usize>)> = FxHashMap::default();
        for record in &replay.records {
            let (index, Move { thread, event, .. }) = (after.len(), &record.step);
            index_of.push(index);
            if event.is_boundary() {
                continue;
            }
            let [(flushes, _), (others, _)] = &mut lanes[*thread];
            let own = record.write.map(|write| index_of[write]).or(flushes.last().copied());
            let mut earlier = Vec::from_iter(own);
            for part in event.parts() {
                if let Some(cell) = part.read() {
                    let (update, reads) = cells.entry(cell).or_default();
                    earlier.extend(*update);
                    reads.push(index);
                } else if let Some(cell) = part.updated() {
                    let (update, reads) = cells.entry(cell).or_default();
                    earlier.extend(update.replace(index).into_iter().chain(reads.drain(..)));
                }
            }
            earlier.retain(|&other| other != index);
            after.push(earlier);
            if event.is_flush() { flushes.push(index) } else { others.push(index) }
        }
        lanes.retain(|[_, (others, _)]| !others.is_empty());
        Schedule { placed: vec![false; after.len()], after, lanes }
    }

    /// Gives each turn to a thread that can then finish, or else to the one that gets furthest.
    fn order(mut self) -> Vec<usize> {
        let mut order = Vec::new();
        while order.len() < self.after.len() {
            let best = (0..self.lanes.len()).rev().max_by_key(|&lane| self.preview(lane));
            order.extend(self.turn(best.unwrap_or(0)));
        }
        order
    }

    fn preview(&mut self, lane: usize) -> (bool, usize) {
        let before = self.lanes[lane].each_ref().map(|queue| queue.1);
        let turn = self.turn(lane);
        let finishes = self.lanes[lane].iter().all(|(moves, placed)| moves.len() == *placed);
        turn.iter().for_each(|&index| self.placed[index] = false);
        self.lanes[lane].iter_mut().zip(before).for_each(|(queue, placed)| queue.1 = placed);
        (finishes && !turn.is_empty(), turn.len())
    }

    fn turn(&mut self, lane: usize) -> Vec<usize> {
        let mut turn = Vec::new();
        while let Some((moves, placed)) = self.lanes[lane].iter_mut().find(|(moves, placed)| {
            moves.get(*placed).is_some_and(|&next| self.after[next].iter().all(|&i| self.placed[i]))
        }) {
            self.placed[moves[*placed]] = true;
            turn.push(moves[*placed]);
            *placed += 1;
        }
        turn
    }
}
