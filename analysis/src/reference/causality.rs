//! The causal order and the RS relation of one history, edge by edge.

use super::cells::Cell;
use super::histories::memory_accesses;
use super::interpreter::{Action, Event};
use crate::settings::MemoryModel;

/// An event, or the invocation or response of a bare access. The history's events come first.
pub(super) type Node = usize;

pub(super) struct Operation {
    pub(super) thread: usize,
    /// The invocation, or the bare access itself.
    pub(super) event: Node,
    pub(super) invocation: Node,
    pub(super) response: Option<Node>,
}

pub(super) struct Causality<'a> {
    pub(super) history: &'a [Event],
    pub(super) operations: Vec<Operation>,
    /// For each event, its operation. A flush has its write's.
    pub(super) operation_of: Vec<Option<usize>>,
    pub(super) thread_of: Vec<usize>,
    pub(super) edges: Vec<Vec<Node>>,
    /// Each write that was flushed, and its flush.
    pub(super) flushes: Vec<(Node, Node)>,
}

impl<'a> Causality<'a> {
    pub(super) fn new(history: &'a [Event], model: MemoryModel) -> Causality<'a> {
        let mut order = Causality {
            history,
            operations: Vec::new(),
            operation_of: vec![None; history.len()],
            thread_of: history.iter().map(|event| event.thread).collect(),
            edges: vec![Vec::new(); history.len()],
            flushes: Vec::new(),
        };
        let threads = history.iter().map(|event| event.thread + 1).max().unwrap_or(0);
        for thread in 0..threads {
            order.add_program_order(thread);
            order.add_buffer_order(thread, model);
        }
        order.add_memory_order();
        order
    }

    /// Adds an edge from each flush to the response of the operation that wrote it.
    pub(super) fn with_response_edges(mut self) -> Causality<'a> {
        for &(_, flush) in &self.flushes {
            let operation = self.operation_of[flush].expect("a write is in an operation");
            self.edges[flush].extend(self.operations[operation].response);
        }
        self
    }

    /// The nodes at the end of a path from `start` that enters only `allowed` nodes.
    pub(super) fn reached(&self, start: Node, allowed: impl Fn(Node) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.edges.len()];
        let mut todo = vec![start];
        while let Some(node) = todo.pop() {
            for &next in &self.edges[node] {
                if allowed(next) && !std::mem::replace(&mut reached[next], true) {
                    todo.push(next);
                }
            }
        }
        reached
    }

    fn events_of(&self, thread: usize) -> impl Iterator<Item = (Node, &'a Action)> + use<'a> {
        let own = self.history.iter().enumerate().filter(move |(_, event)| event.thread == thread);
        own.map(|(node, event)| (node, &event.action))
    }

    fn add_program_order(&mut self, thread: usize) {
        let mut chain = Vec::new();
        let mut open = None;
        for (event, action) in self.events_of(thread) {
            let fresh = Some(self.operations.len());
            match action {
                Action::Flush(..) => continue,
                Action::Invoke(_) => {
                    open = fresh;
                    self.operations.push(Operation {
                        thread,
                        event,
                        invocation: event,
                        response: None,
                    });
                }
                Action::Read { .. } | Action::Write(..) | Action::Locked { .. }
                    if open.is_none() =>
                {
                    let (invocation, end) = (self.add_node(thread), self.add_node(thread));
                    self.operations.push(Operation {
                        thread,
                        event,
                        invocation,
                        response: Some(end),
                    });
                    self.operation_of[event] = fresh;
                    chain.extend([invocation, event, end]);
                    continue;
                }
                _ => {}
            }
            self.operation_of[event] = open;
            chain.push(event);
            if let Some(operation) = open.take_if(|_| matches!(action, Action::Respond(_))) {
                self.operations[operation].response = Some(event);
            }
        }
        for link in chain.windows(2) {
            self.edges[link[0]].push(link[1]);
        }
    }

    fn add_buffer_order(&mut self, thread: usize, model: MemoryModel) {
        let mut buffered: Vec<(Cell, Node)> = Vec::new();
        let mut flushed: Vec<(Cell, Node)> = Vec::new();
        for (node, action) in self.events_of(thread) {
            match *action {
                Action::Write(cell, _) => buffered.push((cell, node)),
                Action::Flush(cell, _) => {
                    let oldest = buffered.iter().position(|write| write.0 == cell);
                    let (_, write) = buffered.remove(oldest.expect("a flush has a write"));
                    self.edges[write].push(node);
                    self.operation_of[node] = self.operation_of[write];
                    self.flushes.push((write, node));
                    for &(earlier_cell, earlier) in &flushed {
                        if model != MemoryModel::Pso || earlier_cell == cell {
                            self.edges[earlier].push(node);
                        }
                    }
                    flushed.push((cell, node));
                }
                Action::Barrier | Action::Locked { .. } => {
                    flushed.iter().for_each(|&(_, flush)| self.edges[flush].push(node));
                }
                _ => {}
            }
        }
    }

    fn add_memory_order(&mut self) {
        let accesses: Vec<_> = self.history.iter().map(|e| memory_accesses(&e.action)).collect();
        let updates = |cell: Cell, nodes: std::ops::Range<Node>| {
            let accesses = &accesses;
            nodes.filter(move |&node| accesses[node].1.contains(&cell))
        };
        let end = self.history.len();
        for (node, (read, updated)) in accesses.iter().enumerate() {
            for &cell in read.iter().chain(updated) {
                self.edges[node].extend(updates(cell, node + 1..end));
            }
            for &cell in read {
                let seen = updates(cell, 0..node).next_back();
                if let Some(seen) = seen.filter(|&u| self.thread_of[u] != self.thread_of[node]) {
                    self.edges[seen].push(node);
                }
            }
            if let Action::Read { cell, from_buffer: true, .. } = self.history[node].action
                && let Some(seen) = self.flush_of_last_write(node, cell)
            {
                self.edges[node].extend(updates(cell, seen + 1..end));
            }
        }
    }

    /// The flush of the write that the read at `read` took from its own buffer.
    fn flush_of_last_write(&self, read: Node, cell: Cell) -> Option<Node> {
        let is_source = |&(node, action): &(Node, &Action)| {
            node < read && matches!(action, Action::Write(written, _) if *written == cell)
        };
        let (write, _) = self.events_of(self.thread_of[read]).filter(is_source).last()?;
        self.flushes.iter().find(|pair| pair.0 == write).map(|pair| pair.1)
    }

    fn add_node(&mut self, thread: usize) -> Node {
        self.thread_of.push(thread);
        self.edges.push(Vec::new());
        self.edges.len() - 1
    }
}
