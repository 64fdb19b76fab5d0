//! Finds what a name stands for. Where several things have it, the nearest one wins, so that
//! unrelated programs in one workspace stay apart.

use super::library::{self, Kind};
use super::{Index, Item, ItemId, Ty};
use crate::front::source::syntax::{FunctionKind, Name, Signature, Storage, Type};

/// The most implementations that a call through a trait or base class is taken to reach.
const MAX_IMPLEMENTATIONS: usize = 4;

/// Where a name is written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Viewpoint<'a> {
    pub(crate) file: u32,
    pub(crate) scope: &'a [Name],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Namespace {
    Module,
    Type,
    Record,
    /// Globals and functions.
    Value,
}

pub(crate) enum Meaning {
    Item(Item),
    /// Not in the workspace. This is its own name, whatever it was imported as.
    Outside(Name),
}

impl Namespace {
    pub(super) fn has(self, item: Item) -> bool {
        match item {
            Item::Record(_) => matches!(self, Namespace::Type | Namespace::Record),
            Item::Alias(_) => self == Namespace::Type,
            Item::Global(_) | Item::Function(_) => self == Namespace::Value,
        }
    }
}

impl Index {
    pub(crate) fn lookup(&self, from: Viewpoint, path: &[Name], wanted: Namespace) -> Meaning {
        let Some((name, qualifier)) = path.split_last() else {
            return Meaning::Outside(Name::default());
        };
        if self.is_rust {
            return self.rust_path(from, path, wanted);
        }
        if qualifier.first().is_some_and(|first| first == "std") {
            return Meaning::Outside(name.clone());
        }
        // `Mutex::scoped_lock` is the guard of an unknown mutex, not of the nearest that has one.
        let is_anothers_guard = |&item: &Item| {
            library::kind(name, false) == Some(Kind::Guard)
                && qualifier.last().is_some_and(|it| self.scope_of(item).last() != Some(it))
        };
        match self.nearest_item(from, qualifier, name, wanted).filter(|it| !is_anothers_guard(it)) {
            Some(item) => Meaning::Item(item),
            None => Meaning::Outside(name.clone()),
        }
    }

    pub(super) fn nearest_item(
        &self,
        from: Viewpoint,
        qualifier: &[Name],
        name: &Name,
        wanted: Namespace,
    ) -> Option<Item> {
        let candidates = self.items.get(name)?.iter().rev().copied();
        let visible = candidates.filter(|&item| wanted.has(item) && self.is_visible(from, item));
        visible.max_by_key(|&item| {
            let scope = self.scope_of(item);
            let is_qualified = !qualifier.is_empty() && scope.last() == qualifier.last();
            let is_defined = !matches!(item, Item::Global(id) if self.is_extern(id));
            let enclosing = from.scope.starts_with(scope).then_some(scope.len());
            let (reach, folders) = self.nearness(from.file, item.id().file);
            (is_qualified, is_defined, reach > 0, enclosing, reach, folders)
        })
    }

    fn is_extern(&self, id: ItemId) -> bool {
        self.global(id).storage == Storage::Declared
    }

    fn is_visible(&self, from: Viewpoint, item: Item) -> bool {
        let file = item.id().file;
        if self.is_rust {
            return self.modules.same_crate(from.file, file);
        }
        let is_header = || {
            let extension = self.files[file as usize].path.extension().unwrap_or_default();
            !extension.to_string_lossy().to_lowercase().starts_with('c')
        };
        self.nearness(from.file, file).0 > 0
            || is_header()
            || match item {
                Item::Function(id) => self.signature(id).public,
                // Another source file's variable is seen only through a declaration.
                Item::Global(id) => self.items[&self.global(id).name].iter().any(|&other| {
                    matches!(other, Item::Global(other)
                        if self.is_extern(other) && self.nearness(from.file, other.file).0 > 0)
                }),
                Item::Record(_) | Item::Alias(_) => false,
            }
    }

    /// Greater is nearer: the same file, then an included one or the same crate, then by folder.
    fn nearness(&self, from: u32, to: u32) -> (u8, usize) {
        let is_reached = match self.is_rust {
            true => self.modules.same_crate(from, to),
            false => self.files[from as usize].includes.contains(&to),
        };
        (if from == to { 2 } else { u8::from(is_reached) }, self.shared_folders(from, to))
    }

    /// The length of the paths' common start, so that `bug_a.c` is nearer `bug_b.c` than `fix_b.c`.
    pub(super) fn shared_folders(&self, first: u32, second: u32) -> usize {
        let bytes = |file: u32| self.files[file as usize].path.as_os_str().as_encoded_bytes();
        bytes(first).iter().zip(bytes(second)).take_while(|(a, b)| a == b).count()
    }

    /// Of the functions that share `found`'s name and file, the one that takes `arity` arguments.
    pub(crate) fn overload(&self, found: ItemId, arity: usize) -> ItemId {
        let signature = self.signature(found);
        if self.is_rust || signature.params.len() == arity {
            return found;
        }
        let siblings = self.files[found.file as usize].items.get(&signature.name);
        let functions = siblings.into_iter().flatten().filter_map(|item| match item {
            Item::Function(id) => Some(*id),
            _ => None,
        });
        self.best_overload(found.file, functions, arity).unwrap_or(found)
    }

