//! Lowers one instance of a function to the IR, working out types and cells as it goes. It reads
//! no other function's body.

mod atomics;
mod builder;
mod calls;
mod closures;
mod control;
mod expressions;
mod library;
mod methods;
mod patterns;
mod places;
mod scopes;
mod value;

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use text_size::TextRange;

use self::builder::{Builder, Label};
use self::control::Target;
use self::scopes::Binding;
use self::value::{Place, Value};
use super::cells::Location;
use super::resolve::{Generics, Index, ItemId, Ty, Viewpoint, unbound};
use super::specialization::{Argument, Closure, Specialization};
use super::syntax::{Code, FunctionKind, Name, Node, NodeId, Pattern, Type};
use crate::ir::{Body, Expr, Note, Op};
use crate::settings::FunctionRole;

/// What a body's slots stand for, and what it shows of which locations are the same.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Links {
    pub(crate) cells: Vec<Location>,
    pub(crate) joins: Vec<(Location, Location)>,
    /// What the callee in each slot returns is known here as the location beside it.
    pub(crate) results: Vec<(usize, Location)>,
    pub(crate) returned: Option<Location>,
    /// The closures that it makes and does not run in place.
    pub(crate) closures: Vec<Arc<Closure>>,
}

/// What all functions are lowered against.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub(crate) index: &'a Index,
    pub(crate) roles: &'a BTreeMap<String, FunctionRole>,
}

struct Lowering<'a> {
    index: &'a Index,
    roles: &'a BTreeMap<String, FunctionRole>,
    code: &'a Code,
    /// The function, or the global whose initializer this is.
    item: ItemId,
    is_initializer: bool,
    scope: Vec<Name>,
    generics: Generics,
    /// Tells this instance from others, and says how deep the specialization has gone.
    identity: (u64, u8),
    out: Builder,
    links: Links,
    callees: Vec<Specialization>,
    slots: FxHashMap<Location, u32>,
    bindings: Vec<Binding>,
    /// How many of the bindings a closure has captured.
    captures: usize,
    /// A bit for each of the first bindings that has a value to drop.
    owning: u128,
    /// For each new object, whether it is still private.
    private: Vec<bool>,
    targets: Vec<Target>,
    labels: FxHashMap<Name, Label>,
    /// The cases of the innermost `switch`.
    cases: FxHashMap<NodeId, Label>,
    globals: FxHashMap<ItemId, Value>,
    /// Whether a store may have run since the last place where a fence can be written.
    needs_gap: bool,
    /// Whether the present statement is written in the function, and not in a macro.
    is_written_here: bool,
}

pub(crate) fn lower(
    surroundings: Surroundings,
    code: &Code,
    specialization: &Specialization,
) -> (Body, Links, Vec<Specialization>) {
    let (index, function) = (surroundings.index, specialization.function);
    let signature = index.signature(function);
    let mut scope = signature.scope.clone();
    if let (Some(Type::Named(owner, _)), false) = (&signature.owner, index.is_rust)
        && scope.last() != owner.last()
    {
        scope.extend(owner.iter().cloned());
    }
    scope.push(signature.name.clone());
    let mut lowering = Lowering::new(surroundings, code, function, scope);
    lowering.identity = (FxBuildHasher.hash_one(specialization), specialization.depth());
    let (params, root) = match &specialization.closure {
        Some(closure) => lowering.enter_closure(closure, &specialization.arguments),
        None => (lowering.enter_function(&specialization.arguments), code.root()),
    };
    let range = root.map(|root| code.range(root)).unwrap_or_default();
    let value = root.map_or_else(Value::unit, |root| lowering.value(root));
    lowering.leave(value, closing(range));
    (lowering.out.finish(params, closing(range)), lowering.links, lowering.callees)
}

/// The last character of `range`: where a block's locals are dropped.
fn closing(range: TextRange) -> TextRange {
    let start = range.end().checked_sub(1.into()).filter(|&at| at >= range.start());
    TextRange::new(start.unwrap_or(range.end()), range.end())
}

impl<'a> Lowering<'a> {
    fn new(around: Surroundings<'a>, code: &'a Code, item: ItemId, scope: Vec<Name>) -> Self {
        Lowering {
            index: around.index,
            roles: around.roles,
            code,
            item,
            is_initializer: false,
            scope,
            generics: Generics::new(),
            identity: (0, 0),
            out: Builder::default(),
            links: Links::default(),
            callees: Vec::new(),
            slots: FxHashMap::default(),
            bindings: Vec::new(),
            captures: 0,
            owning: 0,
            private: Vec::new(),
            targets: Vec::new(),
            labels: FxHashMap::default(),
            cases: FxHashMap::default(),
            globals: FxHashMap::default(),
            needs_gap: false,
            is_written_here: true,
        }
    }

