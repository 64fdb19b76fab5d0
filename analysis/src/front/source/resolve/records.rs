//! What records hold, and which of them are told apart by where they are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::bound;
use super::{Index, ItemId, Meaning, Namespace, Ty, Viewpoint};
use crate::front::source::syntax::{Name, Storage, Type};

/// The most bases and traits that a record's members are looked for in.
const MAX_LINEAGE: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Shapes {
    /// The records that hold or refer to an atomic or a mutex.
    concurrent: FxHashSet<ItemId>,
    /// The records that have a destructor, or hold one that does.
    dropped: FxHashSet<ItemId>,
    /// The records whose cells are named by the field that holds the record. Were `a: Flag` and
    /// `b: Flag` both `Flag.0`, a store to one and a load of the other would pass for one cell's.
    wrappers: FxHashSet<ItemId>,
    /// For a record of one field that is held in one place, that place.
    homes: FxHashMap<ItemId, (ItemId, Name)>,
}

impl Shapes {
    pub(super) fn new(index: &Index) -> Shapes {
        let records = index.ids(|declarations| declarations.records.len());
        let contents: Vec<(ItemId, Vec<Ty>)> =
            records.map(|id| (id, index.fields(id, &[]).map(|(_, ty)| ty).collect())).collect();
        let is_concurrent = |ty: &Ty| matches!(ty.content(), Ty::Atomic(_) | Ty::Mutex(_));
        let concurrent = spread(&contents, [], is_concurrent, |ty| as_record(ty.content()));
        let is_guard = |ty: &Ty| matches!(owned(ty), Ty::Guard(_));
        let destructors = index.destructors.keys().copied();
        let dropped = spread(&contents, destructors, is_guard, |ty| as_record(owned(ty)));

        let globals = index.ids(|declarations| declarations.globals.len()).filter(|&id| {
            matches!(index.global(id).storage, Storage::Shared | Storage::ThreadLocal)
        });
        let globals: Vec<Ty> = globals.map(|id| index.global_type(id)).collect();
        let mut homes: FxHashMap<ItemId, u32> = FxHashMap::default();
        for ty in contents.iter().flat_map(|(_, fields)| fields).chain(&globals) {
            as_record(owned(ty)).into_iter().for_each(|id| *homes.entry(id).or_default() += 1);
        }
        // The most references to each record that any one record or global has.
        let mut referrers: FxHashMap<ItemId, usize> = FxHashMap::default();
        for types in contents.iter().map(|(_, fields)| &fields[..]).chain(globals.chunks(1)) {
            let referred: Vec<ItemId> =
                types.iter().filter_map(|ty| as_record(innermost(ty))).collect();
            for &id in &referred {
                let most = referrers.entry(id).or_default();
                *most = referred.iter().filter(|&&other| other == id).count().max(*most);
            }
        }
        let is_wrapper = |(id, fields): &&(ItemId, Vec<Ty>)| match homes.get(id) {
            None | Some(1) if matches!(&fields[..], [only] if matches!(owned(only), Ty::Atomic(_))) => {
                referrers.get(id) != Some(&1)
            }
            None | Some(1) => false,
            Some(_) => !index.is_rust || concurrent.contains(id) || is_generic(index, *id),
        };
        let wrappers = contents.iter().filter(is_wrapper).map(|(id, _)| *id).collect();
        let mut sole_homes = FxHashMap::default();
        for (holder, types) in &contents {
            for (field, ty) in index.record(*holder).fields.iter().zip(types) {
                let held = as_record(owned(ty))
                    .filter(|id| homes[id] == 1 && index.record(*id).fields.len() == 1);
                sole_homes.extend(held.map(|id| (id, (*holder, field.name.clone()))));
            }
        }
        Shapes { concurrent, dropped, wrappers, homes: sole_homes }
    }
}

fn is_generic(index: &Index, id: ItemId) -> bool {
    !index.record(id).generics.is_empty()
}

/// The records that have a field which `is_seed`, and those that hold them, however deeply.
fn spread(
    contents: &[(ItemId, Vec<Ty>)],
    seeds: impl IntoIterator<Item = ItemId>,
    is_seed: impl Fn(&Ty) -> bool,
    held: impl Fn(&Ty) -> Option<ItemId>,
) -> FxHashSet<ItemId> {
    let mut pending: Vec<ItemId> = seeds.into_iter().collect();
    let mut holders: FxHashMap<ItemId, Vec<ItemId>> = FxHashMap::default();
    for (id, fields) in contents {
        pending.extend(fields.iter().any(&is_seed).then_some(*id));
        fields.iter().filter_map(&held).for_each(|at| holders.entry(at).or_default().push(*id));
    }
    let mut found = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(holders.get(&id).into_iter().flatten());
        }
    }
    found
}

fn owned(ty: &Ty) -> &Ty {
    match ty {
        Ty::Container(inner) | Ty::Volatile(inner) => owned(inner),
        _ => ty,
    }
}

fn innermost(ty: &Ty) -> &Ty {
    ty.inner().map_or(ty, innermost)
}

fn as_record(ty: &Ty) -> Option<ItemId> {
    match ty {
        Ty::Record(id, _) => Some(*id),
        _ => None,
    }
}

impl Index {
    pub(crate) fn is_wrapper(&self, record: ItemId) -> bool {
        self.shapes.wrappers.contains(&record)
    }

