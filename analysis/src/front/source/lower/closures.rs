//! Closures: those that a library function runs in place, and those that travel as values.

use std::sync::Arc;

use text_size::TextRange;

use super::Lowering;
use super::calls::MAX_ARGUMENT_DEPTH;
use super::control::TargetKind;
use super::value::{Place, Value};
use crate::front::source::resolve::Ty;
use crate::front::source::specialization::{Argument, Closure, Specialization};
use crate::front::source::syntax::{Name, Node, NodeId};

impl Lowering<'_> {
    pub(super) fn closure(&mut self, node: NodeId) -> Value {
        if self.is_initializer {
            return Value::unknown();
        }
        let mut captures: Vec<(Name, Argument)> = Vec::new();
        let mentioned = self.code.nodes_within(node).filter_map(|node| match node {
            Node::Path(path) if path.len() == 1 => Some(&path[0]),
            _ => None,
        });
        for name in mentioned.chain([&Name::new_inline("this")]) {
            if captures.iter().all(|(known, _)| known != name)
                && let Some(mut value) = self.variable(name)
            {
                self.escape(&value);
                if value.owner.is_some() && self.is_passed_on(name, node) {
                    self.give_away(&mut value);
                }
                captures.push((name.clone(), self.capture(value)));
            }
        }
        let depth = captures.iter().map(|(_, argument)| argument.depth()).max().unwrap_or(0) + 1;
        let is_shallow = |ty: &Ty| !matches!(ty.content(), Ty::Closure(_));
        let generics = self.generics.iter().map(|(name, ty)| {
            (name.clone(), if is_shallow(ty) { ty.clone() } else { Ty::Unknown })
        });
        let generics = generics.collect();
        let closure = Arc::new(Closure { function: self.item, node, captures, generics, depth });
        self.links.closures.push(closure.clone());
        Value::of(Ty::Closure(closure))
    }

    /// Whether a closure gives the variable `name` to a call, and so takes it from its owner.
    fn is_passed_on(&self, name: &Name, closure: NodeId) -> bool {
        let is_it = |&arg: &NodeId| matches!(&self.code[arg], Node::Path(path) if path[..] == [name.clone()]);
        self.code.nodes_within(closure).any(|node| {
            matches!(node, Node::Call { args, .. } | Node::MethodCall { args, .. } if args.iter().any(is_it))
        })
    }

    fn capture(&self, value: Value) -> Argument {
        let is_alias = !self.index.is_rust && value.place == Place::Memory;
        let ty = if is_alias { value.ty.reference() } else { value.ty };
        let argument = Argument { ty, location: value.location, is_private: false };
        if argument.depth() < MAX_ARGUMENT_DEPTH { argument } else { Argument::default() }
    }

    /// Calls a value. `name` is what to call it if it cannot be seen into.
    pub(super) fn invoke(
        &mut self,
        callee: &Value,
        name: &str,
        mut args: Vec<Value>,
        range: TextRange,
    ) -> Value {
        match callee.ty.content().clone() {
            Ty::Function(function) => self.call_function(function, args, range),
            Ty::Closure(closure) => {
                // A closure seldom declares its parameters' types, so it is told them all.
                let typed = |value: &Value| match self.argument(value) {
                    plain if plain.ty == Ty::Unknown && !value.ty.content().is_singleton() => {
                        let ty = value.ty.clone();
                        Argument {
                            ty: if self.index.needs_drop(&ty) { ty.reference() } else { ty },
                            ..plain
                        }
                    }
                    argument => argument,
                };
                let callee = Specialization::of_closure(closure);
                let callee = callee.with_arguments(args.iter().map(typed).collect());
                args.iter_mut().for_each(|value| self.give_away(value));
                self.emit_call(callee, &args, Ty::Unknown, range)
            }
            _ => self
                .call_member(callee, "operator()", args.clone(), range)
                .unwrap_or_else(|| self.opaque_on_values(name, args, range)),
        }
    }

    /// Runs the closure or function that `callee` names. One that is written there runs in place.
    pub(super) fn run(&mut self, callee: NodeId, mut args: Vec<Value>) -> Value {
        let range = self.code.range(callee);
        let Node::Closure { params, body } = &self.code[callee] else {
            let value = self.value(callee);
            return match value.ty.content() {
                Ty::Function(_) | Ty::Closure(_) => self.invoke(&value, "", args, range),
                _ => Value::unknown(),
            };
        };
        let owned: Vec<bool> = args.iter_mut().map(|value| self.take(value)).collect();
        let target = self.open_target(TargetKind::Closure, &None);
        // An accumulator, as `fold` has, comes before the item.
        let missing = std::iter::repeat_with(|| (Value::unknown(), false));
        let missing = missing.take(params.len().saturating_sub(args.len()));
        let given = missing.chain(args.into_iter().zip(owned));
        for ((pattern, ty), (mut value, is_owned)) in params.iter().zip(given) {
            if *value.ty.content() == Ty::Unknown {
                value.ty = self.resolve(ty);
            }
            if matches!(value.ty, Ty::Pointer(_)) {
                value = self.read(value, range);
            }
            self.bind(pattern, value, is_owned, range);
        }
        let value = self.value(*body);
        self.arrive(target, value, super::closing(range));
        self.close_target(range)
    }

    /// Whether `node` is a closure, or names a closure or function.
    pub(super) fn is_callable(&self, node: NodeId) -> bool {
        use crate::front::source::resolve::{Item, Meaning};
        match &self.code[node] {
            Node::Closure { .. } => true,
            Node::Path(path) => match self.variable(&path[0]) {
                Some(value) => matches!(value.ty.content(), Ty::Closure(_) | Ty::Function(_)),
                None => matches!(self.meaning(path), Meaning::Item(Item::Function(_))),
            },
            _ => false,
        }
    }
}
