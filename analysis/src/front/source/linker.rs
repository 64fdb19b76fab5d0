//! Joins the instances of a unit's functions into one program, leaving out what cannot matter.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cells::{Class, Classes, Location};
use super::instances::Node;
use super::lower::{Links, Surroundings};
use super::resolve::Index;
use super::syntax::FileSyntax;
use super::traits::Traits;
use crate::ir::{
    Body, Content, Expr, Function, FunctionId, FunctionKind, Instr, Note, Op, Program, Variable,
    VariableId,
};
use crate::latency::{FreedAside, warm};
use crate::settings::FunctionRole;
use crate::text::{FileId, Span};

#[derive(Debug)]
pub(crate) struct Linked {
    pub(crate) program: Arc<Program>,
    /// The functions that the settings declare to be trusted operations.
    pub(crate) trusted: Vec<FunctionId>,
    /// The cells that only their own thread can reach.
    pub(crate) thread_locals: Vec<VariableId>,
}

/// What each instance does, itself or in a callee, whichever cells are shared.
struct Reach {
    callers: Vec<SmallVec<[usize; 4]>>,
    syncs: Vec<bool>,
    has_unseen_call: Vec<bool>,
    sleeps: Vec<bool>,
}

impl Reach {
    fn new(nodes: &[Node]) -> Reach {
        let mut callers = vec![SmallVec::new(); nodes.len()];
        for (at, node) in nodes.iter().enumerate() {
            node.callees.iter().for_each(|&callee| callers[callee].push(at));
        }
        let reaching = |has: fn(&Traits) -> bool| {
            spread(nodes.iter().map(|node| has(&node.lowered.traits)).collect(), |at| &callers[at])
        };
        let (syncs, sleeps) = (reaching(|it| it.syncs), reaching(|it| it.sleeps));
        Reach { has_unseen_call: reaching(|it| it.has_unseen_call), syncs, sleeps, callers }
    }
}

/// The class of each of an instance's slots.
type Cells = SmallVec<[Class; 4]>;

/// `ids` and `files` are in the order of the index.
pub(super) fn link(
    Surroundings { index, roles }: Surroundings,
    ids: &[FileId],
    files: &[&FileSyntax],
    nodes: &[Node],
) -> Linked {
    let live = || spread(nodes.iter().map(|it| it.is_root).collect(), |at| &nodes[at].callees);
    let ((classes, cells), (live, reach)) =
        rayon::join(|| classes(nodes), || (live(), Reach::new(nodes)));
    let classes = FreedAside::from(classes);
    let marked: FxHashSet<Class> = (nodes.iter().zip(&cells).zip(&live))
        .filter(|(_, is_live)| **is_live)
        .flat_map(|((node, cells), _)| node.lowered.traits.marked.iter().map(|&at| cells[at]))
        .collect();
    let kept = kept(nodes, &reach, &live, |at| {
        let Traits { marked: own, plain, .. } = &nodes[at].lowered.traits;
        own.iter().chain(plain).any(|&slot| marked.contains(&cells[at][slot]))
    });
    let assembly = Assembly { ids, files, nodes, cells, marked, kept, reach };
    let (program, variables) = assembly.finish(&classes, index);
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

fn classes(nodes: &[Node]) -> (Classes, Vec<Cells>) {
    let mut classes = Classes::with_capacity(nodes.len());
    warm(nodes.iter().map(|node| {
        let Links { cells, joins, results, .. } = &node.lowered.links;
        let firsts =
            [cells.first(), joins.first().map(|it| &it.0), results.first().map(|it| &it.1)];
        firsts.into_iter().flatten().filter(|it| matches!(it, Location::Field(..))).count()
    }));
    for node in nodes {
        let links = &node.lowered.links;
        links.joins.iter().for_each(|(first, second)| classes.join(first, second));
        for (slot, result) in &links.results {
            if let Some(returned) = &nodes[node.callees[*slot]].lowered.links.returned {
                classes.join(result, returned);
            }
        }
    }
    let cells = |node: &Node| node.lowered.links.cells.iter().map(|it| classes.class(it)).collect();
    let cells = nodes.iter().map(cells).collect();
    (classes, cells)
}

/// The instances that keep their bodies: those that can run, and lead to a sync or to one that
/// `is_shared`, from a caller that leads to one.
fn kept(
    nodes: &[Node],
    reach: &Reach,
    live: &[bool],
    is_shared: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let shared = (0..nodes.len()).map(|at| live[at] && is_shared(at)).collect();
    let accesses = spread(shared, |at| &reach.callers[at]);
    let matters = |at: usize| accesses[at] || reach.syncs[at];
    let starts = accesses.iter().zip(live).map(|(&accesses, &live)| accesses && live).collect();
    let below = spread(starts, |at| if matters(at) { &nodes[at].callees } else { &[] });
    below.into_iter().enumerate().map(|(at, is_below)| is_below && matters(at)).collect()
}

/// `marks`, and all that `next` leads to from them.
fn spread<'a>(mut marks: Vec<bool>, next: impl Fn(usize) -> &'a [usize]) -> Vec<bool> {
    let mut pending: Vec<usize> = (0..marks.len()).filter(|&at| marks[at]).collect();
    while let Some(at) = pending.pop() {
        pending.extend(next(at).iter().filter(|&&to| !std::mem::replace(&mut marks[to], true)));
    }
    marks
}

