//! The instruction that makes each fact hold or fail.

use rustc_hash::FxHashSet;

use super::check::Check;
use super::effect::Facts;
use super::flow::Point;
use crate::ir::{FunctionId, Op, Site};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fact {
    WriteFree,
    SyncInvocation,
    SyncResponse,
    LeavesWrites,
    ReadsEarly,
}

impl Fact {
    pub(crate) const ALL: [Fact; 5] = [
        Fact::WriteFree,
        Fact::SyncInvocation,
        Fact::SyncResponse,
        Fact::LeavesWrites,
        Fact::ReadsEarly,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Fact::WriteFree => "write_free",
            Fact::SyncInvocation => "sync_invocation",
            Fact::SyncResponse => "sync_response",
            Fact::LeavesWrites => "leaves_writes",
            Fact::ReadsEarly => "reads_early",
        }
    }

    pub(crate) fn holds(self, facts: Facts) -> bool {
        match self {
            Fact::WriteFree => facts.write_free,
            Fact::SyncInvocation => facts.sync_invocation,
            Fact::SyncResponse => facts.sync_response,
            Fact::LeavesWrites => facts.leaves_writes,
            Fact::ReadsEarly => facts.reads_early,
        }
    }
}

impl Check {
    /// The access or sync that decides `fact`, inside callees too. For a path with no memory action
    /// it is the return. `None` where the reason is that the function has nothing of some kind.
    pub(crate) fn witness(&self, function: FunctionId, fact: Fact) -> Option<Site> {
        let summary = self.flow(function).summary;
        let find = |select: fn(&Point) -> bool| self.descend(function, select);
        let idle_return = || {
            let pcs = 0..self.flow(function).points.len() as u32;
            pcs.map(|pc| Site { function, pc }).find(|&site| {
                matches!(self.program[site].op, Op::Return(_)) && self.point(site).before.untouched
            })
        };
        match (fact, fact.holds(summary.facts())) {
            (Fact::WriteFree, _) => find(|at| at.effect.writes),
            (Fact::SyncInvocation, true) => find(|at| at.before.untouched && at.effect.syncs),
            (Fact::SyncInvocation, false) => {
                find(|at| at.before.untouched && at.effect.starts_plain).or_else(idle_return)
            }
            (Fact::SyncResponse, true) => find(|at| at.effect.syncs && at.after.unsynced),
            (Fact::SyncResponse, false) => {
                find(|at| at.effect.returning.ends_plain && at.after.untouched).or_else(idle_return)
            }
            (Fact::LeavesWrites, true) => find(Point::leaves_write),
            (Fact::LeavesWrites, false) if summary.writes => {
                find(|at| at.effect.syncs && (at.before.dirty || at.effect.writes))
            }
            (Fact::LeavesWrites, false) => None,
            (Fact::ReadsEarly, true) => find(|at| at.before.unsynced && at.effect.reads_early),
            (Fact::ReadsEarly, false) => find(|at| at.before.unsynced && at.effect.syncs),
        }
    }

    /// The first selected event, followed into callees for as long as they have one too.
    fn descend(&self, mut function: FunctionId, select: fn(&Point) -> bool) -> Option<Site> {
        let mut seen = FxHashSet::default();
        let mut found = None;
        while seen.insert(function) {
            let Some(site) = self.events(function).find(|&site| select(self.point(site))) else {
                break;
            };
            if self.point(site).locked {
                let begins = |at: &Site| at.pc < site.pc && self.program[*at].op == Op::BeginLocked;
                return self.events(function).rfind(begins).or(Some(site));
            }
            found = Some(site);
            let Some(callee) = self.callee(site) else { break };
            function = callee;
        }
        found
    }
}
