//! Method calls: the workspace's own, and those of atomics, mutexes and containers.

use text_size::TextRange;

use super::Lowering;
use super::control::TargetKind;
use super::library::{self, Method};
use super::places::MAX_DEREFS;
use super::value::{Place, Value, binary, derived, is_nonzero, is_zero, tagged};
use crate::front::source::resolve::Ty;
use crate::front::source::syntax::{AtomicOp, Exchanged, Name, Node, NodeId};
use crate::ir::{BinaryOp, Expr, Marking, Note, Ordering, Primitive};

impl Lowering<'_> {
    pub(super) fn method_call(
        &mut self,
        mut receiver: Value,
        name: &Name,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let record = match receiver.ty.content() {
            Ty::Record(record, _) => Some(&self.index.record(*record).name),
            Ty::Foreign(name) => Some(name),
            _ => None,
        };
        if let Some(role) = self.role(record, name) {
            return self.play_role(role, Some(receiver), args, range);
        }
        let common = library::method(name, self.index.is_rust);
        let file = self.item.file;
        for _ in 0..MAX_DEREFS {
            match receiver.ty.referent().clone() {
                Ty::Container(_) if common.is_none() => receiver = receiver.content(),
                Ty::Record(record, _) => {
                    if let Some(member) = self.index.member(file, record, name, args.len()) {
                        return self.call_with_nodes(member, Some(receiver), args, range);
                    }
                    let overriders = self.index.implementations(file, record, name);
                    if !overriders.is_empty() && common.is_none() {
                        return self.call_any(&overriders, Some(receiver), args, range);
                    }
                    let target = (name != "clone").then(|| self.deref_target(&receiver, range));
                    let Some(target) = target.flatten() else { break };
                    receiver = target;
                }
                Ty::Guard(_) if self.index.is_rust && common != Some(Method::Unwrap) => {
                    receiver = self.deref_target(&receiver, range).unwrap_or(receiver);
                }
                _ => break,
            }
        }
        let special = self.atomic_method(&receiver, name, args, range);
        if let Some(result) = special.or_else(|| self.mutex_method(&receiver, name, args, range)) {
            return result;
        }
        let is_vague = matches!(receiver.ty.referent(), Ty::Unknown | Ty::Atomic(_));
        if is_vague && matches!(common, None | Some(Method::Insert | Method::Item)) {
            let likely = self.index.likely_methods(file, name, args.len());
            // A name that containers have too is believed only of the workspace's own trait.
            if likely.first().is_some_and(|&it| common.is_none() || self.index.is_of_own_trait(it))
            {
                return self.call_any(&likely, Some(receiver), args, range);
            }
        }
        if let Some(method) = common {
            return self.common_method(method, receiver, args, range);
        }
        if let callbacks @ [_, ..] = &self.index.callbacks(file, name, args.len())[..] {
            return self.call_any(callbacks, None, args, range);
        }
        if *receiver.ty.referent() == Ty::Scalar {
            let values: Vec<Expr> = args.iter().map(|&arg| self.value(arg).expr).collect();
            return Value::scalar(derived(values.iter().chain([&receiver.expr])));
        }
        self.foreign_call(name, Some(receiver), args, range)
    }

    fn atomic_method(
        &mut self,
        cell: &Value,
        name: &str,
        args: &[NodeId],
        range: TextRange,
    ) -> Option<Value> {
        let is_rust = self.index.is_rust;
        let is_atomic = match cell.ty.referent() {
            Ty::Atomic(_) => true,
            Ty::Unknown | Ty::Foreign(_) => {
                args.iter().any(|&arg| self.is_ordering(arg))
                    || !is_rust
                        && library::atomic_method(name, false).is_some()
                        && self
                            .index
                            .likely_methods(self.item.file, &name.into(), args.len())
                            .is_empty()
            }
            _ => false,
        };
        if !is_atomic {
            return None;
        }
        if matches!(name, "fetch_update" | "try_update" | "update") {
            return Some(self.fetch_update(cell, *args.last()?, range));
        }
        let Some((op, arity)) = library::atomic_method(name, is_rust) else {
            let constant = library::flag_method(name)?;
            let ordering = args.first().map_or(Some(Ordering::SeqCst), |&arg| self.ordering(arg));
            let (op, operand) = (constant.0, vec![Value::scalar(Expr::Const(constant.1))]);
            return Some(self.atomic_on_values(
                op,
                cell,
                operand,
                Marking::Atomic(ordering),
                range,
            ));
        };
        let (operands, rest) = args.split_at_checked(arity)?;
        let ordering = |this: &mut Self| match rest.first() {
            Some(&ordering) => this.ordering(ordering),
            // crossbeam's `AtomicCell` takes none.
            None => Some(if is_rust { Ordering::AcqRel } else { Ordering::SeqCst }),
        };
        if let (AtomicOp::Modify { op: Some(BinaryOp::BitAnd), .. }, &[mask]) = (op, operands) {
            let mask = vec![self.mask(mask)];
            return Some(self.atomic_on_values(op, cell, mask, Marking::Atomic(None), range));
        }
        let mut result = self.atomic(op, cell, operands, ordering, range);
        if is_rust && op == AtomicOp::CompareExchange(Exchanged::Flag) {
            result.ty =
                Ty::Container(cell.ty.referent().inner().cloned().unwrap_or_default().into());
        }
        Some(result)
    }

    fn is_ordering(&mut self, node: NodeId) -> bool {
        let Node::Path(path) = &self.code[node] else { return false };
        !matches!(self.qualifying_type(path), Some(Ty::Record(..)))
            && matches!(self.path(path, TextRange::default()).ty.referent(), Ty::Ordering(_))
    }

    /// A load, and an exchange only if the closure asks for one.
    fn fetch_update(&mut self, cell: &Value, closure: NodeId, range: TextRange) -> Value {
        let marking = Marking::Atomic(Some(Ordering::Acquire));
        let old = self.load(cell, marking, range);
        let new = self.run(closure, vec![old.clone()]);
        let done = self.out.label();
        self.out.require(new.expr.clone(), done, range);
        let op = AtomicOp::CompareExchange(Exchanged::Flag);
        self.atomic_on_values(op, cell, vec![old.clone(), new.clone().content()], marking, range);
        self.out.place(done);
        let expr = binary(BinaryOp::Add, is_nonzero(new.expr), tagged(0, &old.expr));
        Value { expr, ..old.wrapped() }
    }

    fn mutex_method(
        &mut self,
        mutex: &Value,
        name: &str,
        args: &[NodeId],
        range: TextRange,
    ) -> Option<Value> {
        let held = match mutex.ty.referent() {
            Ty::Mutex(held) | Ty::Guard(held) => held.clone(),
            Ty::Unknown | Ty::Foreign(_) if name.contains("lock") => Ty::Unknown.into(),
            _ => return None,
        };
        match name {
            "lock" | "read" | "write" | "try_lock" | "try_read" | "try_write" | "lock_shared"
            | "upgradable_read"
                if args.is_empty() =>
            {
                self.lock(mutex, range);
                if !self.index.is_rust {
                    self.owning |= mutex.owner.map_or(0, super::scopes::bit);
                    return Some(Value::unknown());
                }
                let location = mutex.location.clone().or_else(|| Some(self.location_at(range)));
                Some(self.own(Value { location, ..Value::of(Ty::Guard(held)) }, range))
            }
            "unlock" | "unlock_shared" => {
                self.unlock(mutex, false, range);
                Some(Value::unit())
            }
            _ => None,
        }
    }

    fn common_method(
        &mut self,
        method: Method,
        mut receiver: Value,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        if let Some(&closure) = args.last().filter(|&&last| self.is_callable(last))
            && method != Method::Insert
        {
            args[..args.len() - 1].iter().for_each(|&arg| drop(self.value(arg)));
            return self.combinator(method, receiver, closure, range);
        }
        if !self.index.is_rust && matches!(receiver.ty.referent(), Ty::Pointer(_)) {
            receiver = self.read(receiver, range);
        }
        let mut values: Vec<Value> = args.iter().map(|&arg| self.passed(arg)).collect();
        let all = derived(values.iter().chain([&receiver]).map(|value| &value.expr));
        let first = values.first().map(|value| value.expr.clone());
        let view = |value: Value| Value { owner: None, place: Place::Temporary, ..value };
        match method {
            Method::Same => view(receiver),
            Method::Clone => {
                self.escape(&receiver);
                view(receiver)
            }
            Method::Keep | Method::Map | Method::Chain | Method::Otherwise => receiver,
            Method::Unwrap if !matches!(receiver.ty.referent(), Ty::Container(_)) => receiver,
            Method::Unwrap => {
                let is_owned = self.take(&mut receiver);
                if is_owned { self.own(receiver.content(), range) } else { receiver.content() }
            }
            Method::Item if !self.index.is_rust => Value { element: first, ..receiver.content() },
            Method::Item | Method::Each | Method::Once => {
                let element = first.or(receiver.element.clone());
                Value { expr: all, element, ..view(receiver) }
            }
            Method::Enumerate => {
                let parts = Some([Value::of(Ty::Scalar), receiver.clone().content()].into());
                Value { parts, ..view(receiver) }
            }
            Method::Insert => {
                values.iter_mut().for_each(|value| self.give_away(value));
                values.last().into_iter().for_each(|value| self.join_stored(&receiver, value));
                Value::unknown()
            }
            Method::IsPresent => Value::scalar(is_nonzero(receiver.expr)),
            Method::IsAbsent => Value::scalar(is_zero(receiver.expr)),
            Method::Measure => Value::scalar(all),
            Method::Arithmetic(op) => {
                let expr =
                    binary(op, receiver.expr.clone(), first.clone().unwrap_or(Expr::Unknown));
                Value { expr, element: first, ..view(receiver) }
            }
            Method::Volatile(op) => {
                self.atomic_on_values(op, &receiver, values, Marking::Volatile, range)
            }
        }
    }

    /// A method that runs `closure` on what `receiver` holds: once, perhaps, or over and over.
    pub(super) fn combinator(
        &mut self,
        method: Method,
        mut receiver: Value,
        closure: NodeId,
        at: TextRange,
    ) -> Value {
        let is_owned = self.take(&mut receiver);
        let test = receiver.expr.clone();
        let item = receiver.clone().content();
        if method == Method::Once {
            return self.run(closure, vec![item]);
        }
        let target = self.open_target(TargetKind::Branches, &None);
        let (top, skipped, height) = (self.out.label(), self.out.label(), self.bindings.len());
        self.out.place(top);
        let runs_if_absent = matches!(method, Method::Otherwise | Method::Unwrap | Method::Keep);
        let test = match method {
            _ if runs_if_absent => is_zero(test),
            Method::Map | Method::Chain => test,
            _ => derived([&test]),
        };
        self.out.require(test, skipped, at);
        let args = if runs_if_absent {
            vec![]
        } else if is_owned {
            vec![self.own(item, at)]
        } else {
            vec![item]
        };
        let result = self.run(closure, args);
        let result = match method {
            Method::Map => result.wrapped(),
            Method::Chain | Method::Otherwise | Method::Unwrap => result,
            Method::Keep => Value::new(receiver.ty.clone(), Expr::Const(0)),
            _ => {
                self.end_scope(height, at);
                // The closure's answer may end the search, as that of `any` does.
                self.out.require(derived([&result.expr]), top, at);
                Value { expr: derived([&result.expr]), owner: None, ..receiver.clone() }
            }
        };
        self.arrive(target, result, at);
        self.bindings.truncate(height);
        self.out.place(skipped);
        let untouched = match method {
            Method::Map | Method::Chain => Value::new(Ty::Unknown, Expr::Const(0)),
            Method::Unwrap if matches!(receiver.ty, Ty::Container(_)) => receiver.content(),
            _ if runs_if_absent => receiver,
            _ => Value { expr: Expr::Unknown, ..receiver },
        };
        let untouched = if is_owned { self.own(untouched, at) } else { untouched };
        self.arrive(target, untouched, at);
        self.close_target(at)
    }

    /// A function or method from outside the workspace that the tables give no meaning.
    pub(super) fn foreign_call(
        &mut self,
        name: &str,
        receiver: Option<Value>,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let first = args.first().copied().filter(|&arg| matches!(self.code[arg], Node::Path(_)));
        let guard = first.map(|arg| self.place(arg)).filter(|it| matches!(it.ty, Ty::Guard(_)));
        if let Some(guard) = guard.filter(|_| name.starts_with("wait")) {
            return self.wait_on_condition(name, guard, args, range);
        }
        let result = self.opaque(name, receiver, args, range);
        if library::drains(name) {
            self.fence(Primitive::DrainingCall, range);
        }
        result
    }

    /// A condition variable's wait, which gives the guard back.
    fn wait_on_condition(
        &mut self,
        name: &str,
        guard: Value,
        args: &[NodeId],
        at: TextRange,
    ) -> Value {
        let (top, done) = (self.out.label(), self.out.label());
        self.out.place(top);
        let predicate = args.last().copied().filter(|&last| self.is_callable(last));
        if let Some(predicate) = predicate {
            let inside = self.deref_target(&guard, at).filter(|_| self.index.is_rust);
            let answer = self.run(predicate, Vec::from_iter(inside)).expr;
            let waits = if name.contains("while") { answer } else { is_zero(answer) };
            self.out.require(waits, done, at);
        }
        self.note(Note::Sleep, at);
        self.fence(Primitive::DrainingCall, at);
        self.out.jump(if predicate.is_some() { top } else { done }, at);
        self.out.place(done);
        if self.index.is_rust { guard } else { Value::unknown() }
    }
}
