//! The `.orf` front end.

use std::path::PathBuf;
use std::sync::Arc;

use super::Error;
use crate::db::{Db, File};
use crate::ir::{Body, Program};
use crate::text::{FileId, Span};
use crate::workspace::Analysis;

/// The built-in library, by import path.
pub(crate) const STD: &[(&str, &str)] = &[
    ("std/chase_lev_deque.orf", include_str!("../../../std/chase_lev_deque.orf")),
    ("std/parker.orf", include_str!("../../../std/parker.orf")),
    ("std/peterson_lock.orf", include_str!("../../../std/peterson_lock.orf")),
    ("std/rwlock.orf", include_str!("../../../std/rwlock.orf")),
    ("std/seqlock.orf", include_str!("../../../std/seqlock.orf")),
    ("std/spinlock.orf", include_str!("../../../std/spinlock.orf")),
    ("std/spsc_ring.orf", include_str!("../../../std/spsc_ring.orf")),
    ("std/ticket_lock.orf", include_str!("../../../std/ticket_lock.orf")),
    ("std/treiber_stack.orf", include_str!("../../../std/treiber_stack.orf")),
];

/// A function, operation or thread, by an identity that outlasts edits.
#[salsa::interned(debug)]
pub(crate) struct Definition<'db> {
    #[returns(copy)]
    file: File,
}

/// A file and all that it imports, as one program. Code with errors is left out, and the rest stays.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Linked<'db> {
    pub(crate) program: Arc<Program>,
    /// One for each of `program.functions`.
    pub(crate) definitions: Vec<Definition<'db>>,
    /// The root first.
    pub(crate) files: Vec<FileId>,
    pub(crate) errors: Vec<Error>,
}

pub(crate) fn link<'db>(_db: &'db dyn Db, _root: File) -> &'db Linked<'db> {
    todo!()
}

pub(crate) fn body<'db>(_db: &'db dyn Db, _definition: Definition<'db>) -> &'db Arc<Body> {
    todo!()
}

/// The comments of a file that contain `orf:`.
pub(crate) fn directive_comments(_db: &dyn Db, _file: File) -> Vec<Span> {
    todo!()
}

impl Analysis {
    /// The paths that `file` imports directly, whether or not the workspace has them, `std/` aside.
    pub fn imports(&self, _file: FileId) -> Vec<PathBuf> {
        todo!()
    }
}
