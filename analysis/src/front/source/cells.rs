//! Names for memory, and the classes of those that may be the same cell.

use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::resolve::{Index, ItemId};
use super::syntax::{Name, Storage};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    /// Any record of this type.
    Any(ItemId),
    /// Any record of a type that is declared outside the workspace.
    Foreign(Name),
    Global(ItemId),
    /// A function's local, or what a parameter refers to when no caller says.
    Local(ItemId, Name),
    /// What one call gives in one instance of its caller.
    Result {
        call: u64,
        depth: u8,
    },
    Field(Arc<Location>, Name),
    /// What the C pointer that is stored there points at.
    Pointee(Arc<Location>),
}

impl Location {
    pub(crate) fn field(self, name: &Name) -> Location {
        Location::Field(self.into(), name.clone())
    }

    pub(crate) fn depth(&self) -> u8 {
        match self {
            Location::Field(base, _) | Location::Pointee(base) => base.depth().saturating_add(1),
            Location::Result { depth, .. } => *depth,
            _ => 0,
        }
    }
}

pub(crate) type Class = usize;

/// The step from a location to what its pointer points at. No field has this name.
const POINTEE: Name = Name::new_inline("*");

/// Locations that were joined are one class, and so are their like-named fields.
pub(crate) struct Classes {
    roots: FxHashMap<Location, Class>,
    nodes: Vec<ClassNode>,
}

struct ClassNode {
    parent: Class,
    size: usize,
    children: Vec<(Name, Class)>,
    origin: Origin,
}

/// How a node was first reached.
enum Origin {
    Root(Location),
    Step(Class, Name),
}

impl Classes {
    pub(crate) fn with_capacity(locations: usize) -> Classes {
        let roots = FxHashMap::with_capacity_and_hasher(locations, FxBuildHasher);
        Classes { roots, nodes: Vec::with_capacity(locations) }
    }

    pub(crate) fn class(&mut self, location: &Location) -> Class {
        let (base, step) = match location {
            Location::Field(base, name) => (base, name.clone()),
            Location::Pointee(base) => (base, POINTEE),
            _ => {
                if let Some(&node) = self.roots.get(location) {
                    return self.find(node);
                }
                let node = self.add(Origin::Root(location.clone()));
                self.roots.insert(location.clone(), node);
                return node;
            }
        };
        let base = self.class(base);
        if let Some(&(_, child)) = self.nodes[base].children.iter().find(|(at, _)| *at == step) {
            return self.find(child);
        }
        let child = self.add(Origin::Step(base, step.clone()));
        self.nodes[base].children.push((step, child));
        child
    }

    pub(crate) fn join(&mut self, first: &Location, second: &Location) {
        let mut pending = vec![(self.class(first), self.class(second))];
        while let Some((first, second)) = pending.pop() {
            let (mut kept, mut merged) = (self.find(first), self.find(second));
            if kept == merged {
                continue;
            }
            if self.nodes[kept].size < self.nodes[merged].size {
                (kept, merged) = (merged, kept);
            }
            self.nodes[merged].parent = kept;
            self.nodes[kept].size += self.nodes[merged].size;
            for (step, child) in std::mem::take(&mut self.nodes[merged].children) {
                match self.nodes[kept].children.iter().find(|(at, _)| *at == step) {
                    Some(&(_, twin)) => pending.push((twin, child)),
                    None => self.nodes[kept].children.push((step, child)),
                }
            }
        }
    }

    /// Whether the class is just one thread-local variable, to which no pointer is kept.
    pub(crate) fn is_thread_local(&self, class: Class, index: &Index) -> bool {
        let ClassNode { size, origin, .. } = &self.nodes[class];
        *size == 1
            && matches!(origin, Origin::Root(Location::Global(id))
                if index.global(*id).storage == Storage::ThreadLocal)
    }

    /// For each class, the node that names it best: where the cell lives, not a pointer to it.
    pub(crate) fn namers(&self, index: &Index) -> Namers<'_> {
        let mut best: Vec<Class> = (0..self.nodes.len()).collect();
        let mut costs: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            costs.push(match &node.origin {
                Origin::Root(Location::Result { .. }) => 1000,
                Origin::Root(Location::Local(..)) => 100,
                Origin::Root(_) => 0,
                Origin::Step(base, step) => {
                    let is_reference = self.nodes[self.find(costs.len())].size > 1
                        && matches!(self.nodes[*base].origin, Origin::Root(Location::Any(record))
                            if index.field(record, &[], step).is_some_and(|(_, ty)| ty.is_indirect()));
                    costs[*base] + if *step == POINTEE || is_reference { 10 } else { 1 }
                }
            });
        }
        for node in 0..self.nodes.len() {
            let class = self.find(node);
            if (costs[node], node) < (costs[best[class]], best[class]) {
                best[class] = node;
            }
        }
        Namers { classes: self, best }
    }

    fn add(&mut self, origin: Origin) -> Class {
        let parent = self.nodes.len();
        self.nodes.push(ClassNode { parent, size: 1, children: Vec::new(), origin });
        parent
    }

    fn find(&self, mut node: Class) -> Class {
        while self.nodes[node].parent != node {
            node = self.nodes[node].parent;
        }
        node
    }
}

pub(crate) struct Namers<'a> {
    classes: &'a Classes,
    best: Vec<Class>,
}

impl Namers<'_> {
    /// `Type.field`, `GLOBAL` or the like.
    pub(crate) fn name(&self, class: Class, index: &Index) -> String {
        /// Pointers may join a class with its own field.
        const MAX_STEPS: usize = 6;
        let mut steps = Vec::new();
        let mut node = self.best[class];
        let root = loop {
            match &self.classes.nodes[node].origin {
                Origin::Root(root) => break root,
                Origin::Step(base, step) => {
                    let is_free = steps.len() < MAX_STEPS;
                    node = if is_free { self.best[self.classes.find(*base)] } else { *base };
                    steps.push(step.as_str());
                }
            }
        };
        let root = match root {
            Location::Any(record) => index.record_label(*record),
            Location::Global(global) => index.global(*global).name.to_string(),
            Location::Foreign(name) | Location::Local(_, name) => name.to_string(),
            _ => String::new(),
        };
        steps.push(&root);
        steps.retain(|step| !step.is_empty() && *step != POINTEE);
        steps.reverse();
        if steps.is_empty() { "cell".to_owned() } else { steps.join(".") }
    }
}
