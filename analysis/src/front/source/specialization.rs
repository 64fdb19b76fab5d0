//! A function as it is called in one way: with these cells, orderings and closures.

use std::sync::Arc;

use super::cells::Location;
use super::resolve::{Generics, ItemId, Ty};
use super::syntax::{Name, NodeId};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Specialization {
    /// For a closure, the function that it is written in.
    pub(crate) function: ItemId,
    pub(crate) closure: Option<Arc<Closure>>,
    /// The receiver first, if there is one. Those left off at the end say nothing.
    pub(crate) arguments: Vec<Argument>,
}

/// What a callee must know of a value, beyond the type that it declares for it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Argument {
    pub(crate) ty: Ty,
    pub(crate) location: Option<Location>,
    /// No other thread can reach it yet.
    pub(crate) is_private: bool,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Closure {
    pub(crate) function: ItemId,
    pub(crate) node: NodeId,
    pub(crate) captures: Vec<(Name, Argument)>,
    pub(crate) generics: Generics,
    /// How many closures deep its captures go.
    pub(crate) depth: u8,
}

impl Specialization {
    /// The function as a caller outside the workspace would run it.
    pub(crate) fn general(function: ItemId) -> Specialization {
        Specialization { function, closure: None, arguments: Vec::new() }
    }

    pub(crate) fn of_closure(closure: Arc<Closure>) -> Specialization {
        Specialization { function: closure.function, closure: Some(closure), arguments: Vec::new() }
    }

    pub(crate) fn with_arguments(self, mut arguments: Vec<Argument>) -> Specialization {
        while arguments.last() == Some(&Argument::default()) {
            arguments.pop();
        }
        Specialization { arguments, ..self }
    }

    /// The piece of source that this runs.
    pub(crate) fn code(&self) -> (ItemId, Option<NodeId>) {
        (self.function, self.closure.as_ref().map(|closure| closure.node))
    }

    /// Grows with each call that passes on what it was given, so that recursion can be cut off.
    pub(crate) fn depth(&self) -> u8 {
        let own = self.closure.as_ref().map(|closure| closure.depth);
        self.arguments.iter().map(Argument::depth).chain(own).max().unwrap_or(0)
    }
}

impl Argument {
    pub(crate) fn depth(&self) -> u8 {
        let of_closure = match self.ty.content() {
            Ty::Closure(closure) => closure.depth,
            _ => 0,
        };
        self.location.as_ref().map_or(0, Location::depth).max(of_closure)
    }
}
