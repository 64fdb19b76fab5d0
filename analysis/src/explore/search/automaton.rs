//! One thread as an automaton, built as far as the search needs it. A state of the whole machine
//! then holds one small number for each thread, and a step is a lookup.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::buffer::{Buffer, Flush};
use crate::explore::code::{
    Action, Bound, Boundaries, CellSet, Cursor, Footprint, Footprints, HISTORY, Interpreter,
};
use crate::explore::{Buffering, Event, Limit};

/// A wider `choose` offers this many values and the choice to look further.
pub(super) const CHOICES_AT_ONCE: i64 = 64;
/// The input of a write that is left out because it would change nothing.
pub(super) const ABSORBED: i64 = 1;
/// Every path this long has a sticky edge, so that an endless thread cannot starve the others.
const FAIR_DEPTH: u32 = 256;
const INLINE_EDGES: usize = 3;

pub(super) struct Automaton<'a> {
    pub(super) interpreter: Interpreter<'a>,
    /// The cells that another thread may write. `None` where a monitor must see every write.
    contested: Option<CellSet>,
    footprints: Footprints<'a>,
    nodes: Vec<Node>,
    node_ids: HashTable<u32>,
    states: Vec<ThreadState>,
    state_ids: HashTable<u32>,
    more_edges: FxHashMap<(u32, i64), Edge>,
    bytes: usize,
}

struct Node {
    cursor: Cursor,
    action: Action,
    future: Footprint,
    /// The loop rounds and the actions on the path that first came here.
    rounds: u32,
    depth: u32,
}

