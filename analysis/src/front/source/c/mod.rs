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

use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};
use tree_sitter::{Node as Tree, Parser};

use self::preprocess::Expanded;
use super::syntax::{
    Code, Declarations, Definition, FileSyntax, MAX_DEPTH, Name, Node, NodeId, with_stack,
};
use crate::db::{Db, File};

pub(crate) fn read(db: &dyn Db, file: File) -> FileSyntax {
    let source = preprocess::preprocess(db, file);
    let cpp = preprocess::is_cpp(db, file);
    let grammar = if cpp { tree_sitter_cpp::LANGUAGE } else { tree_sitter_c::LANGUAGE };
    let mut parser = Parser::new();
    parser.set_language(&grammar.into()).expect("the grammar suits this tree-sitter");
    let tree = parser.parse(&source.text, None).expect("nothing cancels the parse");
    let mut reader = Reader::new(
        &source,
        cpp,
        file.path(db).file_name().unwrap_or_default().to_string_lossy().into(),
    );
    reader.items(tree.root_node());
    reader.declarations.includes = preprocess::headers(db, file);
    FileSyntax {
        declarations: Arc::new(reader.declarations),
        definitions: reader.definitions,
        directives: preprocess::our_comments(file.source(db).text()),
    }
}

struct Reader<'a> {
    source: &'a Expanded,
    cpp: bool,
    file_name: Name,
    declarations: Declarations,
    definitions: Vec<Definition>,
    /// The file's integer constants so far, for shifts.
    constants: FxHashMap<Name, i64>,
    around: Surroundings,
    code: Code,
    /// The function that `code` belongs to. An initializer's code has none.
    function: Option<TextRange>,
    depth: usize,
}

/// What encloses the item being read.
#[derive(Clone, Default)]
struct Surroundings {
    scope: Vec<Name>,
    generics: Vec<Name>,
    /// The last name in `scope` is a class's.
    in_class: bool,
    private: bool,
}

fn children(tree: Tree<'_>) -> Vec<Tree<'_>> {
    tree.named_children(&mut tree.walk()).collect()
}

fn child<'t>(tree: Tree<'t>, kind: &str) -> Option<Tree<'t>> {
    tree.named_children(&mut tree.walk()).find(|child| child.kind() == kind)
}

fn field<'t>(tree: Tree<'t>, name: &str) -> Option<Tree<'t>> {
    tree.child_by_field_name(name)
}

fn fields<'t>(tree: Tree<'t>, name: &str) -> Vec<Tree<'t>> {
    tree.children_by_field_name(name, &mut tree.walk()).collect()
}

impl<'a> Reader<'a> {
    fn new(source: &'a Expanded, cpp: bool, file_name: Name) -> Reader<'a> {
        Reader {
            source,
            cpp,
            file_name,
            declarations: Declarations::default(),
            definitions: Vec::new(),
            constants: FxHashMap::default(),
            around: Surroundings::default(),
            code: Code::default(),
            function: None,
            depth: 0,
        }
    }

    fn text(&self, tree: Tree<'_>) -> &'a str {
        self.source.text.get(tree.byte_range()).unwrap_or_default()
    }

    fn field_text(&self, tree: Tree<'_>, name: &str) -> &'a str {
        field(tree, name).map_or("", |child| self.text(child))
    }

    /// Whether `word` is among a declaration's own specifiers.
    fn says(&self, tree: Tree<'_>, word: &str) -> bool {
        tree.children(&mut tree.walk()).any(|child| self.text(child) == word)
    }

    fn relative(&self, range: TextRange) -> TextRange {
        let inside = self.function.and_then(|it| Some(it.intersect(range)? - it.start()));
        inside.unwrap_or_else(|| TextRange::empty(TextSize::default()))
    }

    fn push(&mut self, node: Node, tree: Tree<'_>) -> NodeId {
        let range = self.relative(self.source.source(tree.byte_range()));
        self.code.push(node, range)
    }

    /// Goes one level down the tree, unless that is too deep.
    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.depth += 1;
        let result = (self.depth <= MAX_DEPTH).then(|| with_stack(|| read(self)));
        self.depth -= 1;
        result
    }

    /// Reads some code of its own, in the middle of whatever else is being read.
    fn apart(&mut self, function: Option<TextRange>, read: impl FnOnce(&mut Self)) -> Code {
        let outer =
            (std::mem::take(&mut self.code), std::mem::replace(&mut self.function, function));
        read(self);
        self.function = outer.1;
        std::mem::replace(&mut self.code, outer.0)
    }

    fn inside<T>(
        &mut self,
        change: impl FnOnce(&mut Surroundings),
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.around.clone();
        change(&mut self.around);
        let result = read(self);
        self.around = outer;
        result
    }
}
