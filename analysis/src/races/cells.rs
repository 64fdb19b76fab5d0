//! Which cells each access and operation touches, with an object's fields told apart by instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Check;
use super::flow::Point;
use crate::ir::{Expr, FunctionId, Op, Place, Program, Site, VariableId, index_type};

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
            program,
            indexing: indexing(check),
            result: Cells {
                cells: Vec::new(),
                contexts: program.function_ids().map(context).collect(),
            },
            cell_ids: FxHashMap::default(),
            context_ids: FxHashMap::default(),
        };
        let mut next = 0;
        while let Some(&Context { function, instance, .. }) = resolver.result.contexts.get(next) {
            let step = |site| Some((site, resolver.target(site, instance)?));
            resolver.result.contexts[next].steps =
                check.events(function).filter_map(step).collect();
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
    program: &'a Program,
    indexing: Vec<Option<Indexing>>,
    result: Cells,
    cell_ids: FxHashMap<Path, CellId>,
    context_ids: FxHashMap<(FunctionId, CellId), ContextId>,
}

impl Resolver<'_> {
    fn target(&mut self, site: Site, instance: Option<CellId>) -> Option<Target> {
        let op = &self.program[site].op;
        let place = op.place().map(|place| self.cell(site.function, place, instance));
        let Op::Call { callee, .. } = op else {
            return Some(Target::Cell { cell: place?, writes: !matches!(op, Op::Read { .. }) });
        };
        let function = self.program[site.function].callee(*callee);
        let is_client = self.program[function].kind == crate::ir::FunctionKind::Client;
        let Some(instance) = place.or(instance).filter(|_| !is_client) else {
            return Some(Target::Call(ContextId(function.0)));
        };
        let contexts = &mut self.result.contexts;
        Some(Target::Call(*self.context_ids.entry((function, instance)).or_insert_with(|| {
            contexts.push(Context { function, instance: Some(instance), steps: Vec::new() });
            ContextId(contexts.len() as u32 - 1)
        })))
    }

    fn cell(&mut self, function: FunctionId, place: &Place, instance: Option<CellId>) -> CellId {
        let variable = self.program[function].variable(place.variable);
        let indexing = self.indexing[variable.index()];
        let instance = instance.filter(|_| self.program[variable].owner.is_some());
        let index = place.index.as_ref().filter(|_| indexing == Some(Indexing::Constant));
        let path = Path { instance, variable, index: index.and_then(Expr::constant) };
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
    for site in program.function_ids().flat_map(|function| check.events(function)) {
        let Some(Place { variable, index: Some(index) }) = program[site].op.place() else {
            continue;
        };
        let here = match index {
            // A library's threads all have the index 0.
            Expr::Tid if !program.threads.is_empty() => Indexing::ByTid,
            _ if index.constant().is_some() => Indexing::Constant,
            _ => Indexing::Any,
        };
        let known = &mut all[program[site.function].variable(*variable).index()];
        *known = Some(if known.is_none_or(|known| known == here) { here } else { Indexing::Any });
    }
    all
}
