//! Blocks, branches, loops and jumps.

use text_size::TextRange;

use super::builder::Label;
use super::scopes::bit;
use super::value::{Place, Value, binary, derived};
use super::{Lowering, closing};
use crate::front::source::resolve::Ty;
use crate::front::source::syntax::{Arm, Name, Node, NodeId, Pattern, Statement, with_stack};
use crate::ir::{BinaryOp, Expr, Gap, Local, Op, UnaryOp};

/// Where several paths meet, each bringing a value.
pub(super) struct Target {
    pub(super) kind: TargetKind,
    name: Option<Name>,
    label: Label,
    height: usize,
    result: Local,
    value: Option<Value>,
    is_owned: bool,
    /// The bindings that no path has moved from.
    owning: Option<u128>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TargetKind {
    Branches,
    Loop {
        next: Label,
    },
    Switch,
    /// A closure that is run in place, which `return` leaves.
    Closure,
}

impl Lowering<'_> {
    pub(super) fn control(&mut self, id: NodeId) -> Value {
        let range = self.code.range(id);
        match &self.code[id] {
            Node::Block { statements, tail, label } => self.block(statements, *tail, label, range),
            Node::Let { pattern, ty, value, otherwise } => {
                self.declaration(pattern, ty, *value, *otherwise, range);
                Value::unit()
            }
            Node::If { condition, then, otherwise } => self.either(*condition, *then, *otherwise),
            Node::Loop { condition, body, step, tests_last, label } => {
                self.repeat(*condition, *body, *step, *tests_last, label)
            }
            Node::ForEach { pattern, items, body, label } => {
                self.for_each(pattern, *items, *body, label)
            }
            Node::Match { value, arms } => self.choose_arm(*value, arms, range),
            Node::Switch { value, body } => self.switch(*value, *body),
            Node::Try(value) => self.question_mark(*value, range),
            _ => {
                self.transfer(id, range);
                Value::unit()
            }
        }
    }

    fn transfer(&mut self, id: NodeId, range: TextRange) {
        match &self.code[id] {
            Node::Case(_) => {
                if let Some(label) = self.cases.remove(&id) {
                    self.out.place(label);
                }
            }
            Node::Label(name) => {
                let label = self.named_label(name);
                self.out.place_reachable(label);
            }
            Node::Goto(name) => {
                let label = self.named_label(name);
                self.out.jump(label, range);
            }
            Node::Break { label, value } => {
                let value = value.map_or_else(Value::unit, |value| self.value(value));
                let is_left = |kind| matches!(kind, TargetKind::Loop { .. } | TargetKind::Switch);
                if let Some(target) = self.find_target(label, is_left) {
                    self.arrive(target, value, range);
                }
            }
            Node::Continue { label } => {
                let found = self.find_target(label, |kind| matches!(kind, TargetKind::Loop { .. }));
                if let Some(&Target { kind: TargetKind::Loop { next }, height, .. }) =
                    found.map(|at| &self.targets[at])
                {
                    self.unwind(height, range);
                    self.out.jump(next, range);
                }
            }
            Node::Return(value) => {
                let value = value.map_or_else(Value::unit, |value| self.returned_value(value));
                self.leave(value, range);
            }
            _ => self.out.diverge(range),
        }
    }

    fn returned_value(&mut self, id: NodeId) -> Value {
        if self.index.is_rust || self.is_initializer {
            return self.value(id);
        }
        let declared = self.resolve(&self.index.signature(self.item).result);
        self.value_as(id, &declared)
    }

    fn named_label(&mut self, name: &Name) -> Label {
        *self.labels.entry(name.clone()).or_insert_with(|| self.out.label())
    }

    fn find_target(&self, name: &Option<Name>, fits: fn(TargetKind) -> bool) -> Option<usize> {
        let is_meant = |it: &Target| if name.is_some() { it.name == *name } else { fits(it.kind) };
        self.targets.iter().rposition(is_meant)
    }

