//! The flows of earlier checks, so that an edit recomputes only those that it changes.
//!
//! salsa keeps an unchanged body at its address, and a lookup by that is much cheaper than
//! verifying one more query for each function.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::effect::Effect;
use super::flow::Flow;
use crate::ir::{Body, Program};
use crate::latency::warm;

/// Recursion gives one body several lists of summaries on the way to a fixed point.
const MAX_FLOWS_OF_A_BODY: usize = 4;

#[derive(Default)]
pub(crate) struct FlowCache {
    by_address: FxHashMap<usize, Entry>,
    /// How many entries were left when those of dropped bodies were last removed.
    survivors: usize,
    #[cfg(test)]
    pub(crate) computed: usize,
}

type Summaries = SmallVec<[Effect; 3]>;

struct Entry {
    /// Keeps the address from being used again.
    body: Weak<Body>,
    /// By the callees' summaries, oldest first.
    flows: SmallVec<[(Summaries, Arc<Flow>); 1]>,
}

impl FlowCache {
    /// As [`Flow::of`].
    pub(super) fn flow(&mut self, body: &Arc<Body>, callees: &[Effect]) -> Arc<Flow> {
        let new_entry = || Entry { body: Arc::downgrade(body), flows: SmallVec::new() };
        let flows =
            &mut self.by_address.entry(Arc::as_ptr(body).addr()).or_insert_with(new_entry).flows;
        if let Some((_, flow)) = flows.iter().find(|(known, _)| **known == *callees) {
            return flow.clone();
        }
        #[cfg(test)]
        {
            self.computed += 1;
        }
        if flows.len() == MAX_FLOWS_OF_A_BODY {
            flows.remove(0);
        }
        let flow = Arc::new(Flow::of(body, callees));
        flows.push((callees.into(), flow.clone()));
        flow
    }

    /// Prepares for asking of all of `program`'s flows.
    pub(super) fn warm(&self, program: &Program) {
        let addresses = program.functions.iter().map(|it| Arc::as_ptr(&it.body).addr());
        let known = addresses.filter_map(|address| self.by_address.get(&address)?.flows.last());
        let flows: Vec<&Arc<Flow>> = known.map(|(_, flow)| flow).collect();
        warm(flows.iter().map(|flow| Arc::strong_count(flow) + usize::from(flow.summary.syncs)));
        let ends = flows.iter().filter_map(|flow| flow.events.first().zip(flow.events.last()));
        warm(ends.map(|(first, last)| (first.pc ^ last.pc) as usize));
    }

    /// Forgets the bodies that are gone, once there may be enough of them to repay the search.
    pub(super) fn sweep(&mut self) {
        if self.by_address.len() > self.survivors + self.survivors / 16 {
            self.by_address.retain(|_, entry| entry.body.strong_count() > 0);
            self.survivors = self.by_address.len();
        }
    }
}
