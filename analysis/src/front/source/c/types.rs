//! Types, declarators and qualified names.

use tree_sitter::Node as Tree;

use super::preprocess::INFERRED;
use super::{Reader, child, children, field};
use crate::front::source::syntax::{MAX_DEPTH, Name, Path, Pattern, Type};

/// What a declarator declares.
pub(super) struct Declared<'t> {
    pub(super) name: Option<Tree<'t>>,
    /// For a function, its result's.
    pub(super) ty: Type,
    /// The parameter list, if it declares a function.
    pub(super) params: Option<Tree<'t>>,
    pub(super) value: Option<Tree<'t>>,
}

impl Reader<'_> {
    /// The type that a declaration's specifiers give. It records any struct that they define.
    pub(super) fn specified(&mut self, declaration: Tree<'_>) -> Type {
        let ty = field(declaration, "type").map(|ty| self.ty(ty)).unwrap_or_default();
        self.qualified(ty, declaration)
    }

    fn qualified(&self, ty: Type, tree: Tree<'_>) -> Type {
        children(tree).into_iter().fold(ty, |ty, part| match self.text(part) {
            "_Atomic" => Type::Atomic(Box::new(ty)),
            "volatile" if !matches!(ty, Type::Atomic(_)) => Type::Volatile(Box::new(ty)),
            _ => ty,
        })
    }

    pub(super) fn ty(&mut self, tree: Tree<'_>) -> Type {
        self.deeper(|reader| reader.type_at_depth(tree)).unwrap_or_default()
    }

    fn type_at_depth(&mut self, tree: Tree<'_>) -> Type {
        match tree.kind() {
            "type_descriptor" => {
                let base = self.specified(tree);
                self.declared(base, field(tree, "declarator")).ty
            }
            "struct_specifier" | "union_specifier" | "class_specifier" => self.record(tree, None),
            "enum_specifier" => self.enumeration(tree),
            "sized_type_specifier" if self.says(tree, "_Atomic") || self.says(tree, "volatile") => {
                self.qualified(Type::named("int"), tree)
            }
            "sized_type_specifier" => Type::named("int"),
            "dependent_type" => tree.named_child(0).map(|it| self.ty(it)).unwrap_or_default(),
            "type_identifier" if self.text(tree) == INFERRED => Type::Unknown,
            "primitive_type"
            | "type_identifier"
            | "identifier"
            | "template_type"
            | "template_function"
            | "qualified_identifier" => {
                let arguments = field(last_segment(tree), "arguments").map(children);
                let arguments = arguments.into_iter().flatten().map(|it| self.ty(it)).collect();
                Type::Named(self.path(tree), arguments)
            }
            _ => Type::Unknown,
        }
    }

    /// Applies a declarator to the specifiers' type, from the outside in.
    pub(super) fn declared<'t>(
        &mut self,
        base: Type,
        declarator: Option<Tree<'t>>,
    ) -> Declared<'t> {
        let mut declared = Declared { name: None, ty: base, params: None, value: None };
        let mut next = declarator;
        for _ in 0..MAX_DEPTH {
            let Some(tree) = next else { break };
            next = field(tree, "declarator");
            let kind = tree.kind();
            match kind.strip_prefix("abstract_").unwrap_or(kind) {
                "init_declarator" => declared.value = field(tree, "value"),
                "pointer_declarator" | "pointer_type_declarator" => {
                    let pointer = Type::Pointer(declared.take_target());
                    declared.ty = self.qualified(pointer, tree);
                }
                "array_declarator" => declared.ty = Type::Array(declared.take_target()),
                "reference_declarator" => {
                    declared.ty = Type::Reference(declared.take_target());
                    next = tree.named_child(0);
                }
                "function_declarator" => {
                    declared.params = field(tree, "parameters");
                    let result =
                        child(tree, "trailing_return_type").and_then(|it| it.named_child(0));
                    result.into_iter().for_each(|result| declared.ty = self.ty(result));
                }
                "parenthesized_declarator" | "attributed_declarator" | "variadic_declarator" => {
                    next = tree.named_child(0);
                }
                _ => {
                    declared.name = Some(tree);
                    let conversion =
                        Some(last_segment(tree)).filter(|it| it.kind() == "operator_cast");
                    let Some(conversion) = conversion else { break };
                    declared.ty = self.specified(conversion);
                    next = field(conversion, "declarator");
                }
            }
        }
        declared
    }

    pub(super) fn parameters(&mut self, list: Option<Tree<'_>>) -> Vec<(Pattern, Type)> {
        let mut parameters = Vec::new();
        for parameter in list.map(children).into_iter().flatten() {
            if parameter.kind().ends_with("declaration") && self.text(parameter) != "void" {
                let base = self.specified(parameter);
                let Declared { name, ty, params, .. } =
                    self.declared(base, field(parameter, "declarator"));
                let ty = match ty {
                    _ if params.is_some() => Type::Unknown,
                    Type::Array(element) => Type::Pointer(element),
                    ty => ty,
                };
                parameters.push((self.pattern(name), ty));
            }
        }
        parameters
    }

    pub(super) fn pattern(&self, name: Option<Tree<'_>>) -> Pattern {
        let bind = |name| Pattern::Bind(self.text(name).into());
        match name {
            None => Pattern::Ignore,
            Some(names) if names.kind() == "structured_binding_declarator" => {
                Pattern::Tuple(children(names).into_iter().map(bind).collect())
            }
            Some(name) => bind(name),
        }
    }

    /// A name without its template arguments.
    pub(super) fn path(&self, mut tree: Tree<'_>) -> Path {
        let mut path = Path::new();
        while let Some(rest) = qualified_rest(tree) {
            path.extend(field(tree, "scope").map(|scope| self.segment(scope)));
            if tree.kind() == "nested_namespace_specifier" {
                path.extend(tree.named_child(0).map(|scope| self.segment(scope)));
            }
            tree = rest;
        }
        path.push(self.segment(tree));
        path
    }

    pub(super) fn segment(&self, tree: Tree<'_>) -> Name {
        match tree.kind() {
            "operator_cast" if self.field_text(tree, "type") == "bool" => "operator bool".into(),
            "operator_cast" => "operator T".into(),
            "operator_name" | "destructor_name" => self.text(tree).replace([' ', '\n'], "").into(),
            "dependent_name" | "qualified_identifier" => {
                let last = tree.named_child(tree.named_child_count().saturating_sub(1) as u32);
                last.map_or("", |last| self.text(field(last, "name").unwrap_or(last))).into()
            }
            _ => self.text(field(tree, "name").unwrap_or(tree)).into(),
        }
    }
}

impl Declared<'_> {
    /// What a pointer, reference or array is of. A function as such has no type that we track.
    fn take_target(&mut self) -> Box<Type> {
        let ty = std::mem::take(&mut self.ty);
        Box::new(if self.params.take().is_some() { Type::Unknown } else { ty })
    }
}

fn qualified_rest(tree: Tree<'_>) -> Option<Tree<'_>> {
    match tree.kind() {
        "qualified_identifier" => field(tree, "name"),
        "nested_namespace_specifier" => tree.named_child(1),
        _ => None,
    }
}

/// The `c<T>` of `a::b::c<T>`.
pub(super) fn last_segment(tree: Tree<'_>) -> Tree<'_> {
    std::iter::successors(Some(tree), |&tree| qualified_rest(tree)).last().unwrap_or(tree)
}
