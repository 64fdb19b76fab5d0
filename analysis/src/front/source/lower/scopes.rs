//! Locals and temporaries, their moves and drops, and objects that are still private.

use text_size::TextRange;

use super::Lowering;
use super::value::{Place, Value};
use crate::front::source::cells::Location;
use crate::front::source::resolve::Ty;
use crate::front::source::syntax::Name;
use crate::ir::{Expr, Local, Op};

/// How many records deep a drop looks for destructors.
const MAX_DROP_DEPTH: u32 = 3;

pub(super) struct Binding {
    /// A temporary has none.
    pub(super) name: Option<Name>,
    pub(super) value: Value,
    pub(super) local: Local,
}

/// The bit of [`Lowering::owning`] for a binding. Those past the last are never dropped.
pub(super) fn bit(binding: usize) -> u128 {
    1u128.checked_shl(binding as u32).unwrap_or(0)
}

impl Lowering<'_> {
    pub(super) fn declare(&mut self, name: &Name, mut value: Value, owns: bool, range: TextRange) {
        if value.location.is_none() && self.index.has_identity(&value.ty) {
            let general = self.any_like(&value).filter(|_| value.object.is_none());
            value.location = general.or_else(|| Some(Location::Local(self.item, name.clone())));
        }
        self.push_binding(Some(name.clone()), value, owns, range);
    }

    /// Where a record is taken to be when nothing says where it came from.
    pub(super) fn any_like(&self, value: &Value) -> Option<Location> {
        let pointee = if let Ty::Pointer(pointee) = &value.ty { pointee } else { &value.ty };
        match pointee.content() {
            Ty::Record(record, _) => Some(Location::Any(*record)),
            _ => None,
        }
    }

    /// Has `value` dropped at the end of its statement, unless it is moved first.
    pub(super) fn own(&mut self, value: Value, range: TextRange) -> Value {
        if !self.index.needs_drop(&value.ty) {
            return value;
        }
        self.push_binding(None, value.clone(), true, range);
        Value { owner: Some(self.bindings.len() - 1), ..value }
    }

    fn push_binding(&mut self, name: Option<Name>, mut value: Value, owns: bool, at: TextRange) {
        let local = self.out.local();
        let expr = std::mem::replace(&mut value.expr, Expr::Local(local));
        self.out.emit(Op::Assign { to: local, value: expr }, at);
        let bit = bit(self.bindings.len());
        let owns = owns && self.index.needs_drop(&value.ty);
        self.owning = if owns { self.owning | bit } else { self.owning & !bit };
        self.bindings.push(Binding { name, value, local });
    }

    pub(super) fn variable(&self, name: &str) -> Option<Value> {
        let at = self.bindings.iter().rposition(|it| it.name.as_deref() == Some(name))?;
        let value = self.bindings[at].value.clone();
        // A C++ reference is the memory that it was bound to.
        let is_alias = !self.index.is_rust && value.place == Place::Memory;
        let place = if is_alias { Place::Memory } else { Place::Variable(at) };
        Some(Value { place, owner: (self.owning & bit(at) != 0).then_some(at), ..value })
    }

    /// Moves `value` out of its binding, and says whether the taker must now drop it.
    pub(super) fn take(&mut self, value: &mut Value) -> bool {
        let bit = value.owner.take().map_or(0, bit);
        let was_owned = self.owning & bit != 0;
        self.owning &= !bit;
        was_owned
    }

    /// Gives `value` to code or memory that may show it to other threads.
    pub(super) fn give_away(&mut self, value: &mut Value) {
        if self.index.is_rust {
            self.take(value);
        }
        self.escape(value);
    }

    pub(super) fn new_object(&mut self) -> usize {
        self.private.push(true);
        self.private.len() - 1
    }

    pub(super) fn is_private(&self, value: &Value) -> bool {
        value.object.is_some_and(|object| self.private[object])
    }

    pub(super) fn escape(&mut self, value: &Value) {
        if let Some(object) = value.object {
            self.private[object] = false;
        }
        value.parts.iter().flat_map(|parts| parts.iter()).for_each(|part| self.escape(part));
    }

    /// Drops the bindings from `height` up, for a jump out of their scopes.
    pub(super) fn unwind(&mut self, height: usize, range: TextRange) {
        for at in (height..self.bindings.len().min(u128::BITS as usize)).rev() {
            if self.owning & bit(at) != 0 && self.out.is_reachable() {
                self.drop_value(self.bindings[at].value.clone(), range, 0);
            }
        }
    }

    pub(super) fn end_scope(&mut self, height: usize, range: TextRange) {
        self.unwind(height, range);
        self.bindings.truncate(height);
    }

    /// Ends a scope that `value` outlives.
    pub(super) fn carry_out(&mut self, mut value: Value, height: usize, at: TextRange) -> Value {
        if self.bindings.len() == height {
            return value;
        }
        let is_owned = self.take(&mut value);
        self.end_scope(height, at);
        if matches!(value.place, Place::Variable(_)) {
            value.place = Place::Temporary;
        }
        if is_owned { self.own(value, at) } else { value }
    }

    pub(super) fn drop_value(&mut self, value: Value, range: TextRange, depth: u32) {
        if depth > MAX_DROP_DEPTH || !self.index.needs_drop(&value.ty) {
            return;
        }
        match value.ty.clone() {
            Ty::Guard(_) => self.unlock(&value, false, range),
            Ty::Record(record, args) => {
                if let Some(destructor) = self.index.destructor(record) {
                    let receiver = value.clone().viewed_as(value.ty.clone().reference());
                    self.call_function(destructor, vec![receiver], range);
                }
                let fields = self.index.fields(record, &args);
                // Which variant an enum holds is not known, so none of theirs is dropped.
                for (name, ty) in fields.filter(|(name, _)| !name.contains('.')) {
                    if self.index.needs_drop(&ty) {
                        let field = self.field_of(value.clone(), record, name, ty);
                        self.drop_value(field, range, depth + 1);
                    }
                }
            }
            Ty::Container(_) => {
                let done = self.out.label();
                self.out.require(value.expr.clone(), done, range);
                self.drop_value(value.content(), range, depth);
                self.out.place(done);
            }
            _ => {}
        }
    }
}
