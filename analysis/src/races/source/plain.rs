//! What an ordinary access says, in code that marks its other accesses to the same cell: that no
//! other thread is expected there just then.

use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses, Functions, Kind, Written, with_callers};
use super::sides::Side;
use crate::ir::{Marking, Note, Op, Primitive, Site, VariableId};
use crate::races::Check;

pub(super) struct Plain<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    /// For each cell, the functions that lead to a store to it.
    storers: FxHashMap<VariableId, Functions>,
}

impl<'a> Plain<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Plain<'a> {
        Plain { check, all, storers: FxHashMap::default() }
    }

    /// Whether the side loads a cell as its one writer would.
    pub(super) fn reads_as_writer(&mut self, side: &Side) -> bool {
        let (check, all, load) = (self.check, self.all, &side.second);
        if load.kind != Kind::Load || !self.stands_out(load) {
            return false;
        }
        let storers = self.storers.entry(load.cell).or_insert_with(|| {
            let stores = all.writes(load.cell).filter(|write| write.kind == Kind::Store);
            with_callers(check, stores.map(|store| store.site.function))
        });
        with_callers(check, [side.at.meeting()]).iter().any(|caller| storers.contains(caller))
    }

    /// Whether a store fills in memory that is not shared yet. A constant may well be a flag.
    pub(super) fn fills_in(&self, store: &Access) -> bool {
        store.kind == Kind::Store && store.written == Written::Unknown && self.stands_out(store)
    }

    /// Whether it is plain, and another load or write of its cell, as it is one, is marked.
    pub(super) fn stands_out(&self, access: &Access) -> bool {
        let is_like = |other: &&Access| (other.kind == Kind::Load) == (access.kind == Kind::Load);
        self.is_plain(access)
            && !self.all.of(access.cell).iter().filter(is_like).all(|it| self.is_plain(it))
    }

    fn is_plain(&self, access: &Access) -> bool {
        use {Marking::Plain, Primitive::Load, Primitive::Store};
        let note = Site { pc: access.site.pc.saturating_sub(1), ..access.site };
        matches!(self.check.program[note].op, Op::Note(Note::Primitive(Load(Plain) | Store(Plain))))
    }
}
