//! Evaluates a node: operators, assignments and constructions here, and the rest by kind.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use text_size::TextRange;

use super::Lowering;
use super::value::{self, Place, Value, binary, combined, derived, tagged, unary};
use crate::front::source::cells::Location;
use crate::front::source::resolve::{Item, Meaning, Ty};
use crate::front::source::syntax::{AtomicOp, Name, Node, NodeId, Type, with_stack};
use crate::ir::{BinaryOp, Expr, Gap, Marking, Note, Op, Primitive, UnaryOp};

impl Lowering<'_> {
    pub(super) fn value(&mut self, id: NodeId) -> Value {
        let (needed_gap, place) = (self.needs_gap, self.place(id));
        if needed_gap && self.implicit_marking(&place).is_some_and(|it| it != Marking::Plain) {
            self.gap_before_load(self.code.range(id));
        }
        self.read(place, self.code.range(id))
    }

    /// As `value`, where a list in braces takes its type from what it initializes.
    pub(super) fn value_as(&mut self, id: NodeId, expected: &Ty) -> Value {
        match &self.code[id] {
            Node::Construct { ty, fields } if **ty == Type::Unknown => {
                with_stack(|| self.construct(expected.clone(), None, fields, self.code.range(id)))
            }
            _ if matches!(expected, Ty::Reference(_)) => self.place(id),
            _ => self.value(id),
        }
    }

    /// Evaluates a node, short of reading the memory that it may name.
    pub(super) fn place(&mut self, id: NodeId) -> Value {
        with_stack(|| self.evaluate(id))
    }

    fn evaluate(&mut self, id: NodeId) -> Value {
        let range = self.code.range(id);
        match &self.code[id] {
            Node::Broken => {
                self.note(Note::Broken, range);
                Value::unknown()
            }
            Node::Other(parts) => {
                let values: Vec<Expr> = parts.iter().map(|&part| self.value(part).expr).collect();
                Value::new(Ty::Unknown, derived(&values))
            }
            Node::Integer(value) => Value::scalar(Expr::Const(*value)),
            Node::Ordering(ordering) => Value::of(Ty::Ordering(*ordering)),
            Node::Path(path) => {
                Value { spelling: FxBuildHasher.hash_one(path), ..self.path(path, range) }
            }
            Node::Field(base, name) => {
                let base = self.place(*base);
                let spelling = FxBuildHasher.hash_one((base.spelling, name));
                Value { spelling, ..self.field(base, name, range) }
            }
            Node::Index(base, index) => {
                let (base, index) = (self.place(*base), self.value(*index));
                self.element(base, index, range)
            }
            Node::AddressOf(place) => {
                let place = self.place(*place);
                self.address_of(place, range)
            }
            Node::Deref(pointer) => {
                let pointer = self.place(*pointer);
                self.deref(pointer, range)
            }
            Node::Cast(operand, ty) => self.cast(*operand, ty),
            Node::Unary(op, operand) => self.unary(*op, *operand, false),
            Node::Binary(BinaryOp::And | BinaryOp::Or, ..) | Node::Matches { .. } => self.truth(id),
            Node::Binary(op, left, right) => self.binary(*op, *left, *right),
            Node::Assign { target, value } => {
                let value = self.value(*value);
                let place = self.place(*target);
                if matches!(value.expr, Expr::Local(_) | Expr::Unary(..) | Expr::Binary(..))
                    && self.outlives_call(*target, &place)
                {
                    self.note(Note::Answer(value.expr.clone()), range);
                }
                self.assign(place, value, range)
            }
            Node::Modify { target, op, value, gives_old } => {
                let (by, target) = (self.value(*value), self.place(*target));
                self.modify_place(target, *op, by, *gives_old, range)
            }
            Node::Initialize { field, args } => self.initialize(field, args, range),
            Node::Call { callee, args } => self.call(*callee, args, range),
            Node::MethodCall { receiver, method, args } => {
                if method == "load" {
                    self.gap_before_load(range);
                }
                let receiver = self.place(*receiver);
                self.method_call(receiver, method, args, range)
            }
            Node::Construct { ty, fields } => self.construct_written(ty, fields, range),
            Node::Tuple(parts) => self.tuple(parts),
            Node::Array(items) => self.array(items),
            Node::Closure { .. } => self.closure(id),
            Node::Atomic { op, pointer, operands, ordering } => {
                if *op == AtomicOp::Load {
                    self.gap_before_load(range);
                }
                let cell = self.pointee(*pointer);
                self.atomic(*op, &cell, operands, |this| this.ordering(*ordering), range)
            }
            Node::Fence(ordering) => {
                let ordering = self.ordering(*ordering);
                self.fence(Primitive::Fence(ordering), range)
            }
            Node::CompilerFence => self.fence(Primitive::CompilerFence, range),
            Node::ProcessFence => self.fence(Primitive::ProcessFence, range),
            Node::Lock(pointer) => {
                let mutex = self.pointee(*pointer);
                self.lock(&mutex, range);
                Value::unknown()
            }
            Node::Unlock { pointer, plain_store } => {
                let mutex = self.pointee(*pointer);
                self.unlock(&mutex, *plain_store, range);
                Value::unit()
            }
            _ => self.control(id),
        }
    }

    /// Whether `place` is a global, a captured variable or an out-parameter, and no atomic.
    fn outlives_call(&self, node: NodeId, place: &Value) -> bool {
        let is_variable = |node: NodeId| matches!(&self.code[node], Node::Path(path) if self.variable(&path[0]).is_some());
        !matches!(place.ty.referent(), Ty::Atomic(_) | Ty::Volatile(_))
            && match (place.place, &self.code[node]) {
                (Place::Variable(at), _) => at < self.captures,
                (_, &Node::Deref(pointer)) => is_variable(pointer),
                // How a C thread answers: in the struct that it was started with.
                (_, &Node::Field(base, _)) if !self.index.is_rust && place.ty == Ty::Scalar => {
                    matches!(self.code[base], Node::Deref(pointer) if is_variable(pointer))
                        && self.index.is_thread_start(self.item)
                }
                _ => is_variable(node) || matches!(place.location, Some(Location::Global(_))),
            }
    }

    pub(super) fn pointee(&mut self, pointer: NodeId) -> Value {
        let value = self.place(pointer);
        self.deref(value, self.code.range(pointer))
    }

    /// Offers a place for a fence where no statement ends between a store and the load at `range`.
    pub(super) fn gap_before_load(&mut self, range: TextRange) {
        if std::mem::take(&mut self.needs_gap) && self.is_written_here {
            self.out.emit(Op::Gap(Gap::BeforeExpression), range);
        }
    }

    fn cast(&mut self, operand: NodeId, ty: &Type) -> Value {
        let ty = self.resolve(ty);
        let value = self.value_as(operand, &ty);
        let ty = match (&ty, &value.ty) {
            _ if value.ty.is_singleton() => return value,
            // `(volatile typeof(x) *) &x`
            (Ty::Pointer(to), Ty::Pointer(from)) if **to == Ty::Volatile(Ty::Unknown.into()) => {
                let held = if let Ty::Volatile(held) = &**from { held } else { from };
                Ty::Pointer(Ty::Volatile(held.clone()).into())
            }
            (Ty::Pointer(to) | Ty::Reference(to), Ty::Pointer(_) | Ty::Reference(_))
                if **to == Ty::Unknown =>
            {
                return value;
            }
            (Ty::Unknown, _) => return value,
            _ => ty,
        };
        // A record that is reached by a cast is not the cell or record that the pointer led to.
        let record = |ty: &Ty| match ty.inner().unwrap_or(ty).content() {
            Ty::Record(record, _) => Some(*record),
            _ => None,
        };
        let is_same = record(&ty).is_none() || record(&ty) == record(&value.ty);
        let location = value.location.clone().filter(|_| is_same);
        let place = if matches!(ty, Ty::Reference(_)) { value.place } else { Place::Temporary };
        Value { location, place, ..value.viewed_as(ty) }
    }

    /// Rust's `!` on a number, or on the operand of an `&`, is a complement.
    fn unary(&mut self, op: UnaryOp, operand: NodeId, is_mask: bool) -> Value {
        let expr = self.value(operand).expr;
        let is_number = is_mask || matches!(expr, Expr::Const(value) if value & !1 != 0);
        Value::scalar(match op {
            UnaryOp::Not if self.index.is_rust && is_number => {
                binary(BinaryOp::BitXor, expr, Expr::Const(-1))
            }
            _ => unary(op, expr),
        })
    }

    pub(super) fn mask(&mut self, id: NodeId) -> Value {
        match self.code[id] {
            Node::Unary(op, operand) => self.unary(op, operand, true),
            _ => self.value(id),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> Value {
        let left = self.value(left);
        let right = if op == BinaryOp::BitAnd { self.mask(right) } else { self.value(right) };
        let expr = binary(op, left.expr.clone(), right.expr.clone());
        match (op, &left.ty) {
            (BinaryOp::Add | BinaryOp::Subtract, Ty::Pointer(item) | Ty::Container(item)) => {
                let ty = Ty::Pointer(item.clone());
                let element = Some(right.expr);
                Value { expr, element, place: Place::Temporary, ..left.viewed_as(ty) }
            }
            _ => Value::scalar(expr),
        }
    }

    pub(super) fn assign(&mut self, target: Value, mut value: Value, range: TextRange) -> Value {
        let result = value.clone().viewed_as(value.ty.clone());
        if let Some(marking) = self.implicit_marking(&target) {
            self.store(&target, value, marking, range);
        } else if let Place::Variable(at) = target.place {
            self.assign_variable(at, value, range);
            let expr = Expr::Local(self.bindings[at].local);
            return if self.index.is_rust { Value::unit() } else { Value { expr, ..result } };
        } else if self.call_member(&target, "operator=", vec![result.clone()], range).is_none() {
            self.give_away(&mut value);
            self.join_stored(&target, &value);
        }
        if self.index.is_rust { Value::unit() } else { result }
    }

    fn assign_variable(&mut self, at: usize, mut value: Value, range: TextRange) {
        let bit = super::scopes::bit(at);
        let is_owned = self.take(&mut value);
        if self.owning & bit != 0 {
            self.drop_value(self.bindings[at].value.clone(), range, 0);
        }
        self.owning = if is_owned { self.owning | bit } else { self.owning & !bit };
        let to = self.bindings[at].local;
        self.out.emit(Op::Assign { to, value: value.expr.clone() }, range);
        let known = self.bindings[at].value.clone();
        let merged = self.merge(known, &value);
        self.bindings[at].value = Value { object: value.object, ..merged };
    }

    /// A value that may be either of two.
    pub(super) fn merge(&mut self, mut first: Value, second: &Value) -> Value {
        match first.location.clone() {
            Some(location) => self.join(location, second),
            None => first.location = second.location.clone(),
        }
        match (&first.ty, &second.ty) {
            (Ty::Ordering(a), Ty::Ordering(b)) => first.ty = Ty::Ordering(*a.min(b)),
            (ty, other) if *ty.content() == Ty::Unknown && *other != Ty::Unknown => {
                first.ty = second.ty.clone();
            }
            (Ty::Scalar, Ty::Pointer(_) | Ty::Reference(_)) => first.ty = second.ty.clone(),
            _ => {}
        }
        first.object = first.object.filter(|_| first.object == second.object);
        first.element = first.element.or_else(|| second.element.clone());
        first.parts = first.parts.or_else(|| second.parts.clone());
        first
    }

    fn modify_place(
        &mut self,
        target: Value,
        op: Option<BinaryOp>,
        by: Value,
        gives_old: bool,
        range: TextRange,
    ) -> Value {
        if let Some(marking @ Marking::Atomic(_)) = self.implicit_marking(&target) {
            let op = AtomicOp::Modify { op, gives_old };
            return self.atomic_on_values(op, &target, vec![by], marking, range);
        }
        let mut old = self.read(target.clone(), range);
        old.expr = self.save(old.expr, range);
        old.place = Place::Temporary;
        let new =
            Value { expr: combined(op, old.expr.clone(), by.expr), owner: None, ..old.clone() };
        let new = self.assign(target, new, range);
        if gives_old { old } else { new }
    }

    fn tuple(&mut self, parts: &[NodeId]) -> Value {
        if parts.is_empty() {
            return Value::unit();
        }
        let mut values: Vec<Value> = parts.iter().map(|&part| self.value(part)).collect();
        for value in &mut values {
            self.take(value);
            // Only so deep, or `a = (a, a)` over and over would take exponential time.
            value.parts = None;
        }
        let ty = Ty::Tuple(values.iter().map(|value| value.ty.clone()).collect()).bounded();
        let expr = derived(values.iter().map(|value| &value.expr));
        Value { parts: Some(values.into()), ..Value::new(ty, expr) }
    }

    fn array(&mut self, items: &[NodeId]) -> Value {
        let mut all = Value::unknown();
        for &item in items {
            let mut item = self.value(item);
            self.give_away(&mut item);
            all.expr = derived([&all.expr, &item.expr]);
            all = self.merge(all, &item);
        }
        Value { expr: all.expr.clone(), ..all.wrapped() }
    }

    fn construct_written(
        &mut self,
        ty: &Type,
        fields: &[(Option<Name>, NodeId)],
        range: TextRange,
    ) -> Value {
        if let (true, Type::Named(path, _)) = (self.index.is_rust, ty)
            && let Meaning::Item(Item::Global(_)) = self.meaning(path)
        {
            let variant = self.path(path, range);
            return self.construct_variant(variant, path.last(), fields, range);
        }
        self.construct(self.resolve(ty), None, fields, range)
    }

    /// `tag` is the variant as a constant, of its enum's type.
    pub(super) fn construct_variant(
        &mut self,
        tag: Value,
        name: Option<&Name>,
        fields: &[(Option<Name>, NodeId)],
        range: TextRange,
    ) -> Value {
        let value = self.construct(tag.ty, name, fields, range);
        match tag.expr {
            Expr::Const(tag) => Value { expr: tagged(tag, &value.expr), ..value },
            _ => value,
        }
    }

    pub(super) fn construct(
        &mut self,
        ty: Ty,
        variant: Option<&Name>,
        fields: &[(Option<Name>, NodeId)],
        range: TextRange,
    ) -> Value {
        let nodes: Vec<NodeId> = fields.iter().map(|&(_, node)| node).collect();
        let Ty::Record(record, args) = ty.clone() else {
            return self.construct_library(ty, &nodes, range);
        };
        let mut object = Value { object: Some(self.new_object()), ..Value::of(ty) };
        // `Guard undo([&] { … });` deduces its one parameter from the closure.
        if let (&[only], [], [_]) = (&nodes[..], &args[..], &self.index.record(record).generics[..])
            && !self.index.is_rust
            && matches!(self.code[only], Node::Closure { .. })
        {
            object.ty = Ty::Record(record, [self.closure(only).ty].into());
        }
        if self.run_constructor(&object, &nodes, range) {
            return self.own(object, range);
        }
        let declared = self.index.record(record);
        let mut generics = crate::front::source::resolve::unbound(&declared.generics);
        for (at, (name, node)) in fields.iter().enumerate() {
            let name = match (variant, name) {
                (Some(variant), Some(name)) => format!("{variant}.{name}").into(),
                (Some(variant), None) => format!("{variant}.{at}").into(),
                (None, Some(name)) => name.clone(),
                (None, None) => {
                    declared.fields.get(at).map(|it| it.name.clone()).unwrap_or_default()
                }
            };
            let ty = self.index.field(record, &args, &name).map(|(_, ty)| ty).unwrap_or_default();
            let mut value = self.value_as(*node, &ty);
            self.give_away(&mut value);
            if let Some(field) = declared.fields.iter().find(|field| field.name == name) {
                self.index.infer(&field.ty, &value.ty, &mut generics);
            }
            let field = self.field_of(Value::unknown(), record, &name, ty);
            self.join_stored(&field, &value);
            object.expr = derived([&object.expr, &value.expr]);
        }
        if object.ty.is_vague() || args.is_empty() {
            object.ty =
                Ty::Record(record, generics.into_iter().map(|(_, ty)| ty).collect()).bounded();
        }
        self.own(object, range)
    }

    /// A C++ member initializer.
    fn initialize(&mut self, name: &Name, args: &[NodeId], range: TextRange) -> Value {
        let Some(this) = self.this(range) else { return Value::unit() };
        let fields: Vec<_> = args.iter().map(|&arg| (None, arg)).collect();
        let Ty::Record(record, type_args) = &this.ty else { return Value::unit() };
        match self.index.field(*record, type_args, name) {
            Some((record, ty)) => {
                let field = self.field_of(this, record, name, ty.clone());
                let mut value = self.construct(ty, None, &fields, range);
                self.take(&mut value);
                self.join_stored(&field, &value);
            }
            None => {
                let mut base = self.construct_written(&Type::named(name.clone()), &fields, range);
                self.take(&mut base);
            }
        }
        Value::unit()
    }

    /// A location for what is made or returned at `range`, in this instance alone.
    pub(super) fn location_at(&self, range: TextRange) -> Location {
        let position =
            u64::from(u32::from(range.start())) << 32 | u64::from(u32::from(range.end()));
        Location::Result {
            call: self.identity.0 ^ position,
            depth: self.identity.1.saturating_add(1),
        }
    }

    /// A condition as a value.
    fn truth(&mut self, id: NodeId) -> Value {
        let range = self.code.range(id);
        let height = self.bindings.len();
        let [yes, no, done] = [(); 3].map(|()| self.out.label());
        let to = self.out.local();
        self.condition(id, yes, no);
        for (label, answer) in [(yes, 1), (no, 0)] {
            self.out.place(label);
            self.out.emit(Op::Assign { to, value: Expr::Const(answer) }, range);
            self.out.jump(done, range);
        }
        self.out.place(done);
        self.end_scope(height, range);
        Value::scalar(value::is_nonzero(Expr::Local(to)))
    }
}
