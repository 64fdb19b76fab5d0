//! Loads, stores, read-modify-writes, fences and mutexes, as x86-64 runs them.

use text_size::TextRange;

use super::Lowering;
use super::value::{self, Place, Value, binary, combined, derived};
use crate::front::source::cells::Location;
use crate::front::source::resolve::Ty;
use crate::front::source::syntax::{AtomicOp, Exchanged, Node, NodeId};
use crate::ir::{
    self, BinaryOp, Expr, Marking, Note, Op, Ordering, Primitive, UnaryOp, Update, VariableSlot,
};

const SEQ_CST: Marking = Marking::Atomic(Some(Ordering::SeqCst));

impl Lowering<'_> {
    /// The value in `place`. In C and C++, naming memory as a value loads it.
    pub(super) fn read(&mut self, place: Value, range: TextRange) -> Value {
        if self.index.is_rust || place.place == Place::Temporary {
            return place;
        }
        match self.implicit_marking(&place) {
            Some(marking) => self.load(&place, marking, range),
            None if place.place == Place::Memory && *place.ty.referent() == Ty::Unknown => {
                Value { place: Place::Temporary, ..place }
            }
            None if self.index.has_identity(&place.ty) => {
                self.call_member(&place, "operator T", Vec::new(), range).unwrap_or(place)
            }
            None => place,
        }
    }

    /// How a plain mention of `place` in C or C++ accesses it, if it is a cell.
    pub(super) fn implicit_marking(&self, place: &Value) -> Option<Marking> {
        match place.ty.referent() {
            _ if self.index.is_rust => None,
            Ty::Atomic(_) => Some(SEQ_CST),
            Ty::Volatile(held) if !matches!(**held, Ty::Record(..) | Ty::Container(_)) => {
                Some(Marking::Volatile)
            }
            Ty::Scalar | Ty::Pointer(_) if place.place == Place::Memory => Some(Marking::Plain),
            _ => None,
        }
    }

    pub(super) fn load(&mut self, cell: &Value, marking: Marking, range: TextRange) -> Value {
        let Some(place) = self.access(cell, Primitive::Load(marking), range) else {
            return self.held(cell, derived([&cell.expr]));
        };
        let to = self.out.local();
        self.out.emit(Op::Read { to, cell: place }, range);
        let mut expr = Expr::Local(to);
        // What is read through a loaded pointer is decided by that load too.
        if marking == Marking::Plain && cell.expr != Expr::Unknown {
            expr = binary(BinaryOp::Add, expr, value::tagged(0, &cell.expr));
        }
        let value = self.held(cell, expr);
        if matches!(value.ty, Ty::Pointer(_) | Ty::Reference(_)) && marking != Marking::Plain {
            self.note(Note::LoadedPointer, range);
        }
        value
    }

    pub(super) fn store(&mut self, cell: &Value, mut new: Value, marking: Marking, at: TextRange) {
        if let Some(place) = self.access(cell, Primitive::Store(marking), at) {
            self.out.emit(Op::Write { cell: place, value: new.expr.clone() }, at);
            self.needs_gap = true;
        }
        if marking.drains() {
            self.out.emit(Op::Barrier, at);
        }
        self.publish(cell, &mut new);
    }

    fn publish(&mut self, cell: &Value, new: &mut Value) {
        self.give_away(new);
        if let Some(location) = cell.location.clone() {
            self.join(Location::Pointee(location.into()), new);
        }
    }

    /// Gives the old value, or for a compare-and-exchange whether it stored.
    fn update(&mut self, cell: &Value, update: Update, range: TextRange) -> Expr {
        let to = self.out.local();
        match self.access(cell, Primitive::Update, range) {
            Some(cell) => self.out.emit(Op::Update { to, cell, update }, range),
            None => return self.drain(range),
        }
        Expr::Local(to)
    }

    fn drain(&mut self, range: TextRange) -> Expr {
        self.out.emit(Op::Barrier, range);
        Expr::Unknown
    }

    /// Gives the old value.
    fn modify(&mut self, cell: &Value, op: Option<BinaryOp>, by: Expr, range: TextRange) -> Expr {
        match op {
            Some(BinaryOp::Add) => self.update(cell, Update::Add(by), range),
            Some(BinaryOp::Subtract) => {
                self.update(cell, Update::Add(value::unary(UnaryOp::Negate, by)), range)
            }
            _ => {
                let Some(place) = self.access(cell, Primitive::Update, range) else {
                    return self.drain(range);
                };
                let to = self.out.local();
                let value = combined(op, Expr::Local(to), by);
                let (read, write) =
                    (Op::Read { to, cell: place.clone() }, Op::Write { cell: place, value });
                for op in [Op::BeginLocked, read, write, Op::EndLocked] {
                    self.out.emit(op, range);
                }
                Expr::Local(to)
            }
        }
    }

    /// Notes a primitive on `cell`, and gives the cell unless no other thread can see the access.
    fn access(&mut self, cell: &Value, what: Primitive, range: TextRange) -> Option<ir::Place> {
        let is_plain =
            matches!(what, Primitive::Load(Marking::Plain) | Primitive::Store(Marking::Plain));
        let is_private = self.is_private(cell) && what != Primitive::Update;
        if is_plain && (is_private || cell.location.is_none()) {
            return None;
        }
        if is_private {
            self.note(Note::Primitive(Primitive::Private), range);
            return None;
        }
        if let Some(index) = cell.element.clone() {
            self.note(Note::Element(index), range);
        } else if cell.spelling != 0 && !is_plain {
            self.note(Note::Spelling(cell.spelling), range);
        }
        self.note(Note::Primitive(what), range);
        Some(ir::Place { variable: self.slot(cell, range), index: None })
    }

    fn slot(&mut self, cell: &Value, range: TextRange) -> VariableSlot {
        let location = cell.location.clone().unwrap_or_else(|| self.location_at(range));
        let cells = &mut self.links.cells;
        VariableSlot(*self.slots.entry(location).or_insert_with_key(|location| {
            cells.push(location.clone());
            cells.len() as u32 - 1
        }))
    }

    /// A value that came out of `cell`.
    fn held(&self, cell: &Value, expr: Expr) -> Value {
        let ty = match cell.ty.referent() {
            Ty::Atomic(held) | Ty::Volatile(held) => (**held).clone(),
            ty => ty.clone(),
        };
        let location = cell.location.clone().filter(|at| ty != Ty::Scalar && at.depth() < 12);
        let location = location.map(|at| Location::Pointee(at.into()));
        Value { location, spelling: cell.spelling, ..Value::new(ty, expr) }
    }

    /// A primitive whose operands have not been evaluated. A failed exchange may assign the first.
    pub(super) fn atomic(
        &mut self,
        op: AtomicOp,
        cell: &Value,
        operands: &[NodeId],
        ordering: impl FnOnce(&mut Self) -> Option<Ordering>,
        range: TextRange,
    ) -> Value {
        let mut expected = None;
        let mut values = Vec::new();
        for &operand in operands {
            if op == AtomicOp::CompareExchange(Exchanged::FlagAndExpected) && values.is_empty() {
                let place = self.expected_place(operand);
                values.push(self.read(place.clone(), range));
                expected = Some(place);
            } else {
                values.push(self.value(operand));
            }
        }
        let marking = Marking::Atomic(ordering(self));
        let result = self.atomic_on_values(op, cell, values, marking, range);
        if let Some(Value { place: Place::Variable(at), expr, .. }) = expected {
            let value = derived([&expr, &result.expr]);
            self.out.emit(Op::Assign { to: self.bindings[at].local, value }, range);
        }
        result
    }

    /// C passes the expected value by pointer, and C++'s methods by reference.
    fn expected_place(&mut self, operand: NodeId) -> Value {
        match self.code[operand] {
            Node::AddressOf(place) => self.place(place),
            _ => self.place(operand),
        }
    }

    pub(super) fn atomic_on_values(
        &mut self,
        op: AtomicOp,
        cell: &Value,
        operands: Vec<Value>,
        marking: Marking,
        range: TextRange,
    ) -> Value {
        let mut operands = operands.into_iter();
        let mut operand = || operands.next().unwrap_or_else(Value::unknown);
        let mut first = operand();
        let expr = match op {
            AtomicOp::Load => return self.load(cell, marking, range),
            AtomicOp::Store => {
                self.store(cell, first, marking, range);
                return Value::unit();
            }
            AtomicOp::Swap => {
                self.publish(cell, &mut first);
                self.update(cell, Update::Swap(first.expr), range)
            }
            AtomicOp::Modify { op, gives_old } => {
                let old = self.modify(cell, op, first.expr.clone(), range);
                if gives_old { old } else { combined(op, old, first.expr) }
            }
            AtomicOp::CompareExchange(answer) => {
                let mut new = operand();
                self.publish(cell, &mut new);
                let update = Update::Cas { old: first.expr.clone(), new: new.expr };
                let stored = self.update(cell, update, range);
                if answer != Exchanged::Old {
                    return Value { ty: Ty::Scalar, ..self.held(cell, stored) };
                }
                // The expected value if it stored, and another if not.
                binary(BinaryOp::BitXor, first.expr, value::is_zero(stored))
            }
        };
        self.held(cell, expr)
    }

    pub(super) fn ordering(&mut self, node: NodeId) -> Option<Ordering> {
        match self.value(node).ty.referent() {
            Ty::Ordering(ordering) => Some(*ordering),
            _ => None,
        }
    }

    pub(super) fn fence(&mut self, what: Primitive, range: TextRange) -> Value {
        self.note(Note::Primitive(what), range);
        let is_weak = matches!(what, Primitive::Fence(Some(known)) if known != Ordering::SeqCst);
        if !is_weak && what != Primitive::CompilerFence {
            self.drain(range);
        }
        Value::unit()
    }

    /// Calls a method of the workspace's own lock, which `mutex` is or guards in C++.
    fn call_own_lock(&mut self, mutex: &Value, method: &'static str, range: TextRange) -> bool {
        let lock = match mutex.ty.referent() {
            Ty::Guard(lock) => mutex.clone().viewed_as((**lock).clone()),
            _ => mutex.clone(),
        };
        let lock = Value { owner: None, ..lock };
        !self.index.is_rust && self.call_member(&lock, method, Vec::new(), range).is_some()
    }

    pub(super) fn lock(&mut self, mutex: &Value, range: TextRange) {
        if self.call_own_lock(mutex, "lock", range) {
            return;
        }
        self.fence(Primitive::Lock, range);
        let slot = self.slot(mutex, range);
        self.note(Note::Lock(slot), range);
    }

    pub(super) fn unlock(&mut self, mutex: &Value, is_plain_store: bool, range: TextRange) {
        if self.call_own_lock(mutex, "unlock", range) {
            return;
        }
        let slot = self.slot(mutex, range);
        self.note(Note::Unlock(slot), range);
        if is_plain_store {
            let released = Marking::Atomic(Some(Ordering::Release));
            self.store(mutex, Value::scalar(Expr::Const(0)), released, range);
        } else {
            self.fence(Primitive::Unlock, range);
        }
    }
}
