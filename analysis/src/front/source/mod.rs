//! The C, C++ and Rust front ends. Each language's reader turns a file into the one [`syntax`].
//! Names are resolved over all the files' declarations, each function is lowered once for each way
//! that it is called, and the results are linked.

mod asm;
pub(crate) mod c;
mod cells;
mod expanded;
mod instances;
mod linker;
mod lower;
mod reader;
pub(crate) mod recovery;
mod resolve;
pub(crate) mod rust;
mod specialization;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod traits;

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use self::instances::Instances;
pub(crate) use self::linker::Linked;
use self::lower::Surroundings;
use self::resolve::Index;
use self::syntax::{Declarations, FileSyntax};
use crate::db::{Database, Db, File, Project};
use crate::latency::FreedAside;
use crate::text::Language;
use crate::workspace::Unit;

/// [`Unit::C`] or [`Unit::Rust`], as the key of a query.
#[salsa::interned(debug)]
pub(crate) struct Sources<'db> {
    #[returns(copy)]
    pub(crate) unit: Unit,
}

/// The files of [`Unit::C`] or [`Unit::Rust`].
pub(crate) fn files(db: &dyn Db, unit: Unit) -> impl Iterator<Item = File> {
    Project::get(db).files(db).values().copied().filter(move |file| match file.language(db) {
        Language::C | Language::Cpp => unit == Unit::C,
        Language::Rust => unit == Unit::Rust,
        Language::Orf => false,
    })
}

/// Those of [`files`] that no `cfg` leaves out.
pub(crate) fn compiled_files(db: &dyn Db, unit: Unit) -> impl Iterator<Item = File> {
    index(db, Sources::new(db, unit)).files()
}

#[salsa::tracked(no_eq)]
pub(crate) fn read(db: &dyn Db, file: File) -> FileSyntax {
    match file.language(db) {
        Language::Rust => rust::read(db, file),
        _ => c::read(db, file),
    }
}

#[salsa::tracked]
fn declarations(db: &dyn Db, file: File) -> Arc<Declarations> {
    read(db, file).declarations.clone()
}

#[salsa::tracked(no_eq)]
fn index<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Index {
    let unit = sources.unit(db);
    let entry = |file: File| (file, file.path(db).clone(), declarations(db, file).clone());
    Index::new(unit == Unit::Rust, files(db, unit).map(entry).collect())
}

fn surroundings<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Surroundings<'db> {
    Surroundings { index: index(db, sources), roles: Project::get(db).roles(db) }
}

/// It starts afresh when anything changes that lowering reads, but for a function's own code.
#[salsa::tracked(no_eq)]
fn kept_instances<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Mutex<Instances> {
    Instances::new(surroundings(db, sources).index).into()
}

/// Reads the files on all cores, where [`link`] would read one at a time.
pub(crate) fn read_in_parallel(db: &Database, unit: Unit) {
    if rayon::current_num_threads() > 1 {
        let files: Vec<File> = files(db, unit).collect();
        files.into_par_iter().for_each_with(db.clone(), |db, file| _ = read(db, file));
    }
}

#[salsa::tracked(no_eq)]
pub(crate) fn link<'db>(db: &'db dyn Db, sources: Sources<'db>) -> FreedAside<Linked> {
    let around = surroundings(db, sources);
    let (ids, files): (Vec<_>, Vec<_>) =
        around.index.files().map(|file| (file.id(db), read(db, file))).unzip();
    // Unwinding leaves each instance either lowered or waiting to be.
    let mut instances = kept_instances(db, sources).lock().unwrap_or_else(PoisonError::into_inner);
    let nodes = instances.graph(around, &files, || db.unwind_if_revision_cancelled());
    linker::link(around, &ids, &files, &nodes).into()
}