    pub(super) fn leave(&mut self, mut value: Value, range: TextRange) {
        if let Some(closure) = self.find_target(&None, |kind| kind == TargetKind::Closure) {
            return self.arrive(closure, value, range);
        }
        let owning = self.owning;
        self.take(&mut value);
        value.location = value.location.take().or_else(|| self.any_like(&value));
        let is_shared = value.location.is_some() && !self.is_private(&value);
        if self.out.is_reachable() && (is_shared || value.parts.is_some()) {
            let (result, joins) = (self.location_at(TextRange::default()), self.links.joins.len());
            self.join(result.clone(), &value);
            self.links.returned =
                self.links.returned.take().or((self.links.joins.len() > joins).then_some(result));
        }
        self.unwind(0, range);
        self.out.emit(Op::Return(if value.is_unit() { vec![] } else { vec![value.expr] }), range);
        self.owning = owning;
    }

    pub(super) fn open_target(&mut self, kind: TargetKind, name: &Option<Name>) -> usize {
        self.targets.push(Target {
            kind,
            name: name.clone(),
            label: self.out.label(),
            height: self.bindings.len(),
            result: self.out.local(),
            value: None,
            is_owned: false,
            owning: None,
        });
        self.targets.len() - 1
    }

    pub(super) fn arrive(&mut self, at: usize, mut value: Value, range: TextRange) {
        if !self.out.is_reachable() {
            return;
        }
        let before = self.owning;
        let is_owned = self.take(&mut value);
        let Target { label, height, result, .. } = self.targets[at];
        if !value.is_unit() {
            self.out.emit(Op::Assign { to: result, value: value.expr.clone() }, range);
            let merged = match self.targets[at].value.take() {
                Some(earlier) => self.merge(earlier, &value),
                None => value,
            };
            self.targets[at].value = Some(merged);
        }
        self.unwind(height, range);
        self.out.jump(label, range);
        let target = &mut self.targets[at];
        target.is_owned |= is_owned;
        target.owning = Some(target.owning.unwrap_or(u128::MAX) & self.owning);
        self.owning = before;
    }

    pub(super) fn close_target(&mut self, range: TextRange) -> Value {
        let Some(target) = self.targets.pop() else { return Value::unit() };
        self.bindings.truncate(target.height);
        self.owning = target.owning.unwrap_or(self.owning);
        self.out.place(target.label);
        let Some(value) = target.value else { return Value::unit() };
        let value = Value { expr: Expr::Local(target.result), place: Place::Temporary, ..value };
        if target.is_owned { self.own(value, range) } else { value }
    }

    fn block(
        &mut self,
        statements: &[Statement],
        tail: Option<Statement>,
        label: &Option<Name>,
        range: TextRange,
    ) -> Value {
        let target = label.is_some().then(|| self.open_target(TargetKind::Branches, label));
        let (height, was_written_here) = (self.bindings.len(), self.is_written_here);
        for statement in statements {
            self.gap_before(statement);
            let before = self.bindings.len();
            self.value(statement.node);
            if !matches!(self.code[statement.node], Node::Let { .. }) {
                self.end_scope(before, self.code.range(statement.node));
            }
            let gap = if statement.lone { Gap::AfterLoneStatement } else { Gap::AfterStatement };
            self.gap(gap, statement.range);
        }
        let value = tail.map_or_else(Value::unit, |tail| {
            self.gap_before(&tail);
            // The last operand of a comma is no statement, but may be written here all the same.
            self.is_written_here |=
                was_written_here && !self.index.is_rust && self.code.range(tail.node) != range;
            self.value(tail.node)
        });
        self.is_written_here = was_written_here;
        match target {
            Some(target) => {
                self.arrive(target, value, closing(range));
                self.close_target(range)
            }
            None => self.carry_out(value, height, closing(range)),
        }
    }

    fn gap_before(&mut self, statement: &Statement) {
        self.is_written_here = statement.range.is_some();
        self.gap(Gap::BeforeStatement, statement.range.filter(|_| !statement.lone));
    }