struct Assembly<'a> {
    ids: &'a [FileId],
    files: &'a [&'a FileSyntax],
    nodes: &'a [Node<'a>],
    cells: Vec<Cells>,
    marked: FxHashSet<Class>,
    kept: Vec<bool>,
    reach: Reach,
}

impl Assembly<'_> {
    fn finish(&self, classes: &Classes, index: &Index) -> (Program, FxHashMap<Class, VariableId>) {
        let nodes = self.nodes;
        let mut order: Vec<usize> = (0..nodes.len()).filter(|&at| self.kept[at]).collect();
        let mut ids = vec![None; nodes.len()];
        order.iter().zip(0..).for_each(|(&at, id)| ids[at] = Some(FunctionId(id)));
        let lowered = order.iter().map(|&at| nodes[at].lowered);
        warm(lowered.map(|it| Arc::strong_count(&it.name) + Arc::strong_count(&it.body)));
        let mut program = Program::default();
        program.functions.reserve(2 * order.len());
        let mut variables: FxHashMap<Class, VariableId> = FxHashMap::default();
        let namers = classes.namers(index);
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
                        let name = namers.name(class, index).into();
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
        let node = &self.nodes[at];
        let id = node.function;
        let (file, syntax) = (self.ids[id.file as usize], self.files[id.file as usize]);
        let definition = &syntax.definitions[id.index as usize];
        Function {
            name: node.lowered.name.clone(),
            kind: FunctionKind::Client,
            span: Span { file, range: definition.range },
            name_range: definition.name_range,
            body: match self.kept[at] {
                true => self.without_unshared(at),
                false if self.reach.sleeps[at] => stubs[2].clone(),
                false => stubs[usize::from(self.reach.has_unseen_call[at])].clone(),
            },
            variables: Default::default(),
            callees: Default::default(),
        }
    }

    /// A body without its plain accesses to cells that nothing accesses atomically.
    fn without_unshared(&self, at: usize) -> Arc<Body> {
        let lowered = self.nodes[at].lowered;
        let is_unshared = |slot: &usize| !self.marked.contains(&self.cells[at][*slot]);
        let unshared: Vec<usize> =
            lowered.traits.plain.iter().copied().filter(is_unshared).collect();
        match unshared.is_empty() {
            true => lowered.body.clone(),
            false => lowered.without_plain(unshared),
        }
    }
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
