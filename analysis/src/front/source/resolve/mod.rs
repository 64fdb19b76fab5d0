//! What the names and types of a workspace mean. It is built from declarations alone, so an edit
//! in a body leaves it standing.

mod library;
mod modules;
mod names;
mod records;
mod types;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use library::ordering_named;
pub(crate) use names::{Meaning, Namespace, Viewpoint};
pub(crate) use types::{Generics, Ty, unbound};

use super::syntax::{Alias, Declarations, FunctionKind, Global, Name, Record, Signature};
use crate::db::File;

/// A record, alias, global or function: its file's place in the index, and its place in the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId {
    pub(crate) file: u32,
    pub(crate) index: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    Record(ItemId),
    Alias(ItemId),
    Global(ItemId),
    Function(ItemId),
}

type Table<K, V> = FxHashMap<K, SmallVec<[V; 1]>>;

#[derive(Debug, Default)]
pub(crate) struct Index {
    pub(crate) is_rust: bool,
    files: Vec<FileIndex>,
    /// Everything but methods.
    items: Table<Name, Item>,
    modules: modules::Modules,
    members: Table<(ItemId, Name), ItemId>,
    methods: Table<Name, ItemId>,
    /// The records that have a field of each name.
    fields: Table<Name, ItemId>,
    destructors: FxHashMap<ItemId, ItemId>,
    /// The functions that are stored in fields of each name.
    callbacks: Table<Name, ItemId>,
    /// The traits that each record implements.
    traits: Table<ItemId, Name>,
    shapes: records::Shapes,
}

#[derive(Debug)]
struct FileIndex {
    file: File,
    path: PathBuf,
    declarations: Arc<Declarations>,
    items: Table<Name, Item>,
    imports: Table<Name, u32>,
    /// The inline modules and enums.
    scopes: FxHashSet<Vec<Name>>,
    includes: FxHashSet<u32>,
}

impl Index {
    pub(crate) fn new(is_rust: bool, mut files: Vec<(File, PathBuf, Arc<Declarations>)>) -> Index {
        let mut index = Index { is_rust, ..Index::default() };
        if is_rust {
            modules::drop_disabled(&mut files);
            index.modules = modules::Modules::new(files.iter().map(|(_, path, _)| path.as_path()));
        }
        let numbers: FxHashMap<&Path, u32> =
            files.iter().zip(0..).map(|((_, path, _), number)| (path.as_path(), number)).collect();
        for (file, path, declarations) in &files {
            let includes = declarations.includes.iter();
            index.files.push(FileIndex {
                file: *file,
                path: path.clone(),
                declarations: declarations.clone(),
                items: Table::default(),
                imports: Table::default(),
                scopes: FxHashSet::default(),
                includes: includes.filter_map(|path| numbers.get(&**path).copied()).collect(),
            });
        }
        (0..files.len() as u32).for_each(|file| index.add_items(file));
        for id in index.functions().collect::<Vec<_>>() {
            index.add_function(id);
        }
        index.shapes = records::Shapes::new(&index);
        index
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = File> {
        self.files.iter().map(|entry| entry.file)
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = ItemId> {
        self.ids(|declarations| declarations.functions.len())
    }

    pub(crate) fn record(&self, id: ItemId) -> &Record {
        &self.declarations(id).records[id.index as usize]
    }

    pub(crate) fn global(&self, id: ItemId) -> &Global {
        &self.declarations(id).globals[id.index as usize]
    }

    pub(crate) fn signature(&self, id: ItemId) -> &Signature {
        &self.declarations(id).functions[id.index as usize]
    }

    fn alias(&self, id: ItemId) -> &Alias {
        &self.declarations(id).aliases[id.index as usize]
    }

    fn declarations(&self, id: ItemId) -> &Declarations {
        &self.files[id.file as usize].declarations
    }

    fn ids(&self, count: fn(&Declarations) -> usize) -> impl Iterator<Item = ItemId> {
        self.files.iter().zip(0..).flat_map(move |(entry, file)| {
            (0..count(&entry.declarations) as u32).map(move |index| ItemId { file, index })
        })
    }

    fn add_items(&mut self, file: u32) {
        let declarations = self.files[file as usize].declarations.clone();
        let ids = || (0..).map(|index| ItemId { file, index });
        for (record, id) in declarations.records.iter().zip(ids()) {
            self.add_item(&record.name, Item::Record(id));
            for field in &record.fields {
                self.fields.entry(field.name.clone()).or_default().push(id);
            }
        }
        for (alias, id) in declarations.aliases.iter().zip(ids()) {
            self.add_item(&alias.name, Item::Alias(id));
        }
        for (global, id) in declarations.globals.iter().zip(ids()) {
            self.add_item(&global.name, Item::Global(id));
        }
        for (function, id) in declarations.functions.iter().zip(ids()) {
            if function.owner.is_none() {
                self.add_item(&function.name, Item::Function(id));
            }
        }
        for (field, index) in &declarations.callbacks {
            self.callbacks.entry(field.clone()).or_default().push(ItemId { file, index: *index });
        }
        let entry = &mut self.files[file as usize];
        for (import, number) in declarations.imports.iter().zip(0..) {
            entry.imports.entry(import.name.clone()).or_default().push(number);
            entry.add_scope(&import.scope);
        }
    }

    fn add_item(&mut self, name: &Name, item: Item) {
        let scope = self.scope_of(item).to_vec();
        let entry = &mut self.files[item.id().file as usize];
        entry.items.entry(name.clone()).or_default().push(item);
        entry.add_scope(&scope);
        self.items.entry(name.clone()).or_default().push(item);
    }

    fn add_function(&mut self, id: ItemId) {
        let declarations = self.files[id.file as usize].declarations.clone();
        let function = &declarations.functions[id.index as usize];
        if function.owner.is_none() {
            return;
        }
        let name = function.name.clone();
        match self.owner(id).content() {
            &Ty::Record(record, _) => {
                self.members.entry((record, name.clone())).or_default().push(id);
                if function.kind == FunctionKind::Destructor {
                    self.destructors.insert(record, id);
                }
                if let Some(implemented) = &function.implements {
                    let traits = self.traits.entry(record).or_default();
                    if !traits.contains(implemented) {
                        traits.push(implemented.clone());
                    }
                }
            }
            // The qualifier was a namespace.
            _ if !self.is_rust => return self.add_item(&name, Item::Function(id)),
            _ => {}
        }
        self.methods.entry(name).or_default().push(id);
    }

    fn scope_of(&self, item: Item) -> &[Name] {
        match item {
            Item::Record(id) => &self.record(id).scope,
            Item::Alias(id) => &self.alias(id).scope,
            Item::Global(id) => &self.global(id).scope,
            Item::Function(id) => &self.signature(id).scope,
        }
    }
}

impl FileIndex {
    fn add_scope(&mut self, scope: &[Name]) {
        for length in (1..=scope.len()).rev() {
            if self.scopes.contains(&scope[..length]) {
                break;
            }
            self.scopes.insert(scope[..length].to_vec());
        }
    }
}

impl Item {
    fn id(self) -> ItemId {
        let (Item::Record(id) | Item::Alias(id) | Item::Global(id) | Item::Function(id)) = self;
        id
    }
}
