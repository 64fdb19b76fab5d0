//! Lowers calls: of functions, of operations and of built-ins.

use super::Lowerer;
use super::emit::Emitter;
use crate::front::orf::builtin::Builtin;
use crate::front::orf::names::{Meaning, Namespace, Symbol, no_such_member, qualified_name};
use crate::front::orf::problem::count;
use crate::front::orf::syntax::{Definition, Kind, Node};
use crate::ide::Code;
use crate::ir::{CalleeSlot, Expr, Gap, Local, Op, Place, Update};

impl<'db> Lowerer<'db> {
    /// A call that stands for one value within something larger.
    pub(super) fn call_value(&mut self, node: Node<'db>) -> Expr {
        match self.values(node) {
            (mut values, _) if values.len() == 1 => values.remove(0),
            (values, _) => {
                let message = format!(
                    "this gives {} where one is needed; bind them first, with `let (…) =`",
                    count(values.len(), "value")
                );
                self.error(Code::TupleWidth, node, message)
            }
        }
    }

    /// All the values of `node`, and whether their number is known.
    pub(super) fn values(&mut self, node: Node<'db>) -> (Vec<Expr>, bool) {
        if node.kind() != Kind::Call {
            return (node.elements().map(|part| self.value(part)).collect(), true);
        }
        let mut results = Vec::new();
        let width = self.call(node, |code, width| {
            results.extend((0..width).map(|_| code.temporary()));
            results.clone()
        });
        if width.is_none() {
            return (vec![Expr::Unknown], false);
        }
        if width == Some(1) && builtin(node).is_none() {
            self.code.emit(Op::Gap(Gap::AfterExpression), node.range());
        }
        (results.into_iter().map(Expr::Local).collect(), true)
    }

    /// `results` says where a given number of values go. Gives that number, unless an error hides it.
    pub(super) fn call(
        &mut self,
        node: Node<'db>,
        results: impl FnOnce(&mut Emitter, usize) -> Vec<Local>,
    ) -> Option<usize> {
        let [callee, arguments] = node.parts();
        if let Some(builtin) = builtin(node) {
            let to = results(&mut self.code, 1).first().copied();
            self.builtin(builtin, node, to);
            return Some(1);
        }
        let found = self.callee(callee, node);
        let args: Vec<Expr> = arguments.children().map(|argument| self.value(argument)).collect();
        let (symbol, receiver) = found?;
        let Meaning::Function { parameters, width, .. } = symbol.meaning else {
            self.broken(node);
            return None;
        };
        if parameters != args.len() {
            self.wrong_arity(node, &qualified_name(self.db, symbol.definition), parameters);
            return None;
        }
        let callee = CalleeSlot(self.callees.slot(symbol.definition, node.range()));
        let results = results(&mut self.code, width.unwrap_or(1));
        self.code.emit(Op::Call { callee, receiver, args, results }, node.range());
        width
    }

    fn callee(
        &mut self,
        callee: Node<'db>,
        call: Node<'db>,
    ) -> Option<(Symbol<'db>, Option<Place>)> {
        let name = callee.text();
        if callee.kind() == Kind::Field {
            return self.operation_of_instance(callee);
        }
        if let Some(symbol) = self.bindings.callee(callee) {
            return Some((symbol, None));
        }
        if let Some(builtin) = Builtin::named(name) {
            self.wrong_arity(call, name, builtin.parameters().len());
        } else if self.locals.get(name).is_some() {
            self.error(Code::Misuse, callee, format!("`{name}` is a local, not a function"));
        } else {
            self.report_missing(Namespace::Function, callee);
        }
        None
    }

    fn operation_of_instance(&mut self, callee: Node<'db>) -> Option<(Symbol<'db>, Option<Place>)> {
        let db = self.db;
        let [receiver, name] = callee.parts();
        let (place, object) = self.instance(receiver)?;
        let Some(symbol) = self.bindings.callee(name) else {
            self.report(no_such_member(db, object, name));
            return None;
        };
        if matches!(symbol.meaning, Meaning::Function { is_helper: true, .. }) {
            let message = format!(
                "the spec of `{}` has no `{}`, so only the object itself can call it",
                object.name(db),
                name.text()
            );
            self.error(Code::SpecMismatch, name, message);
        }
        Some((symbol, Some(place)))
    }

    fn instance(&mut self, node: Node<'db>) -> Option<(Place, Definition<'db>)> {
        let (place, object) = self.place(node, "used as an instance")?;
        if object.is_none() {
            let name = node.without_index().0.text();
            self.error(
                Code::Misuse,
                node,
                format!("`{name}` is a cell, not an instance of an object"),
            );
        }
        Some((place, object?))
    }

    /// Reports `instance.name` that is not called, which is never right in a body.
    pub(super) fn field(&mut self, node: Node<'db>) {
        let [receiver, name] = node.parts();
        if let Some((_, object)) = self.instance(receiver) {
            self.report(no_such_member(self.db, object, name));
        }
    }

    fn wrong_arity(&mut self, call: Node<'db>, name: &str, parameters: usize) {
        let given = call.parts::<2>()[1].children().count();
        let takes = count(parameters, "argument");
        self.error(
            Code::Arity,
            call,
            format!("`{name}` takes {takes}, but this call passes {given}"),
        );
    }

    fn builtin(&mut self, builtin: Builtin, call: Node<'db>, to: Option<Local>) {
        let [_, arguments] = call.parts();
        let op = match builtin {
            Builtin::Barrier => Op::Barrier,
            Builtin::Assert => Op::Assert(self.value(arguments.parts::<1>()[0])),
            Builtin::Assume => Op::Assume(self.value(arguments.parts::<1>()[0])),
            Builtin::Choose => {
                let [low, high] = arguments.parts().map(|bound| self.value(bound));
                Op::Choose { to: to.unwrap_or_else(|| self.code.temporary()), low, high }
            }
            Builtin::Cas | Builtin::Swap | Builtin::FetchAdd => {
                let Some((cell, update)) = self.update(builtin, arguments) else { return };
                Op::Update { to: to.unwrap_or_else(|| self.code.temporary()), cell, update }
            }
        };
        let gives_zero = matches!(op, Op::Barrier | Op::Assert(_) | Op::Assume(_));
        self.code.emit(op, call.range());
        if let Some(to) = to.filter(|_| gives_zero) {
            self.code.emit(Op::Assign { to, value: Expr::Const(0) }, call.range());
        }
    }

    fn update(&mut self, builtin: Builtin, arguments: Node<'db>) -> Option<(Place, Update)> {
        let [cell, first] = arguments.parts();
        let cell = self.cell(cell, &format!("the cell of `{}`", builtin.name()));
        let first = self.value(first);
        let update = match builtin {
            Builtin::Cas => Update::Cas { old: first, new: self.value(arguments.parts::<3>()[2]) },
            Builtin::Swap => Update::Swap(first),
            _ => Update::Add(first),
        };
        Some((cell?, update))
    }
}

fn builtin(call: Node<'_>) -> Option<Builtin> {
    let [callee, arguments] = call.parts();
    Builtin::called(callee.text(), arguments.children().count())
}
