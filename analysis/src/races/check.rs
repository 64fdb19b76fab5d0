//! A program with the flow of each of its functions: what every other part of the check reads.

use std::collections::VecDeque;
use std::sync::Arc;

use super::effect::{Effect, Facts};
use super::flow::{Flow, Point};
use crate::ir::{FunctionId, FunctionKind, Op, Program, Site};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Check {
    pub(crate) program: Arc<Program>,
    flows: Vec<Arc<Flow>>,
    /// The reachable calls of each function.
    callers: Vec<Vec<Site>>,
    /// Callees before their callers, recursion aside.
    pub(crate) bottom_up: Vec<FunctionId>,
}

impl Check {
    /// `flow_of` is [`Flow::of`] for a function and its callees' summaries, perhaps memoized.
    pub(crate) fn new(
        program: Arc<Program>,
        mut flow_of: impl FnMut(FunctionId, &[Effect]) -> Arc<Flow>,
    ) -> Check {
        let count = program.functions.len();
        let bottom_up = bottom_up(&program);
        let mut flows = vec![Arc::new(Flow::default()); count];
        // Only a recursive caller reads a summary that is not final, and so has to run again.
        let mut readers: Vec<Vec<FunctionId>> = vec![Vec::new(); count];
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
            let old = std::mem::replace(&mut flows[id.index()], flow_of(id, &summaries));
            if old.summary != flows[id.index()].summary {
                let stale = readers[id.index()].iter();
                work.extend(stale.filter(|f| !std::mem::replace(&mut queued[f.index()], true)));
            }
        }

        let mut check = Check { program, flows, callers: Vec::new(), bottom_up };
        let mut callers = vec![Vec::new(); count];
        for site in check.program.function_ids().flat_map(|id| check.events(id)) {
            if let Some(callee) = check.callee(site) {
                callers[callee.index()].push(site);
            }
        }
        check.callers = callers;
        check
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
        self.flow(function).events.iter().map(move |&pc| Site { function, pc })
    }

    pub(crate) fn callers(&self, function: FunctionId) -> &[Site] {
        &self.callers[function.index()]
    }

    pub(crate) fn callee(&self, site: Site) -> Option<FunctionId> {
        match self.program[site].op {
            Op::Call { callee, .. } => Some(self.program[site.function].callee(callee)),
            _ => None,
        }
    }

    /// The callee, unless the call is an operation.
    pub(crate) fn client_callee(&self, site: Site) -> Option<FunctionId> {
        self.callee(site).filter(|&callee| self.is_client(callee))
    }

    pub(crate) fn is_client(&self, function: FunctionId) -> bool {
        matches!(self.program[function].kind, FunctionKind::Client | FunctionKind::Thread)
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
