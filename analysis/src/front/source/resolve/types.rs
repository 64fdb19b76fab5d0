//! Types, with just the distinctions that finding cells and callees needs.

use std::sync::Arc;

use super::library::{self, Kind};
use super::{Index, Item, ItemId, Meaning, Namespace, Viewpoint};
use crate::front::source::specialization::Closure;
use crate::front::source::syntax::{Name, Ordering, Type, with_stack};

/// The most aliases that one type is followed through.
const MAX_ALIASES: u32 = 32;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    #[default]
    Unknown,
    Scalar,
    Never,
    /// Declared outside the workspace.
    Foreign(Name),
    Record(ItemId, Arc<[Ty]>),
    Atomic(Arc<Ty>),
    Volatile(Arc<Ty>),
    /// A C or C++ pointer, which is a value apart from what it points at.
    Pointer(Arc<Ty>),
    /// A reference, `Arc` or Rust raw pointer, which stands for what it refers to.
    Reference(Arc<Ty>),
    /// An array, `Option`, `Vec`, `Cell` or iterator, which stands for all that it holds.
    Container(Arc<Ty>),
    Tuple(Arc<[Ty]>),
    Mutex(Arc<Ty>),
    Guard(Arc<Ty>),
    // Each of the rest has one value, which a callee is specialized on.
    Ordering(Ordering),
    Function(ItemId),
    Closure(Arc<Closure>),
}

/// What each type parameter, and `Self`, stands for.
pub(crate) type Generics = Vec<(Name, Ty)>;

impl Ty {
    pub(crate) fn reference(self) -> Ty {
        if matches!(self, Ty::Reference(_)) { self } else { Ty::Reference(self.into()) }
    }

    pub(crate) fn referent(&self) -> &Ty {
        match self {
            Ty::Reference(inner) => inner.referent(),
            _ => self,
        }
    }

    /// What is left without references, containers and `volatile`.
    pub(crate) fn content(&self) -> &Ty {
        match self {
            Ty::Reference(inner) | Ty::Container(inner) | Ty::Volatile(inner) => inner.content(),
            _ => self,
        }
    }

    /// The one type that this is made from.
    pub(crate) fn inner(&self) -> Option<&Ty> {
        match self {
            Ty::Atomic(inner)
            | Ty::Volatile(inner)
            | Ty::Pointer(inner)
            | Ty::Reference(inner)
            | Ty::Container(inner)
            | Ty::Mutex(inner)
            | Ty::Guard(inner) => Some(inner),
            _ => None,
        }
    }

    /// Whether what it stands for lives elsewhere.
    pub(crate) fn is_indirect(&self) -> bool {
        match self {
            Ty::Reference(_) | Ty::Guard(_) => true,
            Ty::Container(inner) => inner.is_indirect(),
            _ => false,
        }
    }

    pub(crate) fn is_singleton(&self) -> bool {
        matches!(self.referent(), Ty::Ordering(_) | Ty::Function(_) | Ty::Closure(_))
    }

    /// Whether any part of it is unknown, so that a value's own type may say more.
    pub(crate) fn is_vague(&self) -> bool {
        match self {
            Ty::Unknown => true,
            Ty::Record(_, parts) | Ty::Tuple(parts) => parts.iter().any(Ty::is_vague),
            _ => self.inner().is_some_and(Ty::is_vague),
        }
    }

    /// Whether it is made of more than `budget` types. Generic code can grow a type without end.
    pub(crate) fn exceeds(&self, budget: &mut u32) -> bool {
        let Some(left) = budget.checked_sub(1) else { return true };
        *budget = left;
        match self {
            Ty::Record(_, parts) | Ty::Tuple(parts) => parts.iter().any(|ty| ty.exceeds(budget)),
            _ => self.inner().is_some_and(|inner| inner.exceeds(budget)),
        }
    }

    pub(crate) fn bounded(self) -> Ty {
        if self.exceeds(&mut 48) { Ty::Unknown } else { self }
    }
}

impl Index {
    pub(crate) fn resolve(&self, from: Viewpoint, ty: &Type, generics: &Generics) -> Ty {
        self.resolve_within(from, ty, generics, &mut { MAX_ALIASES }).bounded()
    }

    /// The type that a function is a member of, with its parameters unknown.
    pub(crate) fn owner(&self, function: ItemId) -> Ty {
        let signature = self.signature(function);
        let from = Viewpoint { file: function.file, scope: &signature.scope };
        let resolve = |owner| self.resolve(from, owner, &unbound(&signature.generics));
        signature.owner.as_ref().map(resolve).unwrap_or_default()
    }

    pub(crate) fn global_type(&self, id: ItemId) -> Ty {
        let global = self.global(id);
        self.resolve(Viewpoint { file: id.file, scope: &global.scope }, &global.ty, &Vec::new())
    }

