//! Joins the instances of a unit's functions into one program, leaving out what cannot matter.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cells::{Class, Classes};
use super::instance::{Instance, Specialization};
use super::resolve::{Index, ItemId};
use super::syntax::{FileSyntax, NodeId};
use super::traits::{self, Traits};
use super::{Lowered, Sources, general_instances, lowered, read};
use crate::db::{Db, Project};
use crate::ir::{
    Body, Content, Expr, Function, FunctionId, FunctionKind, Instr, Note, Op, Program, Variable,
    VariableId,
};
use crate::settings::FunctionRole;
use crate::text::{FileId, Span};

/// The most ways of calling one function or closure that are told apart.
const MAX_INSTANCES: u32 = 500;

#[derive(Debug)]
pub(crate) struct Linked {
    pub(crate) program: Arc<Program>,
    /// The functions that the settings declare to be trusted operations.
    pub(crate) trusted: Vec<FunctionId>,
    /// The cells that only their own thread can reach.
    pub(crate) thread_locals: Vec<VariableId>,
}

struct Node<'db> {
    instance: Instance<'db>,
    specialization: &'db Specialization,
    lowered: &'db Lowered<'db>,
    callees: SmallVec<[usize; 4]>,
}

struct Graph<'db> {
    db: &'db dyn Db,
    index: &'db Index,
    nodes: Vec<Node<'db>>,
    numbers: FxHashMap<Instance<'db>, usize>,
    /// For each function and closure, its first instance and how many it has.
    counts: FxHashMap<(ItemId, Option<NodeId>), (usize, u32)>,
}

pub(super) fn link<'db>(db: &'db dyn Db, sources: Sources<'db>, index: &'db Index) -> Linked {
    let (nodes, numbers, counts) = Default::default();
    let mut graph = Graph { db, index, nodes, numbers, counts };
    graph.discover(sources);
    let mut classes = graph.classes();
    let live = graph.live();
    let cells: Vec<Vec<Class>> = (graph.nodes.iter().zip(&live))
        .map(|(node, &is_live)| {
            let locations = node.lowered.links.cells.iter().filter(|_| is_live);
            locations.map(|location| classes.class(location)).collect()
        })
        .collect();
    let marked: FxHashSet<Class> = (graph.nodes.iter().zip(&cells))
        .flat_map(|(node, cells)| node.lowered.traits.marked.iter().filter_map(|&at| cells.get(at)))
        .copied()
        .collect();
    let (program, variables) = Assembly::new(&graph, &live, &cells, &marked).finish(&classes);
    let roles = Project::get(db).roles(db);
    let is_trusted = |&id: &FunctionId| {
        let name = &*program[id].name;
        let role = roles.get(name).or_else(|| roles.get(name.rsplit("::").next()?));
        role == Some(&FunctionRole::Operation)
    };
    Linked {
        trusted: program.function_ids().filter(|id| !roles.is_empty() && is_trusted(id)).collect(),
        thread_locals: (variables.into_iter())
            .filter_map(|(class, id)| classes.is_thread_local(class, index).then_some(id))
            .collect(),
        program: program.into(),
    }
}

impl<'db> Graph<'db> {
    fn discover(&mut self, sources: Sources<'db>) {
        let general = general_instances(self.db, sources);
        self.numbers.reserve(4 * general.len());
        self.counts.reserve(2 * general.len());
        for &instance in general {
            self.number(instance);
        }
        let (mut linked, mut scanned) = (0, 0);
        while scanned < self.nodes.len() {
            while let Some(node) = self.nodes.get(linked) {
                let callees = &node.lowered.callees;
                self.nodes[linked].callees = callees.iter().map(|&it| self.number(it)).collect();
                linked += 1;
            }
            // A closure that nothing here is seen to call is run by some other thread.
            for &closure in &self.nodes[scanned].lowered.closures {
                if !self.counts.contains_key(&closure.specialization(self.db).code()) {
                    self.number(closure);
                }
            }
            scanned += 1;
        }
    }

