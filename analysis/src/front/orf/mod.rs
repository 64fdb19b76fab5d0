//! The `.orf` front end: `syntax` parses each item, `names` says what names mean, `lower` makes
//! each body's IR, and `link` joins the bodies into a program.

pub(crate) mod builtin;
mod constant;
mod graph;
pub(crate) mod imports;
mod limits;
mod linker;
mod lower;
pub(crate) mod names;
mod problem;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod tests;

use std::path::PathBuf;

pub(crate) use self::linker::link;
use crate::db::{Db, File};
use crate::text::{FileId, Language, Span};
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

/// The comments of a file that contain `orf:`.
pub(crate) fn directive_comments(db: &dyn Db, file: File) -> Vec<Span> {
    let ranges = syntax::outline(db, file).directives.iter();
    ranges.map(|&range| Span { file: file.id(db), range }).collect()
}

impl Analysis {
    /// The paths that `file` imports directly, whether or not the workspace has them, `std/` aside.
    pub fn imports(&self, file: FileId) -> Vec<PathBuf> {
        if self.files[file].language() != Language::Orf || self.files[file].is_built_in() {
            return Vec::new();
        }
        let imports = imports::imports(&self.db, self.input(file)).iter();
        imports.filter(|import| !import.is_built_in).map(|import| import.path.clone()).collect()
    }
}