    fn resolve_within(
        &self,
        from: Viewpoint,
        ty: &Type,
        generics: &Generics,
        aliases_left: &mut u32,
    ) -> Ty {
        let mut resolve =
            |ty: &Type| with_stack(|| self.resolve_within(from, ty, generics, aliases_left));
        match ty {
            Type::Unknown => Ty::Unknown,
            Type::Never => Ty::Never,
            Type::Pointer(inner) if self.is_rust => match resolve(inner) {
                // It may be the way to a volatile or atomic access.
                Ty::Scalar => Ty::Volatile(Ty::Scalar.into()).reference(),
                inner => inner.reference(),
            },
            Type::Pointer(inner) => Ty::Pointer(resolve(inner).into()),
            Type::Reference(inner) => resolve(inner).reference(),
            Type::Array(inner) => Ty::Container(resolve(inner).into()),
            Type::Tuple(parts) => Ty::Tuple(parts.iter().map(resolve).collect()),
            Type::Atomic(inner) => Ty::Atomic(resolve(inner).into()),
            Type::Volatile(inner) => match resolve(inner) {
                atomic @ Ty::Atomic(_) => atomic,
                inner => Ty::Volatile(inner.into()),
            },
            Type::Named(path, args) => {
                if let Some((_, bound)) = generics.iter().find(|(name, _)| *name == path[0]) {
                    if path.len() == 1 {
                        return bound.clone();
                    } else if self.is_rust {
                        let associated =
                            self.associated_type(bound, &path[1]).filter(|_| path[0] == "Self");
                        let (Some(alias), Some(left)) = (associated, aliases_left.checked_sub(1))
                        else {
                            return Ty::Unknown;
                        };
                        *aliases_left = left;
                        return self.resolve_within(
                            from,
                            &self.alias(alias).ty,
                            generics,
                            aliases_left,
                        );
                    }
                }
                let args = args.iter().map(resolve).collect();
                self.named(from, path, args, aliases_left)
            }
        }
    }

    fn named(&self, from: Viewpoint, path: &[Name], args: Vec<Ty>, aliases_left: &mut u32) -> Ty {
        let last = &path[path.len() - 1];
        if library::is_scalar(last) {
            return Ty::Scalar;
        }
        let id = match self.lookup(from, path, Namespace::Type) {
            Meaning::Item(Item::Record(id)) => return Ty::Record(id, args.into()),
            Meaning::Item(Item::Alias(id)) => id,
            Meaning::Item(_) => return Ty::Unknown,
            Meaning::Outside(name) => return library::type_named(&name, args, self.is_rust),
        };
        let alias = self.alias(id);
        let from = Viewpoint { file: id.file, scope: &alias.scope };
        // `typedef struct s s;`
        if !self.is_rust && matches!(&alias.ty, Type::Named(to, _) if to.last() == Some(last)) {
            return match self.lookup(from, path, Namespace::Record) {
                Meaning::Item(item) => Ty::Record(item.id(), args.into()),
                Meaning::Outside(name) => library::type_named(&name, args, false),
            };
        }
        let Some(left) = aliases_left.checked_sub(1) else { return Ty::Unknown };
        *aliases_left = left;
        self.resolve_within(from, &alias.ty, &bound(&alias.generics, &args), aliases_left)
    }

    /// Learns what `generics` stand for from a value of type `actual` passed as a `declared`.
    pub(crate) fn infer(&self, declared: &Type, actual: &Ty, generics: &mut Generics) {
        match (declared, actual.referent()) {
            (_, Ty::Unknown) => {}
            (Type::Named(path, args), _) if args.is_empty() => {
                let parameter = generics.iter_mut().find(|(name, _)| path[..] == [name.clone()]);
                if let Some((_, ty @ Ty::Unknown)) = parameter {
                    *ty = actual.clone();
                }
            }
            (Type::Named(path, args), referent) => {
                let name = &path[path.len() - 1];
                let is_own =
                    matches!(referent, Ty::Record(id, _) if self.record(*id).name == *name);
                match (library::kind(name, self.is_rust).filter(|_| !is_own), referent) {
                    (Some(Kind::Owner | Kind::Shared), _) => {
                        self.infer(&args[0], referent, generics)
                    }
                    (_, Ty::Record(_, parts)) => self.infer_each(args, parts, generics),
                    _ => self.infer(&args[0], referent.inner().unwrap_or(&Ty::Unknown), generics),
                }
            }
            (Type::Tuple(args), Ty::Tuple(parts)) => self.infer_each(args, parts, generics),
            (Type::Pointer(inner), Ty::Pointer(to)) | (Type::Array(inner), Ty::Container(to)) => {
                self.infer(inner, to, generics)
            }
            (Type::Reference(inner) | Type::Pointer(inner), to) => self.infer(inner, to, generics),
            _ => {}
        }
    }

    fn infer_each(&self, declared: &[Type], actual: &[Ty], generics: &mut Generics) {
        declared.iter().zip(actual).for_each(|(ty, actual)| self.infer(ty, actual, generics));
    }
}

pub(crate) fn unbound(names: &[Name]) -> Generics {
    bound(names, &[])
}

pub(super) fn bound(names: &[Name], args: &[Ty]) -> Generics {
    let args = args.iter().cloned().chain(std::iter::repeat(Ty::Unknown));
    names.iter().cloned().zip(args).collect()
}
