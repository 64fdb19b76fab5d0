//! What each name of a file means. Nothing here knows a place in the file.

mod bindings;
mod declare;
mod locals;
pub(crate) mod mentions;
mod objects;
mod signature;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builtin::Builtin;
use super::problem::{Problem, closest};
use super::syntax::{Definition, ItemKind, Node};
use crate::db::{Db, File};
use crate::ide::Code;

pub(super) use bindings::{Bindings, bindings_of};
pub(crate) use declare::scope;
pub(super) use locals::Locals;

/// The syntax tells these apart, so a field and an operation may share a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Value,
    Function,
    Object,
    Thread,
}

impl Namespace {
    pub(crate) const ALL: [Namespace; 4] =
        [Namespace::Value, Namespace::Function, Namespace::Object, Namespace::Thread];

    pub(crate) fn of(kind: ItemKind) -> Option<Namespace> {
        match kind {
            ItemKind::Const | ItemKind::Shared => Some(Namespace::Value),
            ItemKind::Function | ItemKind::Operation => Some(Namespace::Function),
            ItemKind::Object => Some(Namespace::Object),
            ItemKind::Thread => Some(Namespace::Thread),
            ItemKind::Import | ItemKind::Spec | ItemKind::Condition => None,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "a variable",
            Namespace::Function => "a function",
            Namespace::Object => "an object",
            Namespace::Thread => "a thread",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Symbol<'db> {
    pub(crate) definition: Definition<'db>,
    pub(crate) meaning: Meaning<'db>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Meaning<'db> {
    Const(i64),
    Cell {
        length: Option<u32>,
        initial: i64,
    },
    Instance {
        length: Option<u32>,
        object: Definition<'db>,
    },
    Function {
        parameters: usize,
        /// How many values a call gives, at least 1. An error can leave it unknown.
        width: Option<usize>,
        /// An operation that its object's spec leaves out.
        is_helper: bool,
    },
    Object {
        /// The cells and instances within one instance.
        cells: u64,
        /// How deep instances nest within it.
        depth: u32,
    },
    Thread {
        copies: Option<u32>,
    },
    /// Its declaration has an error, so its uses get none.
    Broken,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Table<'db>([FxHashMap<Arc<str>, Symbol<'db>>; 4]);

impl<'db> Table<'db> {
    pub(crate) fn get(&self, namespace: Namespace, name: &str) -> Option<Symbol<'db>> {
        self.0[namespace as usize].get(name).copied()
    }

    /// In no particular order.
    pub(crate) fn iter(&self, namespace: Namespace) -> impl Iterator<Item = (&str, Symbol<'db>)> {
        self.0[namespace as usize].iter().map(|(name, symbol)| (&**name, *symbol))
    }
}

/// An error in a declaration.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Flaw<'db> {
    pub(crate) definition: Definition<'db>,
    pub(crate) problem: Problem,
    /// What it clashes with.
    pub(crate) other: Option<Definition<'db>>,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Scope<'db> {
    /// The file's own top-level names, and all that it imports.
    pub(crate) globals: Table<'db>,
    /// Of the file's own objects and specs.
    members: FxHashMap<Definition<'db>, Table<'db>>,
    /// The imports that succeeded.
    pub(crate) imported: Vec<File>,
    /// Whether an import failed, which may be why a name is unknown.
    pub(crate) is_incomplete: bool,
    pub(crate) flaws: Vec<Flaw<'db>>,
}

impl<'db> Scope<'db> {
    /// What code in `container` can name, the nearest first.
    pub(crate) fn tables(
        &self,
        container: Option<Definition<'db>>,
    ) -> impl Iterator<Item = &Table<'db>> {
        container
            .and_then(|container| self.members.get(&container))
            .into_iter()
            .chain([&self.globals])
    }

    pub(crate) fn get(
        &self,
        container: Option<Definition<'db>>,
        namespace: Namespace,
        name: &str,
    ) -> Option<Symbol<'db>> {
        self.tables(container).find_map(|table| table.get(namespace, name))
    }

    /// The meaning of one of the file's own definitions, unless another has taken its name.
    pub(crate) fn meaning(&self, db: &'db dyn Db, item: Definition<'db>) -> Option<Meaning<'db>> {
        let symbol = self.get(item.container(db), Namespace::of(item.kind(db))?, item.name(db))?;
        (symbol.definition == item).then_some(symbol.meaning)
    }
}

/// The fields and operations of an object or a spec.
pub(crate) fn members<'db>(db: &'db dyn Db, container: Definition<'db>) -> &'db Table<'db> {
    &scope(db, container.file(db)).members[&container]
}

/// The error for a name that `namespace` lacks.
pub(super) fn not_found<'db>(
    name: Node<'_>,
    namespace: Namespace,
    lookup: &dyn Fn(Namespace, &str) -> Option<Symbol<'db>>,
) -> Problem {
    let text = name.text();
    let builtin = Builtin::named(text).map(|_| Namespace::Function);
    match Namespace::ALL.into_iter().find(|&other| lookup(other, text).is_some()).or(builtin) {
        Some(other) => {
            let advice = match (other, namespace) {
                (Namespace::Function, Namespace::Value) => format!("; call it as `{text}(…)`"),
                (Namespace::Object, Namespace::Value) => {
                    format!("; declare an instance with `shared name: {text};`")
                }
                _ => String::new(),
            };
            let message = format!("`{text}` is {}, not {}{advice}", other.noun(), namespace.noun());
            Problem::new(Code::Misuse, name.range(), message)
        }
        None => {
            let message = format!("cannot find {} named `{text}`", namespace.noun());
            Problem {
                sought: Some(namespace),
                ..Problem::new(Code::UnknownName, name.range(), message)
            }
        }
    }
}

/// `helper`, or `Spinlock.release` for a member of the object or of its spec.
pub(crate) fn qualified_name<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Arc<str> {
    match owner(db, definition) {
        Some(object) => format!("{}.{}", object.name(db), definition.name(db)).into(),
        None => definition.name(db).clone(),
    }
}

/// The object that `definition` is in, directly or through its spec.
pub(crate) fn owner<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Definition<'db>> {
    let container = definition.container(db)?;
    Some(container.container(db).unwrap_or(container))
}

/// The error for `instance.name`, where that is not a call of an operation of `object`.
pub(super) fn no_such_member<'db>(
    db: &'db dyn Db,
    object: Definition<'db>,
    name: Node<'_>,
) -> Problem {
    let (table, text, object) = (members(db, object), name.text(), object.name(db));
    if table.get(Namespace::Value, text).is_some() {
        let message =
            format!("`{text}` is a private field of `{object}`; only its operations can use it");
        return Problem::new(Code::PrivateField, name.range(), message);
    }
    if table.get(Namespace::Function, text).is_some() {
        let message = format!(
            "`{text}` is an operation of `{object}`, not a value; a body can call it as `{text}(…)`"
        );
        return Problem::new(Code::Misuse, name.range(), message);
    }
    let operations = table.iter(Namespace::Function).map(|(name, _)| name);
    let message = format!("`{object}` has no operation `{text}`");
    Problem {
        suggestion: closest(text, operations).map(str::to_owned),
        ..Problem::new(Code::UnknownName, name.range(), message)
    }
}
