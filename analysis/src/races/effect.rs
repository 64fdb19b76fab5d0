//! What a piece of code does to its thread's buffer, over all of its paths.

use crate::settings::MemoryModel;

/// What holds of an operation or function over all its paths, through calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Facts {
    /// No path writes.
    pub write_free: bool,
    /// On every path the first memory action is a sync.
    pub sync_invocation: bool,
    /// On every path that returns, the last memory action is a sync.
    pub sync_response: bool,
    /// Some path returns with a write and no sync after it.
    pub leaves_writes: bool,
    /// Some path reads before any sync.
    pub reads_early: bool,
}

/// The kinds of path between two points. Each field says that some path is of that kind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Paths {
    pub(crate) any: bool,
    /// Has no memory action.
    pub(crate) untouched: bool,
    /// Has no sync.
    pub(crate) unsynced: bool,
    /// Has a write with no sync after it.
    pub(crate) dirty: bool,
    /// Its last memory action is a read or a write.
    pub(crate) ends_plain: bool,
}

impl Paths {
    const NONE: Paths =
        Paths { any: false, untouched: false, unsynced: false, dirty: false, ends_plain: false };
    pub(crate) const EMPTY: Paths =
        Paths { any: true, untouched: true, unsynced: true, ..Paths::NONE };

    pub(crate) fn then(self, next: Paths) -> Paths {
        if !self.any || !next.any {
            return Paths::NONE;
        }
        Paths {
            any: true,
            untouched: self.untouched && next.untouched,
            unsynced: self.unsynced && next.unsynced,
            dirty: next.dirty || self.dirty && next.unsynced,
            ends_plain: next.ends_plain || self.ends_plain && next.untouched,
        }
    }

    /// Adds the paths of `other`, and says whether any kind was new.
    pub(crate) fn include(&mut self, other: Paths) -> bool {
        let before = *self;
        self.any |= other.any;
        self.untouched |= other.untouched;
        self.unsynced |= other.unsynced;
        self.dirty |= other.dirty;
        self.ends_plain |= other.ends_plain;
        *self != before
    }
}

/// The summary of an instruction or a function: all that a caller needs to know of it.
/// The default is that of code with no path at all.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    pub(crate) returning: Paths,
    pub(crate) writes: bool,
    pub(crate) syncs: bool,
    /// Some path's first memory action is a read or a write.
    pub(crate) starts_plain: bool,
    pub(crate) reads_early: bool,
    pub(crate) writes_early: bool,
}

impl Effect {
    pub(crate) const NOTHING: Effect = Effect {
        returning: Paths::EMPTY,
        writes: false,
        syncs: false,
        starts_plain: false,
        reads_early: false,
        writes_early: false,
    };
    pub(crate) const SYNC: Effect =
        Effect { returning: Paths { any: true, ..Paths::NONE }, syncs: true, ..Effect::NOTHING };
    pub(crate) const READ: Effect = Effect {
        returning: Paths { untouched: false, ends_plain: true, ..Paths::EMPTY },
        starts_plain: true,
        reads_early: true,
        ..Effect::NOTHING
    };
    pub(crate) const WRITE: Effect = Effect {
        returning: Paths { dirty: true, ..Effect::READ.returning },
        writes: true,
        starts_plain: true,
        writes_early: true,
        ..Effect::NOTHING
    };

    /// The same code inside a locked block, where every access is part of one sync.
    pub(crate) fn locked(self) -> Effect {
        Effect { returning: Paths { any: self.returning.any, ..Paths::NONE }, ..Effect::SYNC }
    }

    /// Adds what `step` does when `before` leads to it.
    pub(crate) fn include(&mut self, before: Paths, step: Effect) {
        self.writes |= before.any && step.writes;
        self.syncs |= before.any && step.syncs;
        self.starts_plain |= before.untouched && step.starts_plain;
        self.reads_early |= before.unsynced && step.reads_early;
        self.writes_early |= before.unsynced && step.writes_early;
    }

    /// Whether this can take effect ahead of a write that is still buffered.
    pub(crate) fn overtakes(self, model: MemoryModel) -> bool {
        self.reads_early || model == MemoryModel::Pso && self.writes_early
    }

    pub(crate) fn facts(self) -> Facts {
        // A path with no memory action drains nothing, so it is no sync point.
        let always_acts = !self.returning.untouched;
        Facts {
            write_free: !self.writes,
            sync_invocation: always_acts && self.syncs && !self.starts_plain,
            sync_response: always_acts && !self.returning.ends_plain,
            leaves_writes: self.returning.dirty,
            reads_early: self.reads_early,
        }
    }
}