    fn number(&mut self, instance: Instance<'db>) -> usize {
        if let Some(&known) = self.numbers.get(&instance) {
            return known;
        }
        let specialization = instance.specialization(self.db);
        let (first, count) =
            self.counts.entry(specialization.code()).or_insert((self.nodes.len(), 0));
        *count += 1;
        if *count > MAX_INSTANCES {
            return *first;
        }
        self.numbers.insert(instance, self.nodes.len());
        self.nodes.push(Node {
            instance,
            specialization,
            lowered: lowered(self.db, instance),
            callees: SmallVec::new(),
        });
        self.nodes.len() - 1
    }

    fn classes(&self) -> Classes {
        let mut classes = Classes::default();
        for node in &self.nodes {
            let links = &node.lowered.links;
            links.joins.iter().for_each(|(first, second)| classes.join(first, second));
            for (slot, result) in &links.results {
                if let Some(returned) = &self.nodes[node.callees[*slot]].lowered.links.returned {
                    classes.join(result, returned);
                }
            }
        }
        classes
    }

    /// Which instances can run. A function that is always given its cells, orderings or closures
    /// does not also run without them, unless other crates may call it on cells of their own.
    fn live(&self) -> Vec<bool> {
        let is_root = |node: &Node| {
            let specialization = node.specialization;
            node.lowered.is_entry
                || specialization.arguments.is_empty() && self.counts[&specialization.code()].1 == 1
        };
        let roots = self.nodes.iter().map(is_root).collect();
        spread(roots, |at| &self.nodes[at].callees)
    }
}

/// `marks`, and all that `next` leads to from them.
fn spread<'a>(mut marks: Vec<bool>, next: impl Fn(usize) -> &'a [usize]) -> Vec<bool> {
    let mut pending: Vec<usize> = (0..marks.len()).filter(|&at| marks[at]).collect();
    while let Some(at) = pending.pop() {
        pending.extend(next(at).iter().filter(|&&to| !std::mem::replace(&mut marks[to], true)));
    }
    marks
}

struct Assembly<'a, 'db> {
    graph: &'a Graph<'db>,
    cells: &'a [Vec<Class>],
    marked: &'a FxHashSet<Class>,
    /// In the order of the index.
    files: Vec<(FileId, &'db FileSyntax)>,
    /// The instances that keep their bodies.
    kept: Vec<bool>,
    has_unseen_call: Vec<bool>,
    sleeps: Vec<bool>,
}

impl<'a, 'db> Assembly<'a, 'db> {
    fn new(
        graph: &'a Graph<'db>,
        live: &[bool],
        cells: &'a [Vec<Class>],
        marked: &'a FxHashSet<Class>,
    ) -> Self {
        let nodes = &graph.nodes;
        let mut callers = vec![SmallVec::<[usize; 4]>::new(); nodes.len()];
        for (at, node) in nodes.iter().enumerate() {
            node.callees.iter().for_each(|&callee| callers[callee].push(at));
        }
        let reaching = |has: &dyn Fn(usize, &Traits) -> bool| {
            let marks = nodes.iter().enumerate().map(|(at, node)| has(at, &node.lowered.traits));
            spread(marks.collect(), |at| &callers[at])
        };
        let accesses = reaching(&|at, traits| {
            let mut slots = traits.marked.iter().chain(&traits.plain);
            slots.any(|&slot| cells[at].get(slot).is_some_and(|class| marked.contains(class)))
        });
        let syncs = reaching(&|_, traits| traits.syncs);
        let has_unseen_call = reaching(&|_, traits| traits.has_unseen_call);
        let sleeps = reaching(&|_, traits| traits.sleeps);
        let mut kept = spread(
            accesses.iter().zip(live).map(|(&accesses, &live)| accesses && live).collect(),
            |at| if accesses[at] || syncs[at] { &nodes[at].callees } else { &[] },
        );
        (0..nodes.len()).for_each(|at| kept[at] &= accesses[at] || syncs[at]);
        let files = graph.index.files().map(|it| (it.id(graph.db), read(graph.db, it))).collect();
        Assembly { graph, cells, marked, files, kept, has_unseen_call, sleeps }
    }

