//! Reads Rust: applies `cfg`, expands macros, parses the result, and walks the tree.

mod control;
mod expand;
mod expressions;
pub(crate) mod imports;
mod items;
mod patterns;
#[cfg(test)]
mod tests;
mod types;

use super::reader::{binary_op, child, children, field, fields, unplaced};
use super::recovery::parse_mended;
use super::syntax::{FileSyntax, Name, Type};
use crate::db::{Db, File};

pub(crate) fn read(db: &dyn Db, file: File) -> FileSyntax {
    let (source, comments) = expand::expand(db, file);
    let tree = parse_mended(&source, file.source(db).text(), &tree_sitter_rust::LANGUAGE.into());
    let mut reader = Reader::new(&source, Surroundings::default());
    reader.items(tree.root_node());
    reader.finish(tree.root_node(), comments)
}

type Reader<'a> = super::reader::Reader<'a, Surroundings>;

/// What encloses the item being read.
#[derive(Clone, Default)]
struct Surroundings {
    scope: Vec<Name>,
    /// The type of the `impl`, or the trait.
    owner: Option<Type>,
    implements: Option<Name>,
    generics: Vec<Name>,
    /// Its functions are as public as it is.
    in_trait: bool,
}
