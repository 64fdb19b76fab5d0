//! Calls of the workspace's functions, each specialized on what it is given.

use text_size::TextRange;

use super::control::TargetKind;
use super::value::{Place, Value, derived};
use super::{Lowering, generics_of_call, library, takes_receiver};
use crate::front::source::resolve::{Item, ItemId, Meaning, Ty, Viewpoint};
use crate::front::source::specialization::{Argument, Specialization};
use crate::front::source::syntax::{AtomicOp, FunctionKind, Name, Node, NodeId, Type};
use crate::ir::{CalleeSlot, Expr, Marking, Note, Op, Ordering, Primitive};
use crate::settings::FunctionRole;

/// A callee is not specialized on a cell or closure that is known through more steps than this.
pub(super) const MAX_ARGUMENT_DEPTH: u8 = 6;

impl Lowering<'_> {
    pub(super) fn call(&mut self, callee: NodeId, args: &[NodeId], range: TextRange) -> Value {
        match &self.code[callee] {
            Node::Path(path) if !matches!(&path[..], [name] if self.holds_callee(name, range)) => {
                self.call_path(path, args, range)
            }
            node => {
                let name = match node {
                    Node::Path(path) => path[0].clone(),
                    Node::Field(_, name) => name.clone(),
                    _ => "a function pointer".into(),
                };
                let callee = self.value(callee);
                let values = args.iter().map(|&arg| self.passed(arg)).collect();
                self.invoke(&callee, &name, values, range)
            }
        }
    }

    /// Whether `name` is a variable, or a member that holds a known closure.
    fn holds_callee(&mut self, name: &Name, range: TextRange) -> bool {
        self.variable(name).is_some()
            || self.own_field(name, range).is_some_and(|field| field.ty.is_singleton())
    }

    fn call_path(&mut self, path: &[Name], args: &[NodeId], range: TextRange) -> Value {
        let Some((name, qualifier)) = path.split_last() else { return Value::unknown() };
        let owner = self.qualifying_type(qualifier);
        if let Some(role) = self.role(qualifier.last(), name) {
            return self.play_role(role, None, args, range);
        }
        let this = self.this(range).filter(|_| qualifier.len() <= 1);
        let class = owner.as_ref().or(this.as_ref().map(|this| &this.ty));
        if let Some(&Ty::Record(record, _)) = class {
            let arities = [args.len(), args.len().saturating_sub(1)];
            let arity = arities[usize::from(self.index.is_rust)];
            if let Some(member) = self.index.member(self.item.file, record, name, arity) {
                let receiver = (!self.index.is_rust).then(|| this.unwrap_or_else(Value::unknown));
                return self.call_with_nodes(member, receiver, args, range);
            }
        }
        if let (Some(this), []) = (this, qualifier)
            && let Ty::Record(record, _) = this.ty
            && let overriders @ [_, ..] =
                &self.index.implementations(self.item.file, record, name)[..]
        {
            return self.call_any(overriders, Some(this), args, range);
        }
        let fields = || args.iter().map(|&arg| (None, arg)).collect::<Vec<_>>();
        match self.meaning(path) {
            Meaning::Item(Item::Function(function)) => {
                self.call_with_nodes(self.index.overload(function, args.len()), None, args, range)
            }
            Meaning::Item(Item::Global(_)) if self.index.is_rust => {
                let tag = self.path(path, range);
                self.construct_variant(tag, Some(name), &fields(), range)
            }
            Meaning::Outside(name) => match self.qualifying_type(path) {
                Some(ty @ (Ty::Record(..) | Ty::Guard(_) | Ty::Reference(_))) => {
                    self.construct(ty, None, &fields(), range)
                }
                _ => self.library_call(owner, qualifier.last(), &name, args, range),
            },
            Meaning::Item(_) => self.opaque(name, None, args, range),
        }
    }

    /// The role that the settings give a function in place of its body.
    pub(super) fn role(&self, owner: Option<&Name>, name: &str) -> Option<FunctionRole> {
        if self.roles.is_empty() {
            return None;
        }
        let qualified = owner.and_then(|owner| self.roles.get(&format!("{owner}::{name}")));
        qualified.or(self.roles.get(name)).copied().filter(|role| *role != FunctionRole::Operation)
    }

    pub(super) fn play_role(
        &mut self,
        role: FunctionRole,
        receiver: Option<Value>,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let mut values: Vec<Value> = receiver.into_iter().collect();
        values.extend(args.iter().map(|&arg| self.place(arg)));
        let op = match role {
            FunctionRole::Read if !values.is_empty() => AtomicOp::Load,
            FunctionRole::Write if !values.is_empty() => AtomicOp::Store,
            FunctionRole::Sync => {
                self.fence(Primitive::DrainingCall, range);
                return Value::unknown();
            }
            _ => return Value::unknown(),
        };
        let mut cell = values.remove(0);
        // A function is given a pointer to the cell, and a macro may be given the cell.
        if matches!(cell.ty, Ty::Pointer(_)) && cell.place != Place::Memory {
            cell = self.deref(cell, range);
        }
        let operands = values.into_iter().map(|value| self.read(value, range)).collect();
        self.atomic_on_values(op, &cell, operands, Marking::Atomic(Some(Ordering::Relaxed)), range)
    }

    /// An argument for a callee whose parameters are not known. It may take an atomic by reference.
    pub(super) fn passed(&mut self, arg: NodeId) -> Value {
        let place = self.place(arg);
        match place.ty.referent() {
            Ty::Atomic(_) if !self.index.is_rust => {
                place.clone().viewed_as(place.ty.clone().reference())
            }
            _ => self.read(place, self.code.range(arg)),
        }
    }

    pub(super) fn call_with_nodes(
        &mut self,
        function: ItemId,
        receiver: Option<Value>,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let params = &self.index.signature(function).params;
        let mut values = Vec::from_iter(receiver.filter(|_| takes_receiver(self.index, function)));
        for (at, &arg) in args.iter().enumerate() {
            values.push(match params.get(at) {
                Some(Type::Reference(_)) if !self.index.is_rust => {
                    let place = self.place(arg);
                    place.clone().viewed_as(place.ty.reference())
                }
                _ => self.value(arg),
            });
        }
        self.call_function(function, values, range)
    }

    /// Calls the method `name` of a record, if it has one.
    pub(super) fn call_member(
        &mut self,
        receiver: &Value,
        name: &'static str,
        args: Vec<Value>,
        range: TextRange,
    ) -> Option<Value> {
        let ty @ &Ty::Record(record, _) = receiver.ty.referent() else { return None };
        let member =
            self.index.member(self.item.file, record, &Name::new_static(name), args.len())?;
        let receiver = receiver.clone().viewed_as(ty.clone().reference());
        Some(self.call_function(member, std::iter::once(receiver).chain(args).collect(), range))
    }

    /// Calls any one of `methods`.
    pub(super) fn call_any(
        &mut self,
        methods: &[ItemId],
        receiver: Option<Value>,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let mut values = Vec::from_iter(receiver);
        values.extend(args.iter().map(|&arg| self.passed(arg)));
        let target = self.open_target(TargetKind::Branches, &None);
        let height = self.bindings.len();
        for (at, &method) in methods.iter().enumerate() {
            let next = self.out.label();
            if at + 1 < methods.len() {
                self.out.require(Expr::Unknown, next, range);
            }
            let result = self.call_function(method, values.clone(), range);
            self.arrive(target, result, range);
            self.bindings.truncate(height);
            self.out.place(next);
        }
        self.close_target(range)
    }

    /// Runs the C++ constructor that takes `args` on `object`, if its class has one.
    pub(super) fn run_constructor(
        &mut self,
        object: &Value,
        args: &[NodeId],
        at: TextRange,
    ) -> bool {
        let (false, &Ty::Record(record, _)) = (self.index.is_rust, &object.ty) else {
            return false;
        };
        let name = &self.index.record(record).name;
        let found = self.index.member(self.item.file, record, name, args.len());
        let is_constructor =
            |id: &ItemId| self.index.signature(*id).kind == FunctionKind::Constructor;
        let Some(constructor) = found.filter(is_constructor) else { return false };
        self.call_with_nodes(constructor, Some(object.clone()), args, at);
        true
    }

    /// `values` start with the receiver, if the function takes one.
    pub(super) fn call_function(
        &mut self,
        function: ItemId,
        mut values: Vec<Value>,
        range: TextRange,
    ) -> Value {
        let signature = self.index.signature(function);
        let receivers = usize::from(takes_receiver(self.index, function));
        let omitted = Value::of(signature.default_ordering.map_or(Ty::Unknown, Ty::Ordering));
        let given = values.len();
        values.resize(signature.params.len() + receivers, Value::unknown());
        for (value, ty) in values
            .iter_mut()
            .skip(receivers)
            .zip(&signature.params)
            .skip(given.saturating_sub(receivers))
        {
            if matches!(ty, Type::Named(path, _) if path.iter().any(|it| it == "memory_order")) {
                *value = omitted.clone();
            }
        }
        let generics = generics_of_call(self.index, function, values.iter().map(|value| &value.ty));
        let mut arguments = Vec::with_capacity(values.len());
        for (at, value) in values.iter_mut().enumerate() {
            let declared = at.checked_sub(receivers).map(|at| &signature.params[at]);
            let mut argument = self.argument(value);
            let is_open = match declared {
                Some(ty) => mentions(ty, &signature.generics),
                None => self.is_inherited(function, &value.ty) || !signature.generics.is_empty(),
            };
            if !is_open && !argument.ty.is_singleton() {
                argument.ty = Ty::Unknown;
            }
            arguments.push(argument);
            if declared.is_some() || signature.kind == FunctionKind::ConsumingMethod {
                self.give_away(value);
            }
        }
        let scope = [&signature.scope[..], &self.class_name(function)].concat();
        let from = Viewpoint { file: function.file, scope: &scope };
        let result = self.index.resolve(from, &signature.result, &generics);
        let is_factory = receivers == 0 && matches!(result, Ty::Record(..));
        let callee = Specialization::general(function).with_arguments(arguments);
        let mut value = self.emit_call(callee, &values, result, range);
        value.object = is_factory.then(|| self.new_object());
        value
    }

    /// The class of a C++ method, in which the names of its signature are looked for.
    fn class_name(&self, function: ItemId) -> Vec<Name> {
        match &self.index.signature(function).owner {
            Some(Type::Named(path, _)) if !self.index.is_rust => path.to_vec(),
            _ => Vec::new(),
        }
    }

    fn is_inherited(&self, method: ItemId, receiver: &Ty) -> bool {
        match (self.index.owner(method), receiver.referent()) {
            (Ty::Record(owner, _), Ty::Record(actual, _)) => {
                owner != *actual && self.index.inherits(*actual, owner)
            }
            _ => false,
        }
    }

    /// What a callee is specialized on of `value`.
    pub(super) fn argument(&self, value: &Value) -> Argument {
        let has_identity = self.index.has_identity(&value.ty);
        let is_worth = self.index.is_worth_specializing(&value.ty);
        let mut ty = if is_worth { value.ty.clone() } else { Ty::Unknown };
        if value.owner.is_none() && self.index.is_rust && self.index.needs_drop(&ty) {
            ty = ty.reference();
        }
        let location = value.location.clone().filter(|_| has_identity);
        let is_private = self.is_private(value) && (is_worth || has_identity);
        let argument = Argument { ty, location, is_private };
        if argument.depth() < MAX_ARGUMENT_DEPTH { argument } else { Argument::default() }
    }

    pub(super) fn emit_call(
        &mut self,
        callee: Specialization,
        values: &[Value],
        result: Ty,
        range: TextRange,
    ) -> Value {
        if !self.out.is_reachable() {
            return Value::of(result);
        }
        let slot = self.callees.len();
        self.callees.push(callee);
        let to = self.out.local();
        let args = values.iter().map(|value| value.expr.clone()).collect();
        let callee = CalleeSlot(slot as u32);
        self.out.emit(Op::Call { callee, receiver: None, args, results: vec![to] }, range);
        self.needs_gap = true;
        if result == Ty::Never {
            self.out.diverge(range);
        }
        let mut value = Value::new(result, Expr::Local(to));
        if matches!(value.ty.content(), Ty::Tuple(parts) if !parts.is_empty())
            || *value.ty.content() == Ty::Unknown
            || self.index.has_identity(&value.ty)
        {
            value.location = Some(self.location_at(range));
            self.links.results.push((slot, self.location_at(range)));
        }
        if !self.index.is_rust && matches!(value.ty, Ty::Reference(_)) {
            value.place = Place::Memory;
        }
        self.own(value, range)
    }

    /// A call that cannot be seen into. It is taken to touch no shared memory.
    pub(super) fn opaque(
        &mut self,
        name: &str,
        receiver: Option<Value>,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let mut values = Vec::from_iter(receiver.map(|it| Value { owner: None, ..it }));
        values.extend(args.iter().map(|&arg| self.passed(arg)));
        self.opaque_on_values(name, values, range)
    }

    pub(super) fn opaque_on_values(
        &mut self,
        name: &str,
        mut all: Vec<Value>,
        at: TextRange,
    ) -> Value {
        all.iter_mut().for_each(|value| self.give_away(value));
        if !library::only_spins(name) {
            self.note(Note::Opaque(name.into()), at);
            if library::sleeps(name) {
                self.sleep(all.first(), at);
            }
        }
        Value::new(Ty::Unknown, derived(all.iter().map(|value| &value.expr)))
    }

    /// A wait on an atomic, as on a futex, sleeps only if the cell still has the value it is given.
    fn sleep(&mut self, argument: Option<&Value>, range: TextRange) {
        let awake = self.out.label();
        let cell = argument.map(|value| match &value.ty {
            Ty::Pointer(pointee) => value.clone().viewed_as((**pointee).clone()),
            _ => value.clone(),
        });
        if let Some(cell) = cell.filter(|cell| matches!(cell.ty.referent(), Ty::Atomic(_))) {
            self.fence(Primitive::DrainingCall, range);
            let found = self.load(&cell, Marking::Volatile, range);
            self.out.require(derived([&found.expr]), awake, range);
        }
        self.note(Note::Sleep, range);
        self.out.place(awake);
    }
}

/// Whether `ty` is not spelt out, or has one of `generics` in it.
fn mentions(ty: &Type, generics: &[Name]) -> bool {
    match ty {
        Type::Unknown => true,
        Type::Never => false,
        Type::Named(path, args) => {
            generics.contains(&path[0]) || args.iter().any(|ty| mentions(ty, generics))
        }
        Type::Tuple(parts) => parts.iter().any(|ty| mentions(ty, generics)),
        Type::Pointer(inner)
        | Type::Reference(inner)
        | Type::Array(inner)
        | Type::Atomic(inner)
        | Type::Volatile(inner) => mentions(inner, generics),
    }
}
