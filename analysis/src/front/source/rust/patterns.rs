//! Patterns.

use tree_sitter::Node as Tree;

use super::{Reader, children, field};
use crate::front::source::syntax::{Name, Pattern};

impl Reader<'_> {
    pub(super) fn pattern(&mut self, tree: Option<Tree<'_>>) -> Pattern {
        let Some(tree) = tree else { return Pattern::Ignore };
        self.deeper(|reader| reader.pattern_at_depth(tree)).unwrap_or(Pattern::Other(Vec::new()))
    }

    fn pattern_at_depth(&mut self, tree: Tree<'_>) -> Pattern {
        match tree.kind() {
            "_" | "remaining_field_pattern" => Pattern::Ignore,
            "identifier" if !self.text(tree).starts_with(char::is_uppercase) => {
                Pattern::Bind(self.text(tree).into())
            }
            "identifier" | "scoped_identifier" | "integer_literal" | "negative_literal"
            | "boolean_literal" => Pattern::Equals(self.expression(tree)),
            "ref_pattern" | "mut_pattern" | "reference_pattern" => self.pattern(parts(tree).pop()),
            "captured_pattern" => Pattern::Other(self.patterns(&parts(tree))),
            "tuple_pattern" => match parts(tree)[..] {
                [only] if !self.text(tree).ends_with(",)") => self.pattern(Some(only)),
                ref parts => Pattern::Tuple(self.patterns(parts)),
            },
            "or_pattern" => {
                let cases = self.patterns(&parts(tree)).into_iter().flat_map(|case| match case {
                    Pattern::Either(cases) => cases,
                    case => vec![case],
                });
                Pattern::Either(cases.collect())
            }
            "tuple_struct_pattern" => {
                let parts = parts(tree);
                let Some((&name, fields)) = parts.split_first() else { return Pattern::Ignore };
                let numbered = self.patterns(fields).into_iter().enumerate();
                Pattern::Record(
                    self.path(name),
                    numbered.map(|(at, it)| (at.to_string().into(), it)).collect(),
                )
            }
            "struct_pattern" => {
                let fields = children(tree).into_iter().filter(|it| it.kind() == "field_pattern");
                let fields = fields.map(|it| self.field_pattern(it)).collect();
                Pattern::Record(self.path(field(tree, "type").unwrap_or(tree)), fields)
            }
            "slice_pattern" => Pattern::Other(self.patterns(&parts(tree))),
            _ => Pattern::Other(Vec::new()),
        }
    }

    fn patterns(&mut self, trees: &[Tree<'_>]) -> Vec<Pattern> {
        trees.iter().map(|&tree| self.pattern(Some(tree))).collect()
    }

    fn field_pattern(&mut self, tree: Tree<'_>) -> (Name, Pattern) {
        let name = Name::from(self.field_text(tree, "name"));
        let written = field(tree, "pattern").map(|pattern| self.pattern(Some(pattern)));
        (name.clone(), written.unwrap_or(Pattern::Bind(name)))
    }
}

/// The named children and each `_`, which the grammar leaves unnamed.
pub(super) fn parts(tree: Tree<'_>) -> Vec<Tree<'_>> {
    tree.children(&mut tree.walk()).filter(|part| part.is_named() || part.kind() == "_").collect()
}
