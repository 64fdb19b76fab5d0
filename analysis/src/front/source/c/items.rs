//! Functions, records, aliases and globals.

use std::sync::Arc;

use tree_sitter::Node as Tree;

use super::types::{Declared, last_segment};
use super::{Reader, Surroundings, child, children, field, fields};
use crate::front::source::resolve::ordering_named;
use crate::front::source::syntax::{
    Alias, Definition, Field, FunctionKind, Global, Import, Name, Node, Path, Record, Signature,
    Statement, Storage, Type,
};
use crate::ir::Ordering;

impl Reader<'_> {
    pub(super) fn items(&mut self, parent: Tree<'_>) {
        self.deeper(|reader| children(parent).into_iter().for_each(|item| reader.item(item)));
    }

    pub(super) fn item(&mut self, tree: Tree<'_>) {
        match tree.kind() {
            "function_definition" => self.function(tree),
            "declaration" => self.globals(tree),
            "type_definition" => self.type_definition(tree),
            "alias_declaration" => {
                let ty = field(tree, "type").map(|ty| self.ty(ty)).unwrap_or_default();
                self.alias(self.field_text(tree, "name").into(), ty);
            }
            "using_declaration" => self.import(tree),
            "namespace_definition" => {
                let path = field(tree, "name").filter(|_| !self.says(tree, "inline"));
                let path = path.map(|name| self.path(name)).unwrap_or_default();
                self.inside(|around| around.scope.extend(path), |reader| reader.items(tree));
            }
            "template_declaration" => {
                let parameters = field(tree, "parameters").map(children).into_iter().flatten();
                let names: Vec<Name> = parameters.map(|it| self.generic_name(it)).collect();
                self.inside(|around| around.generics.extend(names), |reader| reader.items(tree));
            }
            "friend_declaration" => {
                let outside = |around: &mut Surroundings| {
                    around.scope.pop();
                    (around.in_class, around.private) = (false, false);
                };
                self.inside(outside, |reader| reader.items(tree));
            }
            "struct_specifier" | "union_specifier" | "class_specifier" | "enum_specifier" => {
                self.ty(tree);
            }
            "declaration_list" | "linkage_specification" | "compound_statement" | "ERROR" => {
                self.items(tree)
            }
            _ => {}
        }
    }

    fn generic_name(&self, parameter: Tree<'_>) -> Name {
        let name = field(parameter, "name").or_else(|| field(parameter, "declarator"));
        name.or_else(|| child(parameter, "type_identifier")).map_or("", |it| self.text(it)).into()
    }

    fn import(&mut self, tree: Tree<'_>) {
        let Some(path) = tree.named_child(0).map(|name| self.path(name)) else { return };
        let name =
            if self.says(tree, "namespace") { "*".into() } else { path[path.len() - 1].clone() };
        if !self.around.in_class {
            self.declarations.imports.push(Import { name, scope: self.around.scope.clone(), path });
        }
    }

    fn alias(&mut self, name: Name, ty: Type) {
        let Surroundings { scope, generics, .. } = self.around.clone();
        if ty != Type::named(name.clone()) {
            self.declarations.aliases.push(Alias { name, scope, generics, ty });
        }
    }

    fn type_definition(&mut self, tree: Tree<'_>) {
        let declarators = fields(tree, "declarator");
        let base = match field(tree, "type") {
            // `typedef struct { … } name` names the struct.
            Some(record) if is_unnamed_record(record) => {
                let name = declarators.iter().find(|it| it.named_child_count() == 0);
                let ty = self.record(record, name.map(|&name| self.text(name).into()));
                if self.says(tree, "volatile") { Type::Volatile(Box::new(ty)) } else { ty }
            }
            _ => self.specified(tree),
        };
        for declarator in declarators {
            let Declared { name, ty, params, .. } = self.declared(base.clone(), Some(declarator));
            let is_record = matches!(&ty, Type::Volatile(inner) if name.is_some_and(|name| **inner == Type::named(self.text(name))));
            if let Some(name) = name.filter(|_| params.is_none() && !is_record) {
                self.alias(self.text(name).into(), ty);
            }
        }
    }

    /// The type that a struct, union or class specifier names, recorded if it has a body.
    pub(super) fn record(&mut self, tree: Tree<'_>, given_name: Option<Name>) -> Type {
        let unnamed =
            || format!("{}#{}", self.around.file_name, self.declarations.records.len()).into();
        let written = field(tree, "name").map(|name| self.path(name));
        let path =
            written.unwrap_or_else(|| Path::from_elem(given_name.unwrap_or_else(unnamed), 1));
        let Some(body) = field(tree, "body") else { return Type::Named(path, Vec::new()) };
        let bases = child(tree, "base_class_clause").map(children).into_iter().flatten();
        let bases = bases.map(|base| self.ty(base)).filter(|ty| *ty != Type::Unknown).collect();
        // C has one scope for all tags, nested or not.
        let mut scope = if self.around.cpp { self.around.scope.clone() } else { Vec::new() };
        scope.extend(path.iter().cloned());
        let inner = Surroundings {
            scope: scope.clone(),
            in_class: true,
            private: tree.kind() == "class_specifier",
            ..self.around.clone()
        };
        let name = scope.pop().unwrap_or_default();
        let index = self.declarations.records.len();
        let generics = inner.generics.clone();
        self.declarations.records.push(Record { name, scope, generics, bases, fields: Vec::new() });
        self.inside(|around| *around = inner, |reader| reader.members(body, index));
        Type::Named(path, Vec::new())
    }

    fn members(&mut self, body: Tree<'_>, record: usize) {
        for member in children(body) {
            match member.kind() {
                "access_specifier" => self.around.private = self.text(member) == "private",
                "field_declaration" if self.says(member, "static") => self.globals(member),
                "field_declaration" => self.field_declaration(member, record),
                "ERROR" => drop(self.deeper(|reader| reader.members(member, record))),
                _ => self.item(member),
            }
        }
    }

    fn field_declaration(&mut self, tree: Tree<'_>, record: usize) {
        let declarators = fields(tree, "declarator");
        let anonymous =
            field(tree, "type").filter(|&it| declarators.is_empty() && is_unnamed_record(it));
        if let Some(body) = anonymous.and_then(|it| field(it, "body")) {
            self.deeper(|reader| reader.members(body, record));
            return;
        }
        let base = self.specified(tree);
        for declarator in declarators {
            if let Declared { name: Some(name), ty, params: None, .. } =
                self.declared(base.clone(), Some(declarator))
            {
                let name = self.text(name).into();
                self.declarations.records[record].fields.push(Field { name, ty });
            }
        }
    }

    pub(super) fn enumeration(&mut self, tree: Tree<'_>) -> Type {
        let name = field(tree, "name").map(|name| self.segment(name));
        let mut scope = if self.around.cpp { self.around.scope.clone() } else { Vec::new() };
        if self.says(tree, "class") || self.says(tree, "struct") {
            scope.extend(name);
        }
        let mut next = Some(0);
        for enumerator in field(tree, "body").map(children).into_iter().flatten() {
            let name: Name = self.field_text(enumerator, "name").into();
            let written = field(enumerator, "value");
            let number = written.map_or(next, |value| self.constant(value));
            self.constants.extend(number.map(|number| (name.clone(), number)));
            next = number.map(|number| number.wrapping_add(1));
            let value = self.apart(None, |reader| {
                match number {
                    Some(number) => reader.push(Node::Integer(number), enumerator),
                    None => reader.optional(written, enumerator),
                };
            });
            let (scope, ty, storage) = (scope.clone(), Type::named("int"), Storage::Constant);
            self.declarations.globals.push(Global { name, scope, ty, storage, value: Some(value) });
        }
        Type::named("int")
    }

    pub(super) fn globals(&mut self, tree: Tree<'_>) {
        let base = self.specified(tree);
        let says = |words: &[&str]| words.iter().any(|word| self.says(tree, word));
        let (local, external) = (says(&["thread_local", "__thread"]), says(&["extern"]));
        let (constexpr, constant) = (says(&["constexpr"]), says(&["const"]));
        for declarator in fields(tree, "declarator") {
            let Declared { name, ty, params, value } =
                self.declared(base.clone(), Some(declarator));
            let Some(name) = name.filter(|_| params.is_none()) else { continue };
            let value = value.or_else(|| field(tree, "default_value"));
            let storage = match () {
                () if local => Storage::ThreadLocal,
                () if value.is_some()
                    && (constexpr || constant && matches!(ty, Type::Named(..) | Type::Unknown)) =>
                {
                    Storage::Constant
                }
                () if external || self.around.in_class && value.is_none() => Storage::Declared,
                () => Storage::Shared,
            };
            let mut scope = self.around.scope.clone();
            scope.extend(self.path(name));
            let name = scope.pop().unwrap_or_default();
            let number =
                value.filter(|_| storage == Storage::Constant).and_then(|it| self.constant(it));
            self.constants.extend(number.map(|number| (name.clone(), number)));
            let value = value.map(|value| self.apart(None, |reader| _ = reader.expression(value)));
            self.declarations.globals.push(Global { name, scope, ty, storage, value });
        }
    }

    fn function(&mut self, tree: Tree<'_>) {
        let Some(body) = field(tree, "body").or_else(|| child(tree, "try_statement")) else {
            return;
        };
        let base = self.specified(tree);
        let declared = self.declared(base, field(tree, "declarator"));
        let Some(name) = declared.name.filter(|_| declared.params.is_some()) else {
            // What an unknown macro before a class or namespace makes of it.
            return self.items(body);
        };
        let (patterns, params) = self.parameters(declared.params).into_iter().unzip();
        let default_ordering = self.default_ordering(declared.params);
        let signature = Signature {
            params,
            default_ordering,
            result: declared.ty,
            ..self.signature(tree, name)
        };
        let range = self.source.outer_source(tree.byte_range());
        let path = self.path(name);
        let within = |around: &mut Surroundings| {
            around.scope.extend(path);
            around.in_class = false;
        };
        let read = |reader: &mut Self| reader.function_body(tree, body);
        let mut code = self.inside(within, |reader| reader.apart(Some(range), read));
        code.params = patterns;
        let name_range = self.source.source(last_segment(name).byte_range());
        if signature.owner.is_none() {
            self.functions.insert(signature.name.clone(), self.definitions.len() as u32);
        }
        self.declarations.functions.push(signature);
        self.definitions.push(Definition { range, name_range, code: Arc::new(code) });
    }

    fn signature(&self, tree: Tree<'_>, name: Tree<'_>) -> Signature {
        let Surroundings { mut scope, generics, in_class, private, .. } = self.around.clone();
        let mut owner = self.path(name);
        let name = owner.pop().unwrap_or_default();
        if in_class {
            owner.extend(scope.pop());
        }
        let is_static = self.says(tree, "static");
        let kind = match owner.last() {
            None => FunctionKind::Free,
            Some(_) if is_static => FunctionKind::Free,
            Some(_) if name.starts_with('~') => FunctionKind::Destructor,
            Some(class) if *class == name => FunctionKind::Constructor,
            Some(_) => FunctionKind::Method,
        };
        // A header's `static inline` function is there for anyone to call.
        let public = if in_class { !private } else { !is_static || self.in_header() };
        let owner = (!owner.is_empty()).then(|| Type::Named(owner, Vec::new()));
        Signature { name, scope, owner, kind, generics, public, ..Signature::default() }
    }

    fn default_ordering(&self, parameters: Option<Tree<'_>>) -> Option<Ordering> {
        parameters.map(children)?.into_iter().find_map(|parameter| {
            let path = self.path(field(parameter, "default_value")?);
            ordering_named(path.last()?, &path)
        })
    }

    fn in_header(&self) -> bool {
        super::preprocess::is_header(self.around.file_name.as_str().as_ref())
    }

    fn function_body(&mut self, tree: Tree<'_>, body: Tree<'_>) {
        let mut statements = Vec::new();
        for initializer in child(tree, "field_initializer_list").map(children).into_iter().flatten()
        {
            let [name, .., args] = children(initializer)[..] else { continue };
            let node =
                Node::Initialize { field: self.segment(last_segment(name)), args: self.each(args) };
            statements.push(Statement {
                node: self.push(node, initializer),
                range: None,
                lone: false,
            });
        }
        if statements.is_empty() && body.kind() == "compound_statement" {
            self.expression(body);
        } else {
            self.statement(body, &mut statements);
            self.push(Node::Block { statements, tail: None, label: None }, tree);
        }
    }
}

fn is_unnamed_record(tree: Tree<'_>) -> bool {
    matches!(tree.kind(), "struct_specifier" | "union_specifier") && field(tree, "name").is_none()
}