    fn finish(&self, classes: &Classes) -> (Program, FxHashMap<Class, VariableId>) {
        let nodes = &self.graph.nodes;
        let mut order: Vec<usize> = (0..nodes.len()).filter(|&at| self.kept[at]).collect();
        let mut ids = vec![None; nodes.len()];
        order.iter().zip(0..).for_each(|(&at, id)| ids[at] = Some(FunctionId(id)));
        let mut program = Program::default();
        let mut variables: FxHashMap<Class, VariableId> = FxHashMap::default();
        let namers = classes.namers(self.graph.index);
        let stubs = [None, Some(Note::Opaque("".into())), Some(Note::Sleep)].map(stub);
        while let Some(&at) = order.get(program.functions.len()) {
            let mut function = self.function(at, &stubs);
            if self.kept[at] {
                for &callee in &nodes[at].callees {
                    function.callees.push(*ids[callee].get_or_insert_with(|| {
                        order.push(callee);
                        FunctionId(order.len() as u32 - 1)
                    }));
                }
                for &class in &self.cells[at] {
                    function.variables.push(*variables.entry(class).or_insert_with(|| {
                        let name = namers.name(class, self.graph.index).into();
                        let (span, content) = (function.name_span(), Content::Cell { initial: 0 });
                        program.variables.push(Variable {
                            name,
                            span,
                            owner: None,
                            length: None,
                            content,
                        });
                        VariableId(program.variables.len() as u32 - 1)
                    }));
                }
            }
            program.functions.push(function);
        }
        (program, variables)
    }

    /// An instance as a function, without its link tables.
    fn function(&self, at: usize, stubs: &[Arc<Body>; 3]) -> Function {
        let node = &self.graph.nodes[at];
        let id = node.specialization.function;
        let (file, syntax) = self.files[id.file as usize];
        let definition = &syntax.definitions[id.index as usize];
        Function {
            name: node.lowered.name.clone(),
            kind: FunctionKind::Client,
            span: Span { file, range: definition.range },
            name_range: definition.name_range,
            body: match self.kept[at] {
                true => self.without_unshared(at),
                false if self.sleeps[at] => stubs[2].clone(),
                false => stubs[usize::from(self.has_unseen_call[at])].clone(),
            },
            variables: Default::default(),
            callees: Default::default(),
        }
    }

    /// A body without its plain accesses to cells that nothing accesses atomically.
    fn without_unshared(&self, at: usize) -> Arc<Body> {
        let Node { instance, lowered, .. } = self.graph.nodes[at];
        let is_unshared = |slot: &usize| !self.marked.contains(&self.cells[at][*slot]);
        let unshared: Vec<usize> =
            lowered.traits.plain.iter().copied().filter(is_unshared).collect();
        match unshared.is_empty() {
            true => lowered.body.clone(),
            false => without_plain(self.graph.db, instance, unshared).clone(),
        }
    }
}

/// A query, so that an unchanged body keeps its address, and with that its flow.
#[salsa::tracked]
fn without_plain<'db>(db: &'db dyn Db, instance: Instance<'db>, slots: Vec<usize>) -> Arc<Body> {
    traits::without_plain(&lowered(db, instance).body, &slots).into()
}

/// Stands for a function that reaches no shared access and no sync.
fn stub(note: Option<Note>) -> Arc<Body> {
    let ops = note.into_iter().map(Op::Note).chain([Op::Return(vec![Expr::Unknown])]);
    Body {
        instrs: ops.map(|op| Instr { op, range: Default::default() }).collect(),
        ..Body::default()
    }
    .into()
}
