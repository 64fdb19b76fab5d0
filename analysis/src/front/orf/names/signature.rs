//! What callers need to know of a function: how many values go in, and how many come out.

use rustc_hash::FxHashMap;

use super::declare::Declarer;
use super::{Meaning, Namespace, Symbol};
use crate::db::Db;
use crate::front::orf::builtin::Builtin;
use crate::front::orf::graph::postorder;
use crate::front::orf::syntax::{Definition, ItemKind, Kind, Node, syntax};
use crate::ide::Code;

#[derive(Debug, PartialEq, Eq)]
struct Signature {
    parameters: usize,
    returns: Returns,
}

/// What the first `return` with a value gives. Lowering holds the others to it.
#[derive(Debug, PartialEq, Eq)]
enum Returns {
    Values(usize),
    Call { receiver: Option<String>, name: String },
    Unknown,
}

#[salsa::tracked(returns(as_ref))]
fn signature<'db>(db: &'db dyn Db, function: Definition<'db>) -> Option<Signature> {
    let root = syntax(db, function).root();
    let parameters = root.child_of_kind(Kind::List)?.children().count();
    let returned = root.subtree().filter(|node| node.kind() == Kind::Return);
    let returns = match returned.flat_map(Node::children).next() {
        Some(value) => returns(value),
        None if root.subtree().any(|node| node.kind() == Kind::Broken) => Returns::Unknown,
        None => Returns::Values(1),
    };
    Some(Signature { parameters, returns })
}

fn returns(value: Node<'_>) -> Returns {
    if value.kind() != Kind::Call {
        return Returns::Values(value.elements().count());
    }
    let [callee, arguments] = value.parts();
    if callee.kind() == Kind::Field {
        let [receiver, name] = callee.parts();
        let receiver = Some(receiver.without_index().0.text().to_owned());
        return Returns::Call { receiver, name: name.text().to_owned() };
    }
    match Builtin::called(callee.text(), arguments.children().count()) {
        Some(_) => Returns::Values(1),
        None => Returns::Call { receiver: None, name: callee.text().to_owned() },
    }
}

impl<'db> Declarer<'db> {
    pub(super) fn declare_functions(&mut self) {
        let db = self.db;
        let functions: Vec<(Definition<'db>, &Signature)> = self
            .declared(|kind| Namespace::of(kind) == Some(Namespace::Function))
            .into_iter()
            .filter_map(|function| Some((function, signature(db, function)?)))
            .collect();
        let index: FxHashMap<_, _> = functions.iter().zip(0..).map(|(f, i)| (f.0, i)).collect();
        let forwarded = |i: usize| {
            let callee = self.forwarded(functions[i].0, functions[i].1);
            callee.and_then(|callee| index.get(&callee.definition).copied()).into_iter()
        };
        for i in postorder(functions.len(), forwarded, |_| {}) {
            let (function, signature) = functions[i];
            let width = match (&signature.returns, self.forwarded(function, signature)) {
                (&Returns::Values(width), _) => Some(width),
                (_, Some(Symbol { meaning: Meaning::Function { width, .. }, .. })) => width,
                _ => None,
            };
            let parameters = signature.parameters;
            self.set(function, Meaning::Function { parameters, width, is_helper: false });
            let name = function.name(db);
            if function.kind(db) == ItemKind::Function
                && Builtin::called(name, parameters).is_some()
            {
                let message = format!("`{name}` is built in; give this function another name");
                self.flag_name(function, Code::DuplicateName, message, None);
            }
        }
    }

    /// The function whose result `function` returns.
    fn forwarded(&self, function: Definition<'db>, signature: &Signature) -> Option<Symbol<'db>> {
        let Returns::Call { receiver, name } = &signature.returns else { return None };
        let container = function.container(self.db);
        let Some(receiver) = receiver else {
            return self.scope.get(container, Namespace::Function, name);
        };
        match self.scope.get(container, Namespace::Value, receiver)?.meaning {
            Meaning::Instance { object, .. } => self.members(object).get(Namespace::Function, name),
            _ => None,
        }
    }
}
