//! Reads C and C++: preprocesses a file, parses the result, and walks the tree.

mod assembly;
mod builtins;
mod expressions;
mod items;
pub(crate) mod preprocess;
mod statements;
#[cfg(test)]
mod tests;
mod types;

use tree_sitter::Node as Tree;

use super::reader::{binary_op, child, children, field, fields, unplaced};
use super::recovery::parse_mended;
use super::syntax::{FileSyntax, Name};
use crate::db::{Db, File};

pub(crate) fn read(db: &dyn Db, file: File) -> FileSyntax {
    let source = preprocess::preprocess(db, file);
    let cpp = preprocess::is_cpp(db, file);
    let grammar = if cpp { tree_sitter_cpp::LANGUAGE } else { tree_sitter_c::LANGUAGE };
    let tree = parse_mended(&source, file.source(db).text(), &grammar.into());
    let file_name = file.path(db).file_name().unwrap_or_default().to_string_lossy().into();
    let mut reader =
        Reader::new(&source, Surroundings { cpp, file_name, ..Surroundings::default() });
    reader.items(tree.root_node());
    reader.declarations.includes = preprocess::headers(db, file);
    reader.finish(tree.root_node(), preprocess::our_comments(file.source(db).text()))
}

type Reader<'a> = super::reader::Reader<'a, Surroundings>;

/// What encloses the item being read.
#[derive(Clone, Default)]
struct Surroundings {
    cpp: bool,
    file_name: Name,
    scope: Vec<Name>,
    generics: Vec<Name>,
    /// The last name in `scope` is a class's.
    in_class: bool,
    private: bool,
}

impl Reader<'_> {
    /// Whether `word` is among a declaration's own specifiers.
    fn says(&self, tree: Tree<'_>, word: &str) -> bool {
        tree.children(&mut tree.walk()).any(|child| self.text(child) == word)
    }
}
