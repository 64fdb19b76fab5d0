//! Which cells each access and operation touches, with an object's fields told apart by instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Check;
use super::flow::{Event, Index, Point};
use crate::ir::{FunctionId, Program, Site, VariableId, index_type};

index_type! {
    /// A cell or an instance; or, where indices are not known, all the elements of an array.
    CellId
}
index_type! {
    /// A function running on one instance. Those that run on none have their function's number.
    ContextId
}

/// How the program indexes an array, over all its accesses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Indexing {
    Constant,
    ByTid,
    Any,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Path {
    instance: Option<CellId>,
    variable: VariableId,
    index: Option<i64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cell {
    path: Path,
    /// Two accesses by one thread may be to different elements.
    pub(crate) is_many: bool,
    /// Each copy of a thread has an element to itself.
    pub(crate) is_per_copy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Cell { cell: CellId, writes: bool },
    Call(ContextId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Context {
    pub(crate) function: FunctionId,
    pub(crate) instance: Option<CellId>,
    /// The function's reachable accesses and calls, in order.
    pub(crate) steps: Vec<(Site, Target)>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Cells {
    cells: Vec<Cell>,
    pub(crate) contexts: Vec<Context>,
}

impl Cells {
    pub(crate) fn new(check: &Check) -> Cells {
        let program = &*check.program;
        let context = |function| Context { function, instance: None, steps: Vec::new() };
        let mut resolver = Resolver {
            check,
            indexing: indexing(check),
            result: Cells {
                cells: Vec::new(),
                contexts: program.function_ids().map(context).collect(),
            },
            cell_ids: FxHashMap::with_capacity_and_hasher(
                program.variables.len(),
                Default::default(),
            ),
            context_ids: FxHashMap::default(),
        };
        let mut next = 0;
        while let Some(&Context { function, instance, .. }) = resolver.result.contexts.get(next) {
            let events = &check.flow(function).events;
            let mut steps = Vec::with_capacity(events.len());
            steps
                .extend(events.iter().filter_map(|event| resolver.step(function, event, instance)));
            resolver.result.contexts[next].steps = steps;
            next += 1;
        }
        resolver.result
    }

    pub(crate) fn count(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn cell(&self, id: CellId) -> &Cell {
        &self.cells[id.index()]
    }

    pub(crate) fn context(&self, id: ContextId) -> &Context {
        &self.contexts[id.index()]
    }

    /// What an access or a call in client code acts on.
    pub(crate) fn target(&self, site: Site) -> Option<Target> {
        let steps = &self.contexts[site.function.index()].steps;
        Some(steps[steps.binary_search_by_key(&site, |&(site, _)| site).ok()?].1)
    }

    /// The top-level variable that `cell` is, or is inside.
    pub(crate) fn outermost(&self, mut cell: CellId) -> CellId {
        while let Some(instance) = self.cell(cell).path.instance {
            cell = instance;
        }
        cell
    }

    /// The cells of the accesses that `select` leads to from `site`, and whether each is written.
    pub(crate) fn touched(
        &self,
        check: &Check,
        site: Site,
        select: impl Fn(&Point) -> bool,
    ) -> Vec<(CellId, bool)> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut work = Vec::from_iter(self.target(site));
        while let Some(target) = work.pop() {
            match target {
                Target::Cell { cell, writes } => found.push((cell, writes)),
                Target::Call(context) if seen.insert(context) => {
                    let steps = self.context(context).steps.iter().rev();
                    work.extend(
                        steps.filter(|step| select(check.point(step.0))).map(|step| step.1),
                    );
                }
                Target::Call(_) => {}
            }
        }
        if found.len() > 1 {
            let mut seen = FxHashSet::default();
            found.retain(|&access| seen.insert(access));
        }
        found
    }

    /// `x`, `slots[1]`, `slots[…]` or `lock.held`.
    pub(crate) fn name(&self, program: &Program, cell: CellId) -> String {
        let Path { instance, variable, index } = self.cell(cell).path;
        let mut name = instance.map_or_else(String::new, |owner| self.name(program, owner) + ".");
        name += &program[variable].name;
        match index {
            Some(index) => format!("{name}[{index}]"),
            None if program[variable].length.is_some() => name + "[…]",
            None => name,
        }
    }
}

struct Resolver<'a> {
    check: &'a Check,
    indexing: Vec<Option<Indexing>>,
    result: Cells,
    cell_ids: FxHashMap<Path, CellId>,
    context_ids: FxHashMap<(FunctionId, CellId), ContextId>,
}

impl Resolver<'_> {
    fn step(
        &mut self,
        function: FunctionId,
        event: &Event,
        instance: Option<CellId>,
    ) -> Option<(Site, Target)> {
        let site = Site { function, pc: event.pc };
        let variable = event.variable.map(|slot| self.check.program[function].variable(slot));
        let place = variable.map(|variable| self.cell(variable, event.index, instance));
        let target = match self.check.callee(site) {
            Some(callee) => Target::Call(self.context(callee, place.or(instance))),
            None => Target::Cell { cell: place?, writes: !event.is_read },
        };
        Some((site, target))
    }

    fn context(&mut self, function: FunctionId, instance: Option<CellId>) -> ContextId {
        let Some(instance) = instance.filter(|_| !self.check.is_client(function)) else {
            return ContextId(function.0);
        };
        let contexts = &mut self.result.contexts;
        *self.context_ids.entry((function, instance)).or_insert_with(|| {
            contexts.push(Context { function, instance: Some(instance), steps: Vec::new() });
            ContextId(contexts.len() as u32 - 1)
        })
    }

    fn cell(
        &mut self,
        variable: VariableId,
        index: Option<Index>,
        instance: Option<CellId>,
    ) -> CellId {
        let indexing = self.indexing[variable.index()];
        let instance = instance.filter(|_| self.check.program[variable].owner.is_some());
        let index = match (index, indexing) {
            (Some(Index::Constant(index)), Some(Indexing::Constant)) => Some(index),
            _ => None,
        };
        let path = Path { instance, variable, index };
        let cells = &mut self.result.cells;
        *self.cell_ids.entry(path).or_insert_with(|| {
            let owner = instance.map(|owner| cells[owner.index()]);
            cells.push(Cell {
                path,
                is_many: indexing == Some(Indexing::Any) || owner.is_some_and(|o| o.is_many),
                is_per_copy: indexing == Some(Indexing::ByTid)
                    || owner.is_some_and(|o| o.is_per_copy),
            });
            CellId(cells.len() as u32 - 1)
        })
    }
}

fn indexing(check: &Check) -> Vec<Option<Indexing>> {
    let program = &*check.program;
    let mut all = vec![None; program.variables.len()];
    let events = |id| check.flow(id).events.iter().map(move |event| (id, event));
    for (function, event) in program.function_ids().flat_map(events) {
        let (Some(slot), Some(index)) = (event.variable, event.index) else { continue };
        let here = match index {
            // A library's threads all have the index 0.
            Index::Tid if !program.threads.is_empty() => Indexing::ByTid,
            Index::Constant(_) => Indexing::Constant,
            _ => Indexing::Any,
        };
        let known = &mut all[program[function].variable(slot).index()];
        *known = Some(if known.is_none_or(|known| known == here) { here } else { Indexing::Any });
    }
    all
}