    /// Whether code outside the workspace may call `function` on a record of its own.
    pub(crate) fn takes_record_publicly(&self, function: ItemId) -> bool {
        let signature = self.signature(function);
        let from = Viewpoint { file: function.file, scope: &signature.scope };
        let generics = bound(&signature.generics, &[]);
        let mut types = signature.owner.iter().chain(&signature.params);
        signature.public
            && types.any(|ty| {
                let ty = self.resolve(from, ty, &generics);
                let pointee = if let Ty::Pointer(pointee) = &ty { pointee } else { &ty };
                as_record(pointee.content()).is_some()
            })
    }

    /// What to call any `record`: a newtype that one field holds goes by that field.
    pub(crate) fn record_label(&self, record: ItemId) -> String {
        match self.shapes.homes.get(&record) {
            Some((holder, field)) => format!("{}.{field}", self.record(*holder).name),
            None => self.record(record).name.to_string(),
        }
    }

    pub(crate) fn destructor(&self, record: ItemId) -> Option<ItemId> {
        self.destructors.get(&record).copied()
    }

    /// Whether the end of a value's life may run code.
    pub(crate) fn needs_drop(&self, ty: &Ty) -> bool {
        match owned(ty) {
            Ty::Guard(_) => true,
            Ty::Record(id, _) => self.shapes.dropped.contains(id),
            _ => false,
        }
    }

    /// Whether it matters which one a value of this type is, or points at.
    pub(crate) fn has_identity(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Atomic(_) | Ty::Volatile(_) | Ty::Mutex(_) | Ty::Guard(_) => true,
            Ty::Record(id, args) => {
                let is_concurrent = || self.shapes.concurrent.contains(id);
                self.is_wrapper(*id)
                    && (!self.is_rust
                        || is_concurrent()
                        || args.iter().any(|ty| self.has_identity(ty)))
            }
            Ty::Pointer(inner) | Ty::Reference(inner) | Ty::Container(inner) => {
                !self.is_rust && matches!(**inner, Ty::Scalar | Ty::Pointer(_))
                    || self.has_identity(inner)
            }
            _ => false,
        }
    }

    /// Whether generic code may touch shared memory because it is given this type.
    pub(crate) fn is_worth_specializing(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Atomic(_) | Ty::Mutex(_) | Ty::Guard(_) | Ty::Volatile(_) => true,
            Ty::Record(id, args) => {
                !self.is_rust
                    || self.shapes.concurrent.contains(id)
                    || args.iter().any(|ty| self.is_worth_specializing(ty))
            }
            _ => ty.is_singleton() || ty.inner().is_some_and(|ty| self.is_worth_specializing(ty)),
        }
    }

    /// A record's own fields, given its type arguments.
    pub(crate) fn fields(&self, id: ItemId, args: &[Ty]) -> impl Iterator<Item = (&Name, Ty)> {
        let fields = self.record(id).fields.iter();
        fields.map(move |field| (&field.name, self.member_type(id, args, &field.ty)))
    }

    /// The record that declares a field, which may be a base of `id`, and the field's type.
    pub(crate) fn field(&self, id: ItemId, args: &[Ty], name: &str) -> Option<(ItemId, Ty)> {
        let own = |id: ItemId, args: &[Ty]| {
            let field = self.record(id).fields.iter().find(|field| field.name == name)?;
            Some((id, self.member_type(id, args, &field.ty)))
        };
        let inherited = || self.lineage(id).into_iter().skip(1).find_map(|base| own(base, &[]));
        own(id, args).or_else(|| (!self.is_rust).then(inherited)?)
    }

    /// The types that a C++ class inherits from.
    pub(crate) fn bases(&self, id: ItemId, args: &[Ty]) -> impl Iterator<Item = Ty> {
        self.record(id).bases.iter().map(move |base| self.member_type(id, args, base))
    }

    fn member_type(&self, id: ItemId, args: &[Ty], ty: &Type) -> Ty {
        let record = self.record(id);
        let mut generics = bound(&record.generics, args);
        generics.push(("Self".into(), Ty::Record(id, args.into())));
        let scope = [&record.scope[..], std::slice::from_ref(&record.name)].concat();
        // A Rust enum's own scope holds its variants, which are no types.
        let scope = if self.is_rust { &record.scope } else { &scope };
        self.resolve(Viewpoint { file: id.file, scope }, ty, &generics)
    }

    pub(crate) fn inherits(&self, record: ItemId, base: ItemId) -> bool {
        self.lineage(record).contains(&base)
    }

    /// `id`, then its bases and the traits that it implements.
    pub(super) fn lineage(&self, id: ItemId) -> Vec<ItemId> {
        let mut lineage = vec![id];
        let mut next = 0;
        while let Some(&at) = lineage.get(next).filter(|_| next < MAX_LINEAGE) {
            next += 1;
            let from = Viewpoint { file: at.file, scope: &self.record(at).scope };
            let traits = self.traits.get(&at).into_iter().flatten().filter_map(|name| {
                match self.lookup(from, std::slice::from_ref(name), Namespace::Record) {
                    Meaning::Item(item) => Some(item.id()),
                    Meaning::Outside(_) => None,
                }
            });
            for base in self.bases(at, &[]).filter_map(|ty| as_record(&ty)).chain(traits) {
                if !lineage.contains(&base) {
                    lineage.push(base);
                }
            }
        }
        lineage
    }
}