/// A cursor with a buffer.
pub(super) struct ThreadState {
    pub(super) action: Action,
    pub(super) readiness: Readiness,
    /// The value that the buffer gives to the read that is next, or holds for the cell written next.
    pub(super) forwarded: Option<i64>,
    /// No other thread ever writes the cell that this one writes next.
    pub(super) sole_writer: bool,
    /// What the next action may touch in memory.
    pub(super) access: Access,
    pub(super) future: Footprint,
    pub(super) buffered: CellSet,
    /// The writes that may reach memory next.
    pub(super) flushes: SmallVec<[Flush; 1]>,
    edges: SmallVec<[(i64, Edge); INLINE_EDGES]>,
    node: u32,
    pub(super) buffer: Buffer,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Readiness {
    Ready,
    AwaitsFlush,
    /// It awaits a flush only because of the limit on buffer length.
    Full,
    /// It has no next action.
    Over,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Access {
    pub(super) reads: CellSet,
    pub(super) writes: CellSet,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub(super) to: u32,
    /// Every cycle and every endless path has a sticky edge.
    pub(super) sticky: bool,
}

impl Access {
    #[inline]
    pub(super) fn conflicts(self, other: Access) -> bool {
        self.writes & (other.reads | other.writes) | self.reads & other.writes != 0
    }
}

impl ThreadState {
    /// All that the thread may still do to memory.
    #[inline]
    pub(super) fn outlook(&self) -> Access {
        Access { reads: self.future.reads, writes: self.future.writes | self.buffered }
    }

    pub(super) fn event(&self, input: i64) -> Option<Event> {
        match self.action {
            Action::Choose(low, _) if passes_over(low, input) => None,
            _ => {
                self.action.event(input, |cell| self.buffer.cells().filter(|&c| c == cell).count())
            }
        }
    }
}

impl<'a> Automaton<'a> {
    /// Node 0 is the start. `begin` must follow.
    pub(super) fn new(interpreter: Interpreter<'a>, mut start: Cursor) -> Result<Self, Limit> {
        let mut automaton = Automaton {
            interpreter,
            contested: None,
            footprints: Footprints::new(interpreter.code, interpreter.tid),
            nodes: Vec::with_capacity(8),
            node_ids: HashTable::with_capacity(8),
            states: Vec::with_capacity(14),
            state_ids: HashTable::with_capacity(14),
            more_edges: FxHashMap::default(),
            bytes: 0,
        };
        let (action, _) = interpreter.settle(&mut start)?;
        automaton.intern_node(start, action, 0, 0);
        Ok(automaton)
    }

    /// All that the thread may ever write.
    pub(super) fn writes(&self) -> CellSet {
        self.nodes[0].future.writes
    }

    /// Makes state 0.
    pub(super) fn begin(&mut self, contested: Option<CellSet>) {
        self.contested = contested;
        self.intern_state(0, Buffer::default());
    }

    #[inline]
    pub(super) fn state(&self, id: u32) -> &ThreadState {
        &self.states[id as usize]
    }

    pub(super) fn cursor(&self, state: u32) -> &Cursor {
        &self.nodes[self.state(state).node as usize].cursor
    }

    /// Counts the spare room of its tables, and the copy that each makes as it grows.
    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.footprints.bytes() + 72 * self.more_edges.len()
    }

    /// Whether all the thread's writes reach memory in the order of the program.
    #[inline]
    pub(super) fn is_fifo(&self) -> bool {
        let rules = self.interpreter.rules;
        rules.machine.buffering == Buffering::PerThread && rules.window.is_none()
    }

    #[inline]
    pub(super) fn edge(&self, from: u32, input: i64) -> Option<Edge> {
        let inline = self.state(from).edges.iter().find(|edge| edge.0 == input);
        inline.map(|edge| edge.1).or_else(|| self.more_edges.get(&(from, input)).copied())
    }

    pub(super) fn add_edge(&mut self, from: u32, input: i64) -> Result<Edge, Limit> {
        let state = self.state(from);
        let node = &self.nodes[state.node as usize];
        let (mut cursor, mut buffer) = (node.cursor.clone(), state.buffer.clone());
        match node.action {
            Action::Choose(low, _) if passes_over(low, input) => {
                cursor.pass_over(CHOICES_AT_ONCE as u64);
            }
            Action::Write(cell, value) if input != ABSORBED => {
                buffer.push(cell, value, self.interpreter.rules.bound == Bound::Folded);
                self.interpreter.resume(&mut cursor, &node.action, input);
            }
            _ => self.interpreter.resume(&mut cursor, &node.action, input),
        }
        let (action, looped) = self.interpreter.settle(&mut cursor)?;
        let (rounds, depth) = (node.rounds + u32::from(looped), node.depth);
        let target = self.intern_node(cursor, action, rounds, depth + 1);
        let reached = &self.nodes[target as usize];
        let sticky = reached.rounds < rounds || reached.depth / FAIR_DEPTH > depth / FAIR_DEPTH;
        let edge = Edge { to: self.intern_state(target, buffer), sticky };
        let edges = &mut self.states[from as usize].edges;
        if edges.len() < INLINE_EDGES {
            edges.push((input, edge));
        } else {
            self.more_edges.insert((from, input), edge);
        }
        Ok(edge)
    }

    /// Follows one of the state's `flushes`.
    pub(super) fn add_flush(&mut self, from: u32, index: usize) -> u32 {
        let state = self.state(from);
        let mut buffer = state.buffer.clone();
        buffer.flush(state.flushes[index]);
        let to = self.intern_state(state.node, buffer);
        *self.states[from as usize].flushes[index].to.insert(to)
    }

    fn intern_node(&mut self, cursor: Cursor, action: Action, rounds: u32, depth: u32) -> u32 {
        let hash = FxBuildHasher.hash_one(&cursor);
        if let Some(&id) = self.node_ids.find(hash, |&id| self.nodes[id as usize].cursor == cursor)
        {
            return id;
        }
        let mut future = Footprint::default();
        if !is_last(&action) {
            future = self.footprints.of(&cursor);
            future.reads |=
                if self.interpreter.boundaries == Boundaries::All { HISTORY } else { 0 };
        }
        let id = self.nodes.len() as u32;
        self.bytes += size_of::<Node>() + cursor.heap_size() + 24;
        self.nodes.push(Node { cursor, action, future, rounds, depth });
        let rehash = |&id: &u32| FxBuildHasher.hash_one(&self.nodes[id as usize].cursor);
        self.node_ids.insert_unique(hash, id, rehash);
        id
    }

    fn intern_state(&mut self, node: u32, buffer: Buffer) -> u32 {
        let hash = FxBuildHasher.hash_one((node, &buffer));
        let same = |state: &ThreadState| state.node == node && state.buffer == buffer;
        if let Some(&id) = self.state_ids.find(hash, |&id| same(self.state(id))) {
            return id;
        }
        let id = self.states.len() as u32;
        let state = self.describe(node, buffer);
        self.bytes += size_of::<ThreadState>() + 24;
        self.bytes += 2 * state.buffer.heap_size() + size_of_val(&*state.flushes);
        self.states.push(state);
        self.state_ids.insert_unique(hash, id, |&id| {
            let state = &self.states[id as usize];
            FxBuildHasher.hash_one((state.node, &state.buffer))
        });
        id
    }

    fn describe(&self, node: u32, buffer: Buffer) -> ThreadState {
        let Node { action, future, .. } = &self.nodes[node as usize];
        let set_of = |cell| self.interpreter.code.layout.set_of(cell);
        let newest = |cell| buffer.newest(cell);
        let (forwarded, reads, writes) = match *action {
            Action::Read(cell) => (newest(cell), set_of(cell), 0),
            Action::Write(cell, _) => (newest(cell), 0, 0),
            Action::Store(cell, _) => (newest(cell), 0, set_of(cell)),
            Action::Update(cell, _) => (None, set_of(cell), set_of(cell)),
            Action::Lock => (None, future.reads, future.writes | future.reads & HISTORY),
            _ => (None, 0, 0),
        };
        ThreadState {
            action: action.clone(),
            readiness: self.readiness(action, future, buffer.len(), forwarded.is_some()),
            forwarded,
            sole_writer: matches!(*action, Action::Write(cell, _)
                if self.contested.is_some_and(|contested| contested & set_of(cell) == 0)),
            access: Access { reads, writes },
            future: *future,
            buffered: buffer.cells().fold(0, |set, cell| set | set_of(cell)),
            flushes: buffer.flushes(self.interpreter.rules.machine.buffering),
            edges: SmallVec::new(),
            node,
            buffer,
        }
    }

    fn readiness(
        &self,
        action: &Action,
        future: &Footprint,
        len: usize,
        queued: bool,
    ) -> Readiness {
        // Until a read can overtake them, no thread can tell how many writes wait in a FIFO.
        let unobservable = self.is_fifo()
            && self.contested.is_some_and(|contested| future.early_reads & contested == 0);
        match action {
            _ if is_last(action) => Readiness::Over,
            _ if len == 0 => Readiness::Ready,
            _ if action.needs_empty_buffer() => Readiness::AwaitsFlush,
            Action::Store(..) if queued => Readiness::AwaitsFlush,
            Action::Write(..) if unobservable => Readiness::AwaitsFlush,
            Action::Write(..)
                if len >= self.interpreter.rules.bound.writes(self.interpreter.budget) =>
            {
                Readiness::Full
            }
            _ => Readiness::Ready,
        }
    }
}

/// Whether `input` to a `choose` from `low` stands for looking further.
fn passes_over(low: i64, input: i64) -> bool {
    input.wrapping_sub(low) == CHOICES_AT_ONCE
}

fn is_last(action: &Action) -> bool {
    matches!(action, Action::End | Action::Fail(_) | Action::Drop | Action::Diverge)
}
