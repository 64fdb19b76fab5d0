//! Lowers statements.

use text_size::{TextRange, TextSize};

use super::emit::Label;
use super::expression::binary;
use super::{Loop, Lowerer};
use crate::front::orf::problem::count;
use crate::front::orf::syntax::{Kind, Node};
use crate::ide::Code;
use crate::ir::{BinaryOp, Expr, Gap, Local, Op};

impl<'db> Lowerer<'db> {
    /// Leaves the block's locals in scope.
    pub(super) fn statements(&mut self, block: Node<'db>) {
        if let Some(first) = block.children().next() {
            self.code.emit(Op::Gap(Gap::BeforeStatement), first.range());
        }
        for statement in block.children() {
            self.code.release_temporaries();
            self.statement(statement);
            self.code.emit(Op::Gap(Gap::AfterStatement), statement.range());
        }
    }

    fn block(&mut self, block: Node<'db>) {
        let entered = self.locals.enter();
        self.statements(block);
        self.locals.leave(entered);
    }

    fn statement(&mut self, node: Node<'db>) {
        match node.kind() {
            Kind::Block => self.block(node),
            Kind::Let => self.let_statement(node),
            Kind::Assign => self.assignment(node),
            Kind::Evaluate => self.discard(node.parts::<1>()[0]),
            Kind::If => self.if_statement(node),
            Kind::While | Kind::Loop => self.while_statement(node),
            Kind::For => self.for_statement(node),
            Kind::Break | Kind::Continue => self.leave_iteration(node),
            Kind::Return => self.return_statement(node),
            Kind::Locked => self.locked_statement(node),
            _ => _ = self.broken(node),
        }
    }

    fn let_statement(&mut self, node: Node<'db>) {
        let [pattern, value] = node.parts();
        let locals: Vec<Local> = pattern.elements().map(|_| self.code.local()).collect();
        self.store(value, &locals);
        self.bind(pattern.elements(), &locals);
    }

    fn assignment(&mut self, node: Node<'db>) {
        let [target, value] = node.parts();
        let is_local =
            |name: Node<'_>| name.text() == "_" || self.locals.get(name.text()).is_some();
        if target.kind() == Kind::Tuple || is_local(target) {
            let locals: Vec<Local> =
                target.elements().map(|name| self.assigned_local(name)).collect();
            return self.store(value, &locals);
        }
        let cell = self.cell(target, "assigned");
        let value = self.value(value);
        if let Some(cell) = cell {
            let length = TextSize::of(node.text().trim_end_matches(';').trim_end());
            self.code.emit(Op::Write { cell, value }, TextRange::at(node.range().start(), length));
        }
    }

    fn assigned_local(&mut self, name: Node<'db>) -> Local {
        self.locals.get(name.text()).unwrap_or_else(|| {
            if name.text() != "_" && self.cell(name, "assigned").is_some() {
                let message = "a tuple assigns only to locals; write each shared cell by itself";
                self.error(Code::Misuse, name, message);
            }
            self.code.temporary()
        })
    }

    /// Puts the one or several values of `node` in `targets`.
    fn store(&mut self, node: Node<'db>, targets: &[Local]) {
        let width = match (node.kind(), targets) {
            (Kind::Call, _) => self.call(node, |_, _| targets.to_vec()),
            (Kind::Tuple, _) => {
                // All are evaluated before any is stored: `(a, b) = (b, a)`.
                let values: Vec<Expr> = node.children().map(|part| self.snapshot(part)).collect();
                for (&to, value) in targets.iter().zip(&values) {
                    self.code.emit(Op::Assign { to, value: value.clone() }, node.range());
                }
                Some(values.len())
            }
            (_, &[to]) => return self.assign(node, to),
            _ => (self.value(node) != Expr::Unknown).then_some(1),
        };
        if let Some(width) = width.filter(|&width| width != targets.len()) {
            let wanted = count(targets.len(), "name");
            let message = format!("this gives {} for {wanted}", count(width, "value"));
            self.error(Code::TupleWidth, node, message);
        }
    }

    /// A value that later assignments do not change.
    fn snapshot(&mut self, node: Node<'db>) -> Expr {
        match self.value(node) {
            constant @ Expr::Const(_) => constant,
            value => self.evaluate_now(value, node),
        }
    }

    fn discard(&mut self, node: Node<'db>) {
        match node.kind() {
            Kind::Call => _ = self.call(node, |_, _| Vec::new()),
            _ => node.elements().for_each(|part| _ = self.value(part)),
        }
    }

