//! The part of a scope that one body uses. Lowering reads this and not the scope, so it runs again
//! only when one of the body's own names changes its meaning.

use text_size::TextSize;

use super::{Meaning, Namespace, Symbol, members, scope};
use crate::db::Db;
use crate::front::orf::syntax::{Definition, Kind, Node, syntax};

/// What each name would mean if no local hid it, by its start. Each list is in order.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Bindings<'db> {
    values: Vec<Binding<'db>>,
    callees: Vec<Binding<'db>>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Binding<'db> {
    start: TextSize,
    symbol: Symbol<'db>,
}

impl<'db> Bindings<'db> {
    pub(crate) fn value(&self, name: Node<'_>) -> Option<Symbol<'db>> {
        find(&self.values, name)
    }

    /// `name` is a call's bare name, or the one after its `.`.
    pub(crate) fn callee(&self, name: Node<'_>) -> Option<Symbol<'db>> {
        find(&self.callees, name)
    }
}

fn find<'db>(list: &[Binding<'db>], name: Node<'_>) -> Option<Symbol<'db>> {
    let index = list.binary_search_by_key(&name.range().start(), |binding| binding.start).ok()?;
    Some(list[index].symbol)
}

#[salsa::tracked]
pub(crate) fn bindings_of<'db>(db: &'db dyn Db, function: Definition<'db>) -> Bindings<'db> {
    let (scope, container) = (scope(db, function.file(db)), function.container(db));
    let bind = |name: Node<'_>, symbol: Option<Symbol<'db>>| {
        symbol.map(|symbol| Binding { start: name.range().start(), symbol })
    };
    let in_scope = |namespace, name: Node<'_>| scope.get(container, namespace, name.text());
    let mut bindings = Bindings::default();
    for node in syntax(db, function).root().subtree() {
        match node.kind() {
            Kind::Name => bindings.values.extend(bind(node, in_scope(Namespace::Value, node))),
            Kind::Call
                if let [name] = node.parts()
                    && name.kind() == Kind::Name =>
            {
                bindings.callees.extend(bind(name, in_scope(Namespace::Function, name)));
            }
            Kind::Field => {
                let [receiver, name] = node.parts();
                let receiver = in_scope(Namespace::Value, receiver.without_index().0);
                if let Some(Symbol { meaning: Meaning::Instance { object, .. }, .. }) = receiver {
                    let operation = members(db, object).get(Namespace::Function, name.text());
                    bindings.callees.extend(bind(name, operation));
                }
            }
            _ => {}
        }
    }
    bindings.callees.sort_unstable_by_key(|binding| binding.start);
    bindings
}
