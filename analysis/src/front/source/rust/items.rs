//! Functions, types, constants and modules.

use std::sync::Arc;

use tree_sitter::Node as Tree;

use super::expand::DISABLED;
use super::imports::imported;
use super::{Reader, Surroundings, child, children, field, fields};
use crate::front::source::syntax::{
    Alias, Definition, Field, FunctionKind, Global, Import, Name, Node, Record, Signature, Storage,
    Type,
};

impl Reader<'_> {
    pub(super) fn items(&mut self, parent: Tree<'_>) {
        let items = children(parent);
        self.deeper(|reader| items.iter().for_each(|&item| _ = reader.item(item)));
        let modules = items.iter().filter(|item| item.kind() == "mod_item");
        let modules: Vec<&str> = modules.map(|&module| self.field_text(module, "name")).collect();
        let disabled = modules.iter().filter_map(|name| name.strip_prefix(DISABLED));
        for name in disabled.filter(|name| !modules.contains(name)) {
            self.declarations
                .disabled_modules
                .push([&self.around.scope[..], &[name.into()]].concat());
        }
    }

    /// Tells whether `tree` is an item.
    pub(super) fn item(&mut self, tree: Tree<'_>) -> bool {
        match tree.kind() {
            "function_item" => self.function(tree),
            "struct_item" | "union_item" => {
                let fields = self.fields_of(tree, "");
                self.record(tree, fields);
            }
            "enum_item" => self.enumeration(tree),
            "type_item" => {
                let (name, ty) = (self.name(tree), self.ty(field(tree, "type")));
                let generics = [self.around.generics.clone(), self.generics(tree)].concat();
                self.declarations.aliases.push(Alias {
                    name,
                    scope: self.member_scope(),
                    generics,
                    ty,
                });
            }
            "const_item" | "static_item" => self.global(tree),
            "impl_item" | "trait_item" => self.implementation(tree),
            "mod_item" => {
                let name = self.name(tree);
                self.inside(|around| around.scope.push(name), |reader| reader.body_items(tree));
            }
            "foreign_mod_item" => self.body_items(tree),
            "use_declaration" => {
                for (name, path) in imported(tree, &self.source.text) {
                    let (name, path) = (name.into(), path.into_iter().map(Name::from).collect());
                    self.declarations.imports.push(Import {
                        name,
                        path,
                        scope: self.around.scope.clone(),
                    });
                }
            }
            "ERROR" => {
                self.items(tree);
                return false;
            }
            _ => return false,
        }
        true
    }

    fn name(&self, item: Tree<'_>) -> Name {
        self.field_text(item, "name").into()
    }

    fn body_items(&mut self, item: Tree<'_>) {
        field(item, "body").into_iter().for_each(|body| self.items(body));
    }

    fn member_scope(&self) -> Vec<Name> {
        let mut scope = self.around.scope.clone();
        if let Some(Type::Named(path, _)) = &self.around.owner {
            scope.extend(path.last().cloned());
        }
        scope
    }

    fn record(&mut self, tree: Tree<'_>, fields: Vec<Field>) {
        let (name, scope, generics) =
            (self.name(tree), self.around.scope.clone(), self.generics(tree));
        let bounds = field(tree, "bounds").map(children).into_iter().flatten();
        let bases =
            bounds.map(|bound| self.ty(Some(bound))).filter(|ty| *ty != Type::Unknown).collect();
        self.declarations.records.push(Record { name, scope, generics, bases, fields });
    }

    fn fields_of(&mut self, tree: Tree<'_>, prefix: &str) -> Vec<Field> {
        let Some(body) = field(tree, "body") else { return Vec::new() };
        let named = children(body).into_iter().filter(|it| it.kind() == "field_declaration");
        let named = named.map(|it| (format!("{prefix}{}", self.name(it)), field(it, "type")));
        let numbered = fields(body, "type").into_iter().enumerate();
        let all: Vec<_> =
            named.chain(numbered.map(|(at, ty)| (format!("{prefix}{at}"), Some(ty)))).collect();
        all.into_iter().map(|(name, ty)| Field { name: name.into(), ty: self.ty(ty) }).collect()
    }

    fn enumeration(&mut self, tree: Tree<'_>) {
        let (mut fields, mut next) = (Vec::new(), 0);
        let scope = [self.around.scope.clone(), vec![self.name(tree)]].concat();
        for variant in field(tree, "body").map(children).into_iter().flatten() {
            let name = self.name(variant);
            fields.extend(self.fields_of(variant, &format!("{name}.")));
            let number = field(variant, "value").and_then(|it| self.constant(it)).unwrap_or(next);
            next = number.wrapping_add(1);
            let value =
                Some(self.apart(None, |reader| _ = reader.push(Node::Integer(number), variant)));
            let (scope, ty) = (scope.clone(), Type::named(self.name(tree)));
            self.declarations.globals.push(Global {
                name,
                scope,
                ty,
                storage: Storage::Constant,
                value,
            });
        }
        self.record(tree, fields);
    }

    fn global(&mut self, tree: Tree<'_>) {
        let (name, written) = (self.name(tree), field(tree, "value"));
        let (storage, ty) = match self.ty(field(tree, "type")) {
            Type::Named(path, mut inner) if path[0] == "__ThreadLocal" => {
                (Storage::ThreadLocal, inner.pop().unwrap_or_default())
            }
            ty if tree.kind() == "const_item" => (Storage::Constant, ty),
            ty => (if written.is_some() { Storage::Shared } else { Storage::Declared }, ty),
        };
        let number =
            written.filter(|_| storage == Storage::Constant).and_then(|it| self.constant(it));
        self.constants.extend(number.map(|number| (name.clone(), number)));
        let value = written.map(|value| self.apart(None, |reader| _ = reader.expression(value)));
        self.declarations.globals.push(Global {
            name,
            scope: self.member_scope(),
            ty,
            storage,
            value,
        });
    }

    fn implementation(&mut self, tree: Tree<'_>) {
        let in_trait = tree.kind() == "trait_item";
        let owner = if in_trait {
            self.record(tree, Vec::new());
            Type::named(self.name(tree))
        } else {
            self.ty(field(tree, "type"))
        };
        let inner = Surroundings {
            scope: self.around.scope.clone(),
            owner: Some(owner),
            implements: field(tree, "trait").and_then(|name| self.path(name).pop()),
            generics: self.generics(tree),
            in_trait,
        };
        self.inside(|around| *around = inner, |reader| reader.body_items(tree));
    }

    fn function(&mut self, tree: Tree<'_>) {
        let (Some(name), Some(body)) = (field(tree, "name"), field(tree, "body")) else { return };
        let mut params = field(tree, "parameters").map(children).unwrap_or_default();
        let is_self = |&it: &Tree<'_>| {
            it.kind() == "self_parameter" || self.field_text(it, "pattern") == "self"
        };
        let receiver = params.first().is_some_and(is_self).then(|| params.remove(0));
        let mut signature = self.signature(tree, receiver);
        signature.params = params.iter().map(|&param| self.ty(field(param, "type"))).collect();
        let range = self.source.outer_source(tree.byte_range());
        let scope = [&signature.scope[..], std::slice::from_ref(&signature.name)].concat();
        let mut patterns = Vec::new();
        let read = |reader: &mut Self| {
            patterns.extend(params.iter().map(|&param| reader.pattern(field(param, "pattern"))));
            reader.expression(body);
        };
        let within =
            |around: &mut Surroundings| *around = Surroundings { scope, ..Surroundings::default() };
        let mut code = self.inside(within, |reader| reader.apart(Some(range), read));
        code.params = patterns;
        let name_range = self.source.source(name.byte_range());
        self.declarations.functions.push(signature);
        self.definitions.push(Definition { range, name_range, code: Arc::new(code) });
    }

    fn signature(&mut self, tree: Tree<'_>, receiver: Option<Tree<'_>>) -> Signature {
        let Surroundings { scope, owner, implements, mut generics, in_trait } = self.around.clone();
        generics.extend(self.generics(tree));
        let kind = match receiver.map(|receiver| self.text(receiver)) {
            None => FunctionKind::Free,
            Some(_) if implements.as_ref().is_some_and(|it| it == "Drop") => {
                FunctionKind::Destructor
            }
            Some("self" | "mut self") => FunctionKind::ConsumingMethod,
            Some(text) if text.starts_with('&') && text.ends_with("mut self") => {
                FunctionKind::ExclusiveMethod
            }
            Some(_) => FunctionKind::Method,
        };
        let result =
            field(tree, "return_type").map_or(Type::Tuple(Vec::new()), |it| self.ty(Some(it)));
        let public =
            in_trait || implements.is_some() || child(tree, "visibility_modifier").is_some();
        let name = self.name(tree);
        Signature {
            default_ordering: None,
            name,
            scope,
            owner,
            implements,
            kind,
            generics,
            params: Vec::new(),
            result,
            public,
        }
    }
}
