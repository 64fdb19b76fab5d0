//! The C, C++ and Rust front ends. Each language's reader turns a file into the one [`syntax`].
//! Names are resolved over all the files' declarations, each function is lowered once for each way
//! that it is called, and the results are linked.

mod asm;
pub(crate) mod c;
mod cells;
mod expanded;
mod instance;
mod linker;
mod lower;
mod reader;
pub(crate) mod recovery;
mod resolve;
pub(crate) mod rust;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod traits;

use std::sync::Arc;

use self::instance::{Instance, Specialization};
pub(crate) use self::linker::Linked;
use self::lower::{Links, Surroundings};
use self::resolve::Index;
use self::syntax::{Code, Declarations, FileSyntax, Type};
use self::traits::Traits;
use crate::db::{Db, File, Project};
use crate::ir::Body;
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

#[salsa::tracked]
fn code(db: &dyn Db, file: File, function: u32) -> Arc<Code> {
    let definition = read(db, file).definitions.get(function as usize);
    definition.map(|definition| definition.code.clone()).unwrap_or_default()
}

#[salsa::tracked(no_eq)]
fn index<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Index {
    let unit = sources.unit(db);
    let entry = |file: File| (file, file.path(db).clone(), declarations(db, file).clone());
    Index::new(unit == Unit::Rust, files(db, unit).map(entry).collect())
}

#[salsa::tracked(no_eq)]
fn general_instances<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Vec<Instance<'db>> {
    let instance = |function| Instance::new(db, sources, Specialization::general(function));
    index(db, sources).functions().map(instance).collect()
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Lowered<'db> {
    name: Arc<str>,
    /// It can run without any call that is in sight.
    is_entry: bool,
    body: Arc<Body>,
    links: Links,
    traits: Traits,
    callees: Vec<Instance<'db>>,
    closures: Vec<Instance<'db>>,
}

/// Reruns only when the function's own code or the unit's declarations change.
#[salsa::tracked]
fn lowered<'db>(db: &'db dyn Db, instance: Instance<'db>) -> Lowered<'db> {
    let (sources, specialization) = (instance.sources(db), instance.specialization(db));
    let (index, function) = (index(db, sources), specialization.function);
    let around = Surroundings { index, roles: Project::get(db).roles(db) };
    let code = code(db, index.file(function), function.index);
    let (body, mut links, callees) = lower::lower(around, code, specialization);
    let intern = |specialization| Instance::new(db, sources, specialization);
    let closures = std::mem::take(&mut links.closures).into_iter().map(Specialization::of_closure);
    Lowered {
        name: display_name(index, specialization).into(),
        is_entry: specialization.arguments.is_empty()
            && (specialization.closure.is_some() || index.takes_record_publicly(function)),
        traits: Traits::of(&body),
        body: body.into(),
        links,
        callees: callees.into_iter().map(intern).collect(),
        closures: closures.map(intern).collect(),
    }
}

/// `Type::name`, or `name`.
fn display_name(index: &Index, specialization: &Specialization) -> String {
    let signature = index.signature(specialization.function);
    let owner = match &signature.owner {
        Some(Type::Named(path, _)) => format!("{}::", path[path.len() - 1]),
        _ => String::new(),
    };
    let closure = if specialization.closure.is_some() { "::{closure}" } else { "" };
    format!("{owner}{}{closure}", signature.name)
}

#[salsa::tracked(no_eq)]
pub(crate) fn link<'db>(db: &'db dyn Db, sources: Sources<'db>) -> Linked {
    linker::link(db, sources, index(db, sources))
}
