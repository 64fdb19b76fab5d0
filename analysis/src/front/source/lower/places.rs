//! Names, fields, elements and pointers: which memory an expression stands for.

use text_size::TextRange;

use super::value::{Place, Value, derived};
use super::{Lowering, Surroundings};
use crate::front::source::cells::Location;
use crate::front::source::resolve::{Item, ItemId, Meaning, Namespace, Ty, ordering_named};
use crate::front::source::syntax::{Name, Storage, Type, with_stack};
use crate::ir::{Expr, Op};

/// The most `Deref` impls or `operator->`s that a member is looked for through.
pub(super) const MAX_DEREFS: usize = 6;
/// The most fields and pointers in a location's name. Past it a record is known by its type.
const MAX_LOCATION_DEPTH: u8 = 12;
/// Larger initializers are tables, and are not searched for pointers to cells.
const MAX_INITIALIZER_NODES: u32 = 200;

impl Lowering<'_> {
    pub(super) fn path(&mut self, path: &[Name], range: TextRange) -> Value {
        if let [name] = path
            && let Some(found) = self.variable(name).or_else(|| self.own_field(name, range))
        {
            return found;
        }
        let name = match self.meaning(path) {
            Meaning::Item(Item::Global(id)) => return self.global(id),
            Meaning::Item(Item::Function(id)) => return Value::of(Ty::Function(id)),
            Meaning::Item(_) => return Value::unknown(),
            Meaning::Outside(name) => name,
        };
        match name.as_str() {
            "None" | "Pending" | "nullopt" => {
                Value::new(Ty::Container(Ty::Unknown.into()), Expr::Const(0))
            }
            "NULL" | "nullptr" | "false" => Value::scalar(Expr::Const(0)),
            "true" => Value::scalar(Expr::Const(1)),
            _ => match ordering_named(&name, path) {
                Some(ordering) => Value::of(Ty::Ordering(ordering)),
                None if self.index.is_rust => match self.qualifying_type(path) {
                    Some(unit @ Ty::Record(..)) => self.construct(unit, None, &[], range),
                    _ => Value::unknown(),
                },
                // A variable of a header that the workspace lacks.
                None => Value { location: Some(Location::Foreign(name)), ..memory(Ty::Unknown) },
            },
        }
    }

    /// The global or function that `path` names, which may be a member of a type.
    pub(super) fn meaning(&self, path: &[Name]) -> Meaning {
        if let (true, [qualifier @ .., name]) = (self.index.is_rust, path)
            && let Some(Ty::Record(record, _)) = self.qualifying_type(qualifier)
        {
            return match self.index.associated_constant(record, name) {
                Some(constant) => Meaning::Item(Item::Global(constant)),
                None => self.index.member(self.item.file, record, name, 0).map_or_else(
                    || Meaning::Outside(name.clone()),
                    |function| Meaning::Item(Item::Function(function)),
                ),
            };
        }
        self.index.lookup(self.viewpoint(), path, Namespace::Value)
    }

    /// The type that the start of a path names.
    pub(super) fn qualifying_type(&self, path: &[Name]) -> Option<Ty> {
        let is_module = self.index.is_rust && !path.last()?.starts_with(char::is_uppercase);
        let is_type = !path.is_empty() && !is_module;
        is_type.then(|| self.resolve(&Type::Named(path.into(), Vec::new())))
    }

    /// A member of the implicit `this`.
    pub(super) fn own_field(&mut self, name: &Name, range: TextRange) -> Option<Value> {
        let this = self.this(range)?;
        let Ty::Record(record, args) = &this.ty else { return None };
        let (record, ty) = self.index.field(*record, args, name)?;
        Some(self.field_of(this, record, name, ty))
    }

    pub(super) fn this(&mut self, range: TextRange) -> Option<Value> {
        let pointer = if self.index.is_rust { None } else { self.variable("this") }?;
        Some(self.deref(pointer, range))
    }

    fn global(&mut self, id: ItemId) -> Value {
        if let Some(known) = self.globals.get(&id) {
            return known.clone();
        }
        let ty = self.index.global_type(id);
        let is_constant = self.index.global(id).storage == Storage::Constant;
        let location = (!is_constant).then_some(Location::Global(id));
        let place = if is_constant { Place::Temporary } else { Place::Memory };
        let mut value = Value { location, place, ..Value::of(ty) };
        // Entered first, so that a definition that refers to itself ends.
        self.globals.insert(id, value.clone());
        if let Some(initial) = self.initial_value(id, &value.ty) {
            if !is_constant {
                self.join_stored(&value, &initial);
            } else if let Some(known) = initial.expr.evaluate(&[], 0) {
                value.expr = Expr::Const(known);
            }
            if value.ty == Ty::Unknown || is_constant && initial.ty.is_singleton() {
                value.ty = initial.ty;
            }
        }
        self.globals.insert(id, value.clone());
        value
    }

    fn initial_value(&mut self, id: ItemId, ty: &Ty) -> Option<Value> {
        let global = self.index.global(id);
        let code = global.value.as_ref()?;
        let root = code.root().filter(|root| root.0 < MAX_INITIALIZER_NODES)?;
        let around = Surroundings { index: self.index, roles: self.roles };
        let mut inner = Lowering::new(around, code, id, global.scope.clone());
        inner.is_initializer = true;
        inner.globals = std::mem::take(&mut self.globals);
        let value = with_stack(|| inner.value_as(root, ty));
        self.globals = inner.globals;
        self.links.joins.append(&mut inner.links.joins);
        Some(Value { location: value.location, ..Value::new(value.ty, value.expr) })
    }

    pub(super) fn field(&mut self, mut base: Value, name: &Name, range: TextRange) -> Value {
        let position = || match name.as_str() {
            "first" => Some(0),
            "second" => Some(1),
            _ => name.parse::<usize>().ok(),
        };
        for _ in 0..MAX_DEREFS {
            match base.ty.content().clone() {
                Ty::Record(record, args) => {
                    if let Some((record, ty)) = self.index.field(record, &args, name) {
                        return self.field_of(base, record, name, ty);
                    }
                }
                Ty::Tuple(_) if let Some(at) = position() => return self.part(base, at),
                Ty::Unknown
                    if let Some(record) = self.index.likely_record(self.item.file, name) =>
                {
                    base.ty = Ty::Record(record, [].into());
                    continue;
                }
                Ty::Foreign(owner) => base.location = Some(Location::Foreign(owner)),
                _ => {}
            }
            match self.deref_target(&base, range) {
                Some(target) => base = target,
                None => break,
            }
        }
        let is_volatile = matches!(base.ty, Ty::Volatile(_));
        let ty = if is_volatile { Ty::Volatile(Ty::Unknown.into()) } else { Ty::Unknown };
        let location = base.location.filter(|at| at.depth() < MAX_LOCATION_DEPTH);
        let location = location.map(|at| at.field(name));
        Value { location, expr: derived([&base.expr]), object: base.object, ..memory(ty) }
    }

    pub(super) fn field_of(&mut self, base: Value, record: ItemId, name: &Name, ty: Ty) -> Value {
        let is_inside = !ty.is_indirect();
        let may_be_pointer =
            self.index.is_rust && matches!(ty.content(), Ty::Unknown | Ty::Foreign(_));
        let by_path = base.location.filter(|at| {
            // Any heir is also any one of its base.
            let is_heir = matches!(at, Location::Any(other) if *other != record);
            is_inside
                && !is_heir
                && self.index.is_wrapper(record)
                && at.depth() < MAX_LOCATION_DEPTH
        });
        let ty = match (base.ty.referent(), ty) {
            (Ty::Volatile(_), ty @ (Ty::Scalar | Ty::Pointer(_) | Ty::Record(..))) => {
                Ty::Volatile(ty.into())
            }
            (_, ty) => ty,
        };
        // What a pointer leads to is named by the pointer's field, wherever its record is.
        let pointee = matches!(ty.content(), Ty::Pointer(_))
            .then(|| Location::Any(record).field(name))
            .filter(|_| by_path.is_some());
        let location = by_path.unwrap_or(Location::Any(record)).field(name);
        if let Some(general) = pointee {
            let [own, general] = [location.clone(), general].map(|at| Location::Pointee(at.into()));
            self.links.joins.push((own, general));
        }
        Value {
            location: Some(location),
            expr: derived([&base.expr]),
            object: base.object.filter(|_| is_inside && !may_be_pointer),
            element: base.element,
            ..memory(ty)
        }
    }

    pub(super) fn part(&mut self, tuple: Value, at: usize) -> Value {
        if let Some(part) = tuple.parts.as_ref().and_then(|parts| parts.get(at)) {
            // A loop may have assigned the tuple since it was written out.
            let is_stale = matches!(tuple.place, Place::Variable(_));
            let expr = if is_stale { derived([&tuple.expr]) } else { part.expr.clone() };
            return Value { expr, owner: None, place: Place::Temporary, ..part.clone() };
        }
        // A structured binding names a struct's fields in order.
        if let (false, Ty::Record(record, _)) = (self.index.is_rust, tuple.ty.content())
            && let Some(field) = self.index.record(*record).fields.get(at)
        {
            return self.field(tuple, &field.name, TextRange::default());
        }
        let ty = match tuple.ty.content() {
            Ty::Tuple(types) => types.get(at).cloned().unwrap_or_default(),
            _ => Ty::Unknown,
        };
        let location = tuple.location.filter(|at| at.depth() < MAX_LOCATION_DEPTH);
        let location = location.map(|base| base.field(&at.to_string().into()));
        Value { location, expr: derived([&tuple.expr]), ..memory(ty) }
    }

    pub(super) fn element(&mut self, base: Value, index: Value, range: TextRange) -> Value {
        let expr = derived([&base.expr, &index.expr]);
        let element = Some(index.expr.clone());
        let item = match base.ty.referent() {
            Ty::Record(..) => {
                let name = if self.index.is_rust { "index" } else { "operator[]" };
                self.call_member(&base, name, vec![index], range).unwrap_or_else(Value::unknown)
            }
            // A range gives a slice.
            Ty::Container(_) if matches!(index.ty, Ty::Container(_)) => return base,
            Ty::Container(_) => base.content(),
            _ => self.deref(base, range),
        };
        Value { expr, element, ..item }
    }

    pub(super) fn address_of(&mut self, mut place: Value, range: TextRange) -> Value {
        if self.index.is_rust {
            let ty = place.ty.clone().reference();
            return Value { ty, owner: None, place: Place::Temporary, ..place };
        }
        if place.place == Place::Temporary {
            // It is `new`, whose object outlives its statement.
            self.take(&mut place);
        }
        let mut pointer = place.clone().viewed_as(Ty::Pointer(place.ty.referent().clone().into()));
        pointer.expr = derived([&place.expr]);
        if let (Place::Variable(at), Ty::Scalar | Ty::Pointer(_)) = (place.place, &place.ty) {
            // Whatever gets the address may change the variable.
            let to = self.bindings[at].local;
            self.out.emit(Op::Assign { to, value: pointer.expr.clone() }, range);
            let name = self.bindings[at].name.clone().unwrap_or_default();
            pointer.location = Some(Location::Local(self.item, name).field(&"&".into()));
            pointer.object = Some(self.new_object());
        }
        Value { place: Place::Temporary, ty: pointer.ty.bounded(), ..pointer }
    }

    pub(super) fn deref(&mut self, pointer: Value, range: TextRange) -> Value {
        let pointer = if self.index.is_rust { pointer } else { self.read(pointer, range) };
        let ty = match (&pointer.ty, pointer.ty.referent()) {
            (Ty::Reference(inner), _) if self.index.is_rust => (**inner).clone(),
            (_, Ty::Pointer(inner) | Ty::Container(inner)) => (**inner).clone(),
            (_, Ty::Record(..) | Ty::Guard(_)) => match self.deref_target(&pointer, range) {
                Some(target) => return Value { place: Place::Memory, ..target },
                // A `Box`.
                None => return pointer,
            },
            (_, ty) => ty.clone(),
        };
        let is_copy = self.index.is_rust && ty == Ty::Scalar && pointer.place != Place::Memory;
        let expr = if is_copy { pointer.expr.clone() } else { derived([&pointer.expr]) };
        Value { expr, place: Place::Memory, ..pointer.viewed_as(ty) }
    }

    /// What a guard, a smart pointer of the workspace or an heir of `std::atomic` leads to.
    pub(super) fn deref_target(&mut self, value: &Value, range: TextRange) -> Option<Value> {
        let (record, args) = match value.ty.content() {
            Ty::Guard(inner) => {
                let location = value.location.clone().map(|mutex| mutex.field(&"data".into()));
                return Some(Value { location, ..memory((**inner).clone().reference()) });
            }
            Ty::Record(record, args) => (*record, args.clone()),
            _ => return None,
        };
        if self.index.is_rust {
            let target = self.call_member(value, "deref", Vec::new(), range)?;
            return Some(Value { element: value.element.clone(), ..target });
        }
        if let Some(base) = self.index.bases(record, &args).find(|ty| matches!(ty, Ty::Atomic(_))) {
            return Some(self.field_of(value.clone(), record, &"atomic".into(), base));
        }
        match self.call_member(value, "operator->", Vec::new(), range) {
            Some(pointer) if matches!(pointer.ty, Ty::Pointer(_)) => {
                Some(self.deref(pointer, range))
            }
            _ => self.call_member(value, "operator*", Vec::new(), range),
        }
    }

    /// Records that `target`, which is memory, now refers to what `value` does.
    pub(super) fn join_stored(&mut self, target: &Value, value: &Value) {
        let Some(location) = target.location.clone() else { return };
        let held = match target.ty.content() {
            Ty::Atomic(held) => held,
            ty => ty,
        };
        if matches!(held, Ty::Pointer(_)) {
            self.join(Location::Pointee(location.into()), value);
        } else if value.ty.is_indirect() || target.ty.is_indirect() || value.parts.is_some() {
            self.join(location, value);
        }
    }

    /// Records that `location` and what `value` refers to may be the same memory.
    pub(super) fn join(&mut self, location: Location, value: &Value) {
        for (part, at) in value.parts.iter().flat_map(|parts| parts.iter()).zip(0u32..) {
            self.join(location.clone().field(&at.to_string().into()), part);
        }
        let matters = self.index.has_identity(&value.ty) || matches!(value.ty, Ty::Tuple(_));
        if let Some(other) = value.location.as_ref().filter(|other| matters && **other != location)
        {
            self.links.joins.push((location, other.clone()));
        }
    }
}

pub(super) fn memory(ty: Ty) -> Value {
    Value { place: Place::Memory, ..Value::of(ty) }
}
