//! What a `use` declaration brings in.

use tree_sitter::Node as Tree;

use super::{children, field};
use crate::front::source::syntax::MAX_DEPTH;

/// Each name with its path. A glob has the name `*` and its module's path.
pub(crate) fn imported<'a>(declaration: Tree<'_>, text: &'a str) -> Vec<(&'a str, Vec<&'a str>)> {
    let mut found = Vec::new();
    let mut work = Vec::from_iter(field(declaration, "argument").map(|tree| (tree, Vec::new())));
    while let Some((tree, mut path)) = work.pop().filter(|(_, path)| path.len() < MAX_DEPTH) {
        let written = match tree.kind() {
            "use_list" => {
                work.extend(children(tree).into_iter().rev().map(|part| (part, path.clone())));
                continue;
            }
            "scoped_use_list" | "use_as_clause" => field(tree, "path"),
            _ => Some(tree),
        };
        let segments = written.map_or("", |it| &text[it.byte_range()]).split("::").map(str::trim);
        path.extend(segments.filter(|segment| !segment.is_empty()));
        if let Some(list) = field(tree, "list") {
            work.push((list, path));
            continue;
        }
        if path.len() > 1 {
            path.pop_if(|last| *last == "self");
        }
        let alias = field(tree, "alias").map(|alias| &text[alias.byte_range()]);
        let name = alias.or_else(|| path.pop_if(|last| *last == "*")).or(path.last().copied());
        found.extend(name.filter(|_| !path.is_empty()).map(|name| (name, path)));
    }
    found
}
