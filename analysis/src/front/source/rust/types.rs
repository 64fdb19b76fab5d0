//! Types and paths.

use tree_sitter::Node as Tree;

use super::{Reader, children, field};
use crate::front::source::syntax::{MAX_DEPTH, Name, Path, Type};

impl Reader<'_> {
    pub(super) fn ty(&mut self, tree: Option<Tree<'_>>) -> Type {
        tree.and_then(|tree| self.deeper(|reader| reader.type_at_depth(tree))).unwrap_or_default()
    }

    fn type_at_depth(&mut self, tree: Tree<'_>) -> Type {
        match tree.kind() {
            "type_identifier" if self.text(tree) == "_" => Type::Unknown,
            "type_identifier" | "primitive_type" | "scoped_type_identifier" => {
                Type::Named(self.path(tree), Vec::new())
            }
            "generic_type" | "generic_type_with_turbofish" => {
                let arguments = field(tree, "type_arguments").map(children).into_iter().flatten();
                let arguments = arguments
                    .filter(|it| it.kind() != "lifetime")
                    .map(|it| self.ty(Some(it)))
                    .collect();
                Type::Named(self.path(tree), arguments)
            }
            "reference_type" => Type::Reference(Box::new(self.ty(field(tree, "type")))),
            "pointer_type" => Type::Pointer(Box::new(self.ty(field(tree, "type")))),
            "array_type" => Type::Array(Box::new(self.ty(field(tree, "element")))),
            "tuple_type" | "unit_type" => match children(tree)[..] {
                [only] if !self.text(tree).ends_with(",)") => self.ty(Some(only)),
                ref parts => Type::Tuple(parts.iter().map(|&part| self.ty(Some(part))).collect()),
            },
            "dynamic_type" | "abstract_type" => self.ty(field(tree, "trait")),
            "type_binding" => self.ty(field(tree, "type")),
            "bounded_type" => self.ty(tree.named_child(0)),
            "never_type" => Type::Never,
            _ => Type::Unknown,
        }
    }

    /// A path without its generic arguments. `<T as Trait>::f` is `T::f`.
    pub(super) fn path(&self, tree: Tree<'_>) -> Path {
        let (mut path, mut next) = (Path::new(), Some(tree));
        while let Some(tree) = next.filter(|_| path.len() < MAX_DEPTH) {
            next = match tree.kind() {
                "scoped_identifier" | "scoped_type_identifier" => {
                    path.push(self.field_text(tree, "name").into());
                    field(tree, "path")
                }
                "generic_type"
                | "generic_type_with_turbofish"
                | "generic_function"
                | "bracketed_type"
                | "qualified_type" => tree.named_child(0),
                _ => {
                    path.push(self.text(tree).into());
                    None
                }
            };
        }
        if path.is_empty() {
            path.push(Name::default());
        }
        path.reverse();
        path
    }

    /// The names of an item's type and constant parameters.
    pub(super) fn generics(&self, item: Tree<'_>) -> Vec<Name> {
        let parameters = field(item, "type_parameters").map(children).into_iter().flatten();
        let names = parameters.map(|parameter| self.field_text(parameter, "name"));
        names.filter(|name| !name.starts_with('\'')).map(Name::from).collect()
    }
}