    /// Binds the receiver and the parameters, and gives their number.
    fn enter_function(&mut self, arguments: &[Argument]) -> u32 {
        let signature = self.index.signature(self.item);
        let types = arguments.iter().map(|argument| &argument.ty);
        self.generics = generics_of_call(self.index, self.item, types);
        let has_receiver = takes_receiver(self.index, self.item);
        let count = signature.params.len() + usize::from(has_receiver);
        let locals: Vec<_> = (0..count).map(|_| Expr::Local(self.out.local())).collect();
        let padded = arguments.iter().cloned().chain(std::iter::repeat(Argument::default()));
        let mut passed = padded.zip(locals);
        if has_receiver && let Some((argument, _)) = passed.next() {
            self.bind_receiver(argument, signature.kind);
        }
        for ((pattern, ty), (argument, local)) in
            self.code.params.iter().zip(&signature.params).zip(passed)
        {
            let declared = self.resolve(ty);
            self.bind_parameter(pattern, declared, argument, local);
        }
        count as u32
    }

    fn bind_receiver(&mut self, mut argument: Argument, kind: FunctionKind) {
        let own = self.self_type();
        let (name, ty) = match kind {
            _ if !self.index.is_rust => ("this", Ty::Pointer(own.into())),
            FunctionKind::ConsumingMethod => ("self", own),
            _ => ("self", own.reference()),
        };
        argument.ty = Ty::Unknown;
        argument.is_private |= matches!(
            kind,
            FunctionKind::Constructor
                | FunctionKind::ExclusiveMethod
                | FunctionKind::ConsumingMethod
        );
        self.bind_parameter(&Pattern::Bind(name.into()), ty, argument, Expr::Unknown);
    }

    fn bind_parameter(&mut self, pattern: &Pattern, declared: Ty, argument: Argument, expr: Expr) {
        let is_known = argument.ty.is_singleton() || *declared.content() == Ty::Unknown;
        let ty = if is_known && argument.ty != Ty::Unknown { argument.ty } else { declared };
        let is_alias = !self.index.is_rust && matches!(ty, Ty::Reference(_));
        let value = Value {
            location: argument.location,
            object: argument.is_private.then(|| self.new_object()),
            place: if is_alias { Place::Memory } else { Place::Temporary },
            ..Value::new(ty, expr)
        };
        self.bind(pattern, value, true, TextRange::default());
    }

    fn enter_closure(&mut self, closure: &Closure, given: &[Argument]) -> (u32, Option<NodeId>) {
        self.generics = closure.generics.clone();
        let Node::Closure { params, body } = &self.code[closure.node] else { return (0, None) };
        let locals: Vec<_> = params.iter().map(|_| Expr::Local(self.out.local())).collect();
        for (name, argument) in &closure.captures {
            let pattern = Pattern::Bind(name.clone());
            self.bind_parameter(&pattern, argument.ty.clone(), argument.clone(), Expr::Unknown);
        }
        (self.owning, self.captures) = (0, self.bindings.len());
        let given = given.iter().cloned().chain(std::iter::repeat(Argument::default()));
        for (((pattern, ty), argument), local) in params.iter().zip(given).zip(locals) {
            let declared = self.resolve(ty);
            self.bind_parameter(pattern, declared, argument, local);
        }
        (params.len() as u32, Some(*body))
    }

    fn self_type(&self) -> Ty {
        let own = self.generics.iter().find(|(name, _)| name == "Self");
        own.map(|(_, ty)| ty.clone()).unwrap_or_default()
    }

    fn viewpoint(&self) -> Viewpoint<'_> {
        Viewpoint { file: self.item.file, scope: &self.scope }
    }

    fn resolve(&self, ty: &Type) -> Ty {
        self.index.resolve(self.viewpoint(), ty, &self.generics)
    }

    fn note(&mut self, note: Note, range: TextRange) {
        self.out.emit(Op::Note(note), range);
    }

    /// An expression that keeps the present value of `expr`, whatever is assigned later.
    fn save(&mut self, expr: Expr, range: TextRange) -> Expr {
        if matches!(expr, Expr::Const(_) | Expr::Unknown) {
            return expr;
        }
        let to = self.out.local();
        self.out.emit(Op::Assign { to, value: expr }, range);
        Expr::Local(to)
    }
}

fn takes_receiver(index: &Index, function: ItemId) -> bool {
    index.signature(function).kind != FunctionKind::Free
        && (index.is_rust || matches!(index.owner(function), Ty::Record(..)))
}

/// What a function's type parameters stand for when it is given values of `types`.
fn generics_of_call<'t>(
    index: &Index,
    function: ItemId,
    mut types: impl Iterator<Item = &'t Ty>,
) -> Generics {
    let signature = index.signature(function);
    let mut generics = unbound(&signature.generics);
    let receiver = if takes_receiver(index, function) { types.next() } else { None };
    if !generics.is_empty() {
        if let (Some(owner), Some(receiver)) = (&signature.owner, receiver) {
            index.infer(owner, receiver, &mut generics);
        }
        let params = signature.params.iter();
        params.zip(types).for_each(|(declared, ty)| index.infer(declared, ty, &mut generics));
    }
    if let Some(owner) = &signature.owner {
        let from = Viewpoint { file: function.file, scope: &signature.scope };
        let own = match receiver.map(Ty::referent) {
            // It may be a class that inherits the method, or a type that implements its trait.
            Some(actual @ Ty::Record(..)) => actual.clone(),
            _ => index.resolve(from, owner, &generics),
        };
        generics.push(("Self".into(), own));
    }
    generics
}
