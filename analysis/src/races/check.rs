//! A program with the flow of each of its functions: what every other part of the check reads.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

use super::effect::Facts;
use super::flow::{Flow, Point};
use super::flow_cache::FlowCache;
use crate::ir::{FunctionId, FunctionKind, Program, Site};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Check {
    pub(crate) program: Arc<Program>,
    flows: Vec<Arc<Flow>>,
    /// Each function's place in `callees`.
    starts: Vec<u32>,
    /// For every instruction, its callee's number plus one, or 0.
    callees: Vec<u32>,
    is_client: Vec<bool>,
    /// The reachable calls of each function.
    callers: Vec<SmallVec<[Site; 2]>>,
    /// Callees before their callers, recursion aside.
    pub(crate) bottom_up: Vec<FunctionId>,
}

impl Check {
    pub(crate) fn new(program: Arc<Program>, cache: &mut FlowCache) -> Check {
        cache.sweep();
        let count = program.functions.len();
        cache.warm(&program);
        let bottom_up = bottom_up(&program);
        let no_paths = Arc::new(Flow::default());
        let mut flows = vec![no_paths; count];
        // Only a recursive caller reads a summary that is not final, and so has to run again.
        let mut readers: Vec<SmallVec<[FunctionId; 4]>> = vec![SmallVec::new(); count];
        let mut queued = vec![true; count];
        let mut visited = vec![false; count];
        let mut work = VecDeque::from(bottom_up.clone());
        let mut summaries = Vec::new();
        while let Some(id) = work.pop_front() {
            queued[id.index()] = false;
            let callees = &program[id].callees;
            if !std::mem::replace(&mut visited[id.index()], true) {
                callees.iter().for_each(|callee| readers[callee.index()].push(id));
            }
            summaries.clear();
            summaries.extend(callees.iter().map(|callee| flows[callee.index()].summary));
            let flow = cache.flow(&program[id].body, &summaries);
            let old = std::mem::replace(&mut flows[id.index()], flow);
            if old.summary != flows[id.index()].summary {
                let stale = readers[id.index()].iter();
                work.extend(stale.filter(|f| !std::mem::replace(&mut queued[f.index()], true)));
            }
        }

        Check::from_flows(program, flows, bottom_up)
    }

    fn from_flows(
        program: Arc<Program>,
        flows: Vec<Arc<Flow>>,
        bottom_up: Vec<FunctionId>,
    ) -> Check {
        let mut starts = Vec::with_capacity(flows.len());
        let mut callees = vec![0; flows.iter().map(|flow| flow.points.len()).sum()];
        let mut start = 0;
        let mut callers = vec![SmallVec::new(); flows.len()];
        for (function, flow) in program.function_ids().zip(&flows) {
            starts.push(start as u32);
            for (pc, slot) in flow.events.iter().filter_map(|event| Some((event.pc, event.callee?)))
            {
                let callee = program[function].callee(slot);
                callees[start + pc as usize] = callee.0 + 1;
                callers[callee.index()].push(Site { function, pc });
            }
            start += flow.points.len();
        }
        let kinds = program.functions.iter().map(|function| function.kind);
        let is_client =
            kinds.map(|kind| matches!(kind, FunctionKind::Client | FunctionKind::Thread)).collect();
        Check { program, flows, starts, callees, is_client, callers, bottom_up }
    }

    pub(super) fn instr_count(&self) -> usize {
        self.callees.len()
    }

    /// Numbers all the program's instructions, from 0 up to [`Check::instr_count`].
    pub(super) fn number(&self, site: Site) -> usize {
        (self.starts[site.function.index()] + site.pc) as usize
    }

    pub(crate) fn flow(&self, function: FunctionId) -> &Flow {
        &self.flows[function.index()]
    }

    pub(crate) fn facts(&self, function: FunctionId) -> Facts {
        self.flow(function).summary.facts()
    }

    pub(crate) fn point(&self, site: Site) -> &Point {
        &self.flow(site.function).points[site.pc as usize]
    }

    /// The reachable accesses, syncs and calls of a function, in order.
    pub(crate) fn events(&self, function: FunctionId) -> impl DoubleEndedIterator<Item = Site> {
        self.flow(function).events.iter().map(move |event| Site { function, pc: event.pc })
    }

    pub(crate) fn callers(&self, function: FunctionId) -> &[Site] {
        &self.callers[function.index()]
    }

    /// The function that a reachable call runs.
    pub(crate) fn callee(&self, site: Site) -> Option<FunctionId> {
        self.callees[self.number(site)].checked_sub(1).map(FunctionId)
    }

    /// The callee, unless the call is an operation.
    pub(crate) fn client_callee(&self, site: Site) -> Option<FunctionId> {
        self.callee(site).filter(|&callee| self.is_client(callee))
    }

    pub(crate) fn is_client(&self, function: FunctionId) -> bool {
        self.is_client[function.index()]
    }
}

/// A depth-first postorder, without recursion since call chains can be long.
fn bottom_up(program: &Program) -> Vec<FunctionId> {
    let mut order = Vec::with_capacity(program.functions.len());
    let mut seen = vec![false; program.functions.len()];
    let mut stack = Vec::new();
    for root in program.function_ids() {
        if !std::mem::replace(&mut seen[root.index()], true) {
            stack.push((root, program[root].callees.iter()));
        }
        while let Some((function, callees)) = stack.last_mut() {
            match callees.find(|callee| !std::mem::replace(&mut seen[callee.index()], true)) {
                Some(&callee) => stack.push((callee, program[callee].callees.iter())),
                None => {
                    order.push(*function);
                    stack.pop();
                }
            }
        }
    }
    order
}
