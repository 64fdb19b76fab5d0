//! Where in a program an access to one cell may still lie ahead. Walks go nowhere else.

use rustc_hash::FxHashMap;

use super::accesses::{Accesses, Functions, with_callers};
use crate::ir::{FunctionId, Pc, Site, VariableId};
use crate::races::Check;

pub(super) struct Approaches<'a> {
    check: &'a Check,
    /// The functions that lead to an access, each with the last instruction that does.
    last: FxHashMap<FunctionId, Pc>,
}

/// What is known so far of whether an access may come once each function has returned.
pub(super) type AfterReturn = FxHashMap<FunctionId, bool>;

impl<'a> Approaches<'a> {
    pub(super) fn new(check: &'a Check, all: &Accesses, cell: VariableId) -> Approaches<'a> {
        let accesses = all.of(cell).iter().map(|access| access.site);
        let leading = with_callers(check, accesses.clone().map(|site| site.function));
        let calls = leading.iter().flat_map(|&function| check.callers(function)).copied();
        let mut last = FxHashMap::default();
        for site in accesses.chain(calls).filter(|site| leading.contains(&site.function)) {
            let pc = last.entry(site.function).or_insert(site.pc);
            *pc = site.pc.max(*pc);
        }
        Approaches { check, last }
    }

    pub(super) fn is_inside(&self, function: FunctionId) -> bool {
        self.last.contains_key(&function)
    }

    pub(super) fn is_after(&self, site: Site, memo: &mut AfterReturn) -> bool {
        self.is_later_inside(site) || self.is_after_return(site.function, memo)
    }

    fn is_later_inside(&self, site: Site) -> bool {
        let last = self.last.get(&site.function);
        last.is_some_and(|&last| last > site.pc || self.check.point(site).loop_depth > 0)
    }

    fn is_after_return(&self, function: FunctionId, memo: &mut AfterReturn) -> bool {
        if let Some(&known) = memo.get(&function) {
            return known;
        }
        let mut seen = Functions::from_iter([function]);
        let mut work = vec![function];
        while let Some(callee) = work.pop() {
            for &call in self.check.callers(callee) {
                let known = memo.get(&call.function).copied();
                if known == Some(true) || self.is_later_inside(call) {
                    memo.extend([(callee, true), (function, true)]);
                    return true;
                } else if known.is_none() && seen.insert(call.function) {
                    work.push(call.function);
                }
            }
        }
        memo.extend(seen.into_iter().map(|function| (function, false)));
        false
    }
}