    fn gap(&mut self, gap: Gap, range: Option<TextRange>) {
        if let Some(range) = range {
            self.out.emit(Op::Gap(gap), range);
            self.needs_gap = false;
        }
    }

    pub(super) fn condition(&mut self, id: NodeId, yes: Label, no: Label) {
        let range = self.code.range(id);
        with_stack(|| match &self.code[id] {
            &Node::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let next = self.out.label();
                let (yes_left, no_left) =
                    if op == BinaryOp::And { (next, no) } else { (yes, next) };
                self.condition(left, yes_left, no_left);
                self.out.place(next);
                self.condition(right, yes, no);
            }
            &Node::Unary(UnaryOp::Not, operand) => self.condition(operand, no, yes),
            Node::Matches { pattern, value } => {
                let mut value = self.value(*value);
                let is_owned = pattern_moves(pattern) && self.take(&mut value);
                let test = match **pattern {
                    Pattern::Bind(_) if !self.index.is_rust => value.expr.clone(),
                    _ => self.test(pattern, &value),
                };
                self.out.require(test, no, range);
                self.bind(pattern, value, is_owned, range);
                self.out.jump(yes, range);
            }
            _ => {
                let height = self.bindings.len();
                let value = self.value(id);
                let converted = self.call_member(&value, "operator bool", Vec::new(), range);
                self.end_scope(height, range);
                self.out.branch(converted.unwrap_or(value).expr, yes, no, range);
            }
        });
    }

    fn either(&mut self, condition: NodeId, then: NodeId, otherwise: Option<NodeId>) -> Value {
        let range = self.code.range(condition);
        let target = self.open_target(TargetKind::Branches, &None);
        let (height, yes, no) = (self.bindings.len(), self.out.label(), self.out.label());
        self.condition(condition, yes, no);
        let (tested, owning, needs_gap) = (self.bindings.len(), self.owning, self.needs_gap);
        self.out.place(yes);
        let value = self.value(then);
        self.arrive(target, value, closing(self.code.range(then)));
        self.out.place(no);
        self.needs_gap |= needs_gap;
        self.abandon_test(height, tested, owning, range);
        let value = otherwise.map_or_else(Value::unit, |otherwise| self.value(otherwise));
        self.arrive(target, value, range);
        self.close_target(range)
    }

    /// After a condition fails, drops its temporaries but not what its patterns would have bound.
    fn abandon_test(&mut self, height: usize, tested: usize, owning: u128, range: TextRange) {
        self.bindings.truncate(tested);
        let named = (height..tested).filter(|&at| self.bindings[at].name.is_some());
        self.owning = named.fold(owning, |owning, at| owning & !bit(at));
        self.end_scope(height, range);
    }

    fn repeat(
        &mut self,
        condition: Option<NodeId>,
        body: NodeId,
        step: Option<NodeId>,
        tests_last: bool,
        name: &Option<Name>,
    ) -> Value {
        let range = self.code.range(condition.unwrap_or(body));
        let [top, inside, next, failed] = [(); 4].map(|()| self.out.label());
        let target = self.open_target(TargetKind::Loop { next }, name);
        let height = self.bindings.len();
        self.out.place(top);
        if let Some(condition) = condition.filter(|_| !tests_last) {
            self.needs_gap = true;
            self.condition(condition, inside, failed);
        }
        let (tested, owning) = (self.bindings.len(), self.owning);
        self.out.place(inside);
        self.value(body);
        self.unwind(height, closing(self.code.range(body)));
        self.out.place(next);
        step.map(|step| self.value(step));
        match condition.filter(|_| tests_last) {
            Some(condition) => self.condition(condition, top, failed),
            None => self.out.jump(top, range),
        }
        self.out.place(failed);
        self.abandon_test(height, tested, owning, range);
        self.arrive(target, Value::unit(), range);
        self.close_target(range)
    }

    fn for_each(
        &mut self,
        pattern: &Pattern,
        items: NodeId,
        body: NodeId,
        name: &Option<Name>,
    ) -> Value {
        let range = self.code.range(items);
        let mut items = self.place(items);
        self.take(&mut items);
        let items = self.call_member(&items, "into_iter", Vec::new(), range).unwrap_or(items);
        let (next, done) = (self.out.label(), self.out.label());
        let target = self.open_target(TargetKind::Loop { next }, name);
        let height = self.bindings.len();
        self.out.place(next);
        let yielded = self.call_member(&items, "next", Vec::new(), range);
        let more = yielded.as_ref().map_or_else(|| derived([&items.expr]), |it| it.expr.clone());
        self.out.require(more, done, range);
        let mut item = Value { element: Some(Expr::Unknown), ..yielded.unwrap_or(items).content() };
        if !self.index.is_rust && matches!(item.ty.referent(), Ty::Pointer(_)) {
            item = self.read(item, range);
        }
        self.bind(pattern, item, false, range);
        self.value(body);
        self.end_scope(height, range);
        self.out.jump(next, range);
        self.out.place(done);
        self.arrive(target, Value::unit(), range);
        self.close_target(range)
    }

    fn choose_arm(&mut self, scrutinee: NodeId, arms: &[Arm], range: TextRange) -> Value {
        let target = self.open_target(TargetKind::Branches, &None);
        let value = self.value(scrutinee);
        let at = self.code.range(scrutinee);
        let (height, owning, needs_gap) = (self.bindings.len(), self.owning, self.needs_gap);
        for (number, arm) in arms.iter().enumerate() {
            let (matched, missed) = (self.out.label(), self.out.label());
            if number + 1 < arms.len() {
                let test = self.test(&arm.pattern, &value);
                self.out.require(test, missed, at);
            }
            let mut value = value.clone();
            let is_owned = pattern_moves(&arm.pattern) && self.take(&mut value);
            self.bind(&arm.pattern, value, is_owned, at);
            if let Some(guard) = arm.guard {
                self.condition(guard, matched, missed);
                self.out.place(matched);
            }
            self.needs_gap |= needs_gap;
            let result = self.value(arm.body);
            self.arrive(target, result, closing(self.code.range(arm.body)));
            self.bindings.truncate(height);
            self.owning = owning;
            self.out.place(missed);
        }
        self.out.diverge(range);
        self.close_target(range)
    }

    fn switch(&mut self, value: NodeId, body: NodeId) -> Value {
        let range = self.code.range(value);
        let target = self.open_target(TargetKind::Switch, &None);
        let value = self.value(value).expr;
        let unmatched = self.out.label();
        let mut default = unmatched;
        let Node::Block { statements, .. } = &self.code[body] else {
            return self.close_target(range);
        };
        for &Statement { node, .. } in statements {
            let Node::Case(case) = self.code[node] else { continue };
            let label = self.out.label();
            self.cases.insert(node, label);
            match case {
                Some(case) => {
                    let differs = binary(BinaryOp::NotEqual, value.clone(), self.value(case).expr);
                    self.out.require(differs, label, range);
                }
                None => default = label,
            }
        }
        self.out.jump(default, range);
        self.value(body);
        self.out.place(unmatched);
        self.arrive(target, Value::unit(), range);
        self.close_target(range)
    }

    fn question_mark(&mut self, operand: NodeId, range: TextRange) -> Value {
        let mut value = self.value(operand);
        let is_owned = self.take(&mut value);
        let (passed, failed) = (self.out.label(), self.out.label());
        self.out.branch(value.expr.clone(), passed, failed, range);
        self.out.place(failed);
        self.leave(Value::new(Ty::Unknown, Expr::Const(0)), closing(range));
        self.out.place(passed);
        if is_owned { self.own(value.content(), range) } else { value.content() }
    }
}

fn pattern_moves(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Bind(_) => true,
        Pattern::Record(_, fields) => fields.iter().any(|(_, field)| pattern_moves(field)),
        Pattern::Tuple(parts) | Pattern::Either(parts) => parts.iter().any(pattern_moves),
        Pattern::Ignore | Pattern::Equals(_) | Pattern::Other(_) => false,
    }
}