    fn best_overload(
        &self,
        from: u32,
        functions: impl Iterator<Item = ItemId>,
        arity: usize,
    ) -> Option<ItemId> {
        functions.min_by_key(|&id| {
            let signature = self.signature(id);
            // Parameters beyond the arguments may have defaults.
            let spare = signature.params.len().wrapping_sub(arity);
            let nearness = std::cmp::Reverse(self.nearness(from, id.file));
            (spare, signature.implements.is_some(), nearness)
        })
    }

    /// A Rust enum's variant, or a constant of an `impl`.
    pub(crate) fn associated_constant(&self, record: ItemId, name: &Name) -> Option<ItemId> {
        self.associated(record, name, |item| matches!(item, Item::Global(_)))
    }

    pub(super) fn associated_type(&self, owner: &Ty, name: &Name) -> Option<ItemId> {
        let &Ty::Record(record, _) = owner else { return None };
        self.associated(record, name, |item| matches!(item, Item::Alias(_)))
    }

    fn associated(
        &self,
        record: ItemId,
        name: &Name,
        is_wanted: fn(Item) -> bool,
    ) -> Option<ItemId> {
        let owner = Some(&self.record(record).name);
        let items = self.items.get(name)?.iter().copied();
        let own = items.filter(|&item| is_wanted(item) && self.scope_of(item).last() == owner);
        own.map(Item::id).max_by_key(|id| self.nearness(record.file, id.file))
    }

    /// A function of `record` or of what it inherits from.
    pub(crate) fn member(
        &self,
        from: u32,
        record: ItemId,
        name: &Name,
        arity: usize,
    ) -> Option<ItemId> {
        if !self.methods.contains_key(name) {
            return None;
        }
        self.lineage(record).into_iter().find_map(|record| {
            let functions = self.members.get(&(record, name.clone()))?;
            self.best_overload(from, functions.iter().copied(), arity)
        })
    }

    /// The methods that a call may reach when its receiver's type does not tell: the only one of
    /// that name nearby, or the few that implement one trait.
    pub(crate) fn likely_methods(&self, from: u32, name: &Name, arity: usize) -> Vec<ItemId> {
        let mut candidates = self.nearest(from, self.methods.get(name), |id| {
            let signature = self.signature(id);
            signature.params.len() == arity && signature.kind != FunctionKind::Free
        });
        let implemented = |id: &ItemId| &self.signature(*id).implements;
        let are_of_one_trait = candidates.first().map(implemented).is_some_and(|first| {
            first.is_some() && candidates.iter().all(|id| implemented(id) == first)
        });
        if candidates.len() > if are_of_one_trait { MAX_IMPLEMENTATIONS } else { 1 } {
            candidates.clear();
        }
        candidates
    }

    /// Whether `function` takes just a `void *`, as those that `pthread_create` starts do.
    pub(crate) fn is_thread_start(&self, function: ItemId) -> bool {
        self.signature(function).params == [Type::Pointer(Type::named("void").into())]
    }

    /// The few C functions that are stored in a field called `name`.
    pub(crate) fn callbacks(&self, from: u32, name: &Name, arity: usize) -> Vec<ItemId> {
        let fits = |id| self.signature(id).params.len() == arity;
        let found = self.nearest(from, self.callbacks.get(name), fits);
        if found.len() <= MAX_IMPLEMENTATIONS { found } else { Vec::new() }
    }

    /// Whether `method` implements a trait that the workspace declares.
    pub(crate) fn is_of_own_trait(&self, method: ItemId) -> bool {
        let Signature { implements, scope, .. } = self.signature(method);
        let from = Viewpoint { file: method.file, scope };
        implements.iter().any(|name| {
            matches!(
                self.lookup(from, std::slice::from_ref(name), Namespace::Record),
                Meaning::Item(_)
            )
        })
    }

    /// The methods that stand in for one which the trait or base class `record` only declares.
    pub(crate) fn implementations(&self, from: u32, record: ItemId, name: &Name) -> Vec<ItemId> {
        let found = self.nearest(from, self.methods.get(name), |id| {
            matches!(*self.owner(id).content(), Ty::Record(owner, _)
                if self.lineage(owner).contains(&record))
        });
        if found.len() <= MAX_IMPLEMENTATIONS { found } else { Vec::new() }
    }

    /// The only record nearby that has a field called `name`.
    pub(crate) fn likely_record(&self, from: u32, name: &Name) -> Option<ItemId> {
        match self.nearest(from, self.fields.get(name), |_| true)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Those of `candidates` that are in this file, or else those in the files that it reaches.
    fn nearest<'a>(
        &self,
        from: u32,
        candidates: Option<impl IntoIterator<Item = &'a ItemId>>,
        fits: impl Fn(ItemId) -> bool,
    ) -> Vec<ItemId> {
        let reach = |id: &ItemId| self.nearness(from, id.file).0;
        let candidates = candidates.into_iter().flatten().copied();
        let mut found: Vec<ItemId> = candidates.filter(|&id| fits(id)).collect();
        let best = found.iter().map(reach).max().unwrap_or(0).max(u8::from(self.is_rust));
        found.retain(|id| reach(id) == best);
        found
    }
}