    fn if_statement(&mut self, node: Node<'db>) {
        let end = self.code.label();
        let mut parts = node.children().peekable();
        while let Some(first) = parts.next() {
            let Some(block) = parts.next() else {
                self.block(first);
                break;
            };
            let [yes, no] = [self.code.label(), self.code.label()];
            self.condition(first, [yes, no]);
            self.code.bind(yes);
            self.block(block);
            if parts.peek().is_some() {
                self.code.jump(end, first.range());
            }
            self.code.bind(no);
        }
        self.code.bind(end);
    }

    fn while_statement(&mut self, node: Node<'db>) {
        let [next, start, exit] = [(); 3].map(|()| self.code.label());
        self.code.bind(next);
        for part in node.children() {
            if part.kind() == Kind::Block {
                self.code.bind(start);
                self.loop_body(part, next, exit);
            } else {
                self.condition(part, [start, exit]);
            }
        }
        self.code.jump(next, keyword(node));
        self.code.bind(exit);
    }

    /// Tests at both ends, so that constant bounds leave no path around the body.
    fn for_statement(&mut self, node: Node<'db>) {
        let [name, low, high, block] = node.parts();
        let range = keyword(node).cover(high.range());
        let counter = self.code.local();
        let low = self.value(low);
        self.code.emit(Op::Assign { to: counter, value: low.clone() }, range);
        let high = match self.value(high) {
            constant @ Expr::Const(_) => constant,
            value => {
                let to = self.code.local();
                self.code.emit(Op::Assign { to, value }, range);
                Expr::Local(to)
            }
        };
        let [start, next, exit] = [(); 3].map(|()| self.code.label());
        self.code.branch(binary(BinaryOp::Less, low, high.clone()), [start, exit], range);
        self.code.bind(start);
        let entered = self.locals.enter();
        let variable = if assigns(block, name.text()) { self.code.local() } else { counter };
        if variable != counter {
            self.code.emit(Op::Assign { to: variable, value: Expr::Local(counter) }, range);
        }
        self.bind(name.elements(), &[variable]);
        self.loop_body(block, next, exit);
        self.locals.leave(entered);
        self.code.bind(next);
        let value = binary(BinaryOp::Add, Expr::Local(counter), Expr::Const(1));
        self.code.emit(Op::Assign { to: counter, value }, range);
        self.code.branch(binary(BinaryOp::Less, Expr::Local(counter), high), [start, exit], range);
        self.code.bind(exit);
    }

    fn loop_body(&mut self, block: Node<'db>, next: Label, exit: Label) {
        self.loops.push(Loop { next, exit, locked_depth: self.locked_depth });
        self.block(block);
        self.loops.pop();
    }

    fn leave_iteration(&mut self, node: Node<'db>) {
        let is_break = node.kind() == Kind::Break;
        let Some(&Loop { next, exit, locked_depth }) = self.loops.last() else {
            let word = if is_break { "break" } else { "continue" };
            self.error(Code::Misuse, node, format!("`{word}` stands outside any loop"));
            return;
        };
        self.end_locked(locked_depth, node);
        self.code.jump(if is_break { exit } else { next }, node.range());
    }

    fn return_statement(&mut self, node: Node<'db>) {
        let mut values = Vec::new();
        if let Some(value) = node.children().next() {
            let is_known;
            (values, is_known) = self.values(value);
            let width =
                if is_known { *self.width.get_or_insert(values.len()) } else { values.len() };
            if width != values.len() {
                let given = count(values.len(), "value");
                let message =
                    format!("this returns {given}, but an earlier `return` gives {width}");
                self.error(Code::TupleWidth, value, message);
            }
        }
        self.end_locked(0, node);
        self.code.emit(Op::Return(values), node.range());
    }

    fn locked_statement(&mut self, node: Node<'db>) {
        self.code.emit(Op::BeginLocked, keyword(node));
        self.locked_depth += 1;
        self.block(node.parts::<1>()[0]);
        self.locked_depth -= 1;
        self.code.emit(Op::EndLocked, keyword(node));
    }

    /// Leaves the `locked` blocks that are more than `depth` deep.
    fn end_locked(&mut self, depth: usize, node: Node<'db>) {
        for _ in depth..self.locked_depth {
            self.code.emit(Op::EndLocked, node.range());
        }
    }
}

/// The word that starts a statement.
fn keyword(statement: Node<'_>) -> TextRange {
    let length = statement.text().bytes().take_while(u8::is_ascii_lowercase).count();
    TextRange::at(statement.range().start(), TextSize::from(length as u32))
}

fn assigns(block: Node<'_>, name: &str) -> bool {
    let assignments = block.subtree().filter(|node| node.kind() == Kind::Assign);
    assignments.flat_map(|node| node.parts::<1>()[0].elements()).any(|target| target.text() == name)
}
