//! Finds ways through the source from a store to a later access, and keeps what they do to the
//! race's two cells. Values are followed symbolically, as far as they are known.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Action, Cell, Change, Path, Step, substitute};
use crate::ir::{Expr, FunctionId, Local, Op, Place, Site, UnaryOp, Update, VariableId};
use crate::races::Check;

const MOST_PATHS: usize = 8;
/// Functions that are tried as the place where a path starts.
const MOST_STARTS: usize = 12;
const MOST_INSTRUCTIONS: usize = 100_000;
/// How many different walks may pass one branch.
const MOST_VISITS: usize = 12;
const MOST_STEPS: usize = 24;
const MOST_FRAMES: usize = 32;

/// One thread's part in a race.
pub(super) struct Side {
    pub(super) store: Site,
    pub(super) access: Site,
    /// The cell that `store` writes. `access` is on the other one.
    pub(super) stored: Cell,
    /// The class of each cell. They may be one class: two elements of an array, say.
    pub(super) variables: [VariableId; 2],
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    at: Site,
    /// In terms of the walk's steps: `Local(n)` is what step `n` gave.
    locals: Vec<Expr>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Walk {
    frames: Vec<Frame>,
    steps: Vec<Step>,
    /// The step of the side's store, once it is passed.
    store: Option<usize>,
    locked: u32,
    /// What the thread calls when its first function returns.
    then: Option<FunctionId>,
}

struct Search<'a> {
    check: &'a Check,
    side: &'a Side,
    /// The functions that can reach an access to either cell.
    relevant: FxHashSet<FunctionId>,
    queue: VecDeque<Walk>,
    visits: FxHashMap<(Vec<Site>, bool), Vec<Walk>>,
    found: Vec<Path>,
    forgets_counters: bool,
}

/// Short paths first. None has a sync after the store of the side that delays it.
pub(super) fn find(check: &Check, side: &Side) -> Vec<Path> {
    let variables = |function: &FunctionId| &check.program[*function].variables;
    let touches =
        |function: &FunctionId| side.variables.iter().any(|it| variables(function).contains(it));
    let relevant = with_callers(check, check.program.function_ids().filter(touches));
    let mut search = Search {
        check,
        side,
        relevant: relevant.into_iter().collect(),
        queue: VecDeque::new(),
        visits: FxHashMap::default(),
        found: Vec::new(),
        forgets_counters: false,
    };
    let (stores, accesses) = (side.store.function, side.access.function);
    let above_access: FxHashSet<_> = with_callers(check, [accesses]).into_iter().collect();
    let common = with_callers(check, [stores]).into_iter().filter(|it| above_access.contains(it));
    let starts = common.take(MOST_STARTS);
    let mut paths = starts.map(|start| search.run(start, None)).find(|paths| !paths.is_empty());
    // Or the code's user may call one function and then the other, as a thief steals again.
    paths.get_or_insert_default().extend(search.run(stores, Some(accesses)));
    paths.unwrap_or_default()
}

/// Nearest first.
fn with_callers(check: &Check, functions: impl IntoIterator<Item = FunctionId>) -> Vec<FunctionId> {
    let mut found: Vec<FunctionId> = functions.into_iter().collect();
    let mut seen: FxHashSet<FunctionId> = found.iter().copied().collect();
    let mut next = 0;
    while let Some(&function) = found.get(next) {
        let callers = check.callers(function).iter().map(|call| call.function);
        found.extend(callers.filter(|&caller| seen.insert(caller)));
        next += 1;
    }
    found
}

impl Walk {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a walk ends with its last frame")
    }

    fn value(&self, expr: &Expr) -> Expr {
        substitute(expr, &|local| self.frames[self.frames.len() - 1].locals[local.index()].clone())
    }

    fn set(&mut self, local: Local, value: Expr) {
        self.frame().locals[local.index()] = value;
    }

    /// Gives the step's result.
    fn take(&mut self, action: Action, site: Site) -> Expr {
        self.steps.push(Step { action, site });
        Expr::Local(Local(self.steps.len() as u32 - 1))
    }
}

impl Search<'_> {
    fn run(&mut self, start: FunctionId, then: Option<FunctionId>) -> Vec<Path> {
        for forgets_counters in [false, true] {
            if self.found.is_empty() {
                self.forgets_counters = forgets_counters;
                self.explore(start, then);
            }
        }
        std::mem::take(&mut self.found)
    }

    fn explore(&mut self, start: FunctionId, then: Option<FunctionId>) {
        let frames = vec![self.enter(start, Vec::new())];
        self.visits.clear();
        self.queue = [Walk { frames, steps: Vec::new(), store: None, locked: 0, then }].into();
        let mut fuel = MOST_INSTRUCTIONS;
        while let Some(mut walk) = self.queue.pop_front().filter(|_| self.found.len() < MOST_PATHS)
        {
            while fuel > 0 && walk.steps.len() < MOST_STEPS && self.advance(&mut walk, start) {
                fuel -= 1;
            }
        }
    }

    fn enter(&self, function: FunctionId, mut locals: Vec<Expr>) -> Frame {
        let body = &self.check.program[function].body;
        locals.resize(body.params as usize, Expr::Unknown);
        locals.resize(body.locals as usize, Expr::Const(0));
        Frame { at: Site { function, pc: 0 }, locals }
    }

    /// Runs one instruction, and tells whether the walk goes straight on.
    fn advance(&mut self, walk: &mut Walk, start: FunctionId) -> bool {
        let site = walk.frame().at;
        walk.frame().at.pc += 1;
        match &self.check.program[site].op {
            Op::Assign { to, value } => walk.set(*to, walk.value(value)),
            Op::Choose { to, .. } => walk.set(*to, Expr::Unknown),
            Op::Read { .. } | Op::Write { .. } | Op::Update { .. } => {
                return self.access(walk, site, start);
            }
            Op::Barrier => return self.sync(walk, site),
            Op::BeginLocked => {
                walk.locked += 1;
                return self.sync(walk, site);
            }
            Op::EndLocked => walk.locked = walk.locked.saturating_sub(1),
            Op::Call { args, results, .. } => return self.call(walk, site, args, results),
            Op::Return(values) => return self.leave(walk, values),
            Op::Assert(condition) | Op::Assume(condition) => {
                return walk.value(condition) != Expr::Const(0);
            }
            Op::Jump(target) => {
                walk.frame().at.pc = *target;
                if *target <= site.pc {
                    self.go_round(walk.clone());
                    return false;
                }
            }
            Op::Branch { condition, if_true, if_false } => {
                let holds = walk.value(condition);
                let fails = walk.value(&Expr::Unary(UnaryOp::Not, Box::new(condition.clone())));
                self.branch(walk.clone(), holds, site, *if_true);
                self.branch(walk.clone(), fails, site, *if_false);
                return false;
            }
            Op::Gap(_) | Op::Note(_) => {}
        }
        true
    }

    fn branch(&mut self, mut walk: Walk, condition: Expr, site: Site, target: u32) {
        match condition {
            Expr::Const(0) => return,
            Expr::Const(_) | Expr::Unknown => {}
            _ => drop(walk.take(Action::Assume(condition), site)),
        }
        walk.frame().at.pc = target;
        self.resume_later(walk);
    }

    /// After two rounds of a loop its counters become unknown, so that a walk can leave it.
    fn go_round(&mut self, mut walk: Walk) {
        let place = (walk.frames.iter().map(|frame| frame.at).collect(), walk.store.is_some());
        let earlier = self.visits.get(&place).filter(|_| self.forgets_counters);
        if let Some(frame) = earlier.and_then(|walks| walks.first()?.frames.last()) {
            for (local, before) in walk.frame().locals.iter_mut().zip(&frame.locals) {
                if matches!((&*local, before), (Expr::Const(now), Expr::Const(then)) if now != then)
                {
                    *local = Expr::Unknown;
                }
            }
        }
        self.resume_later(walk);
    }

    fn resume_later(&mut self, walk: Walk) {
        let place = (walk.frames.iter().map(|frame| frame.at).collect(), walk.store.is_some());
        let earlier = self.visits.entry(place).or_default();
        if earlier.len() < MOST_VISITS && !earlier.contains(&walk) {
            earlier.push(walk.clone());
            self.queue.push_back(walk);
        }
    }

    fn is_delaying(&self, walk: &Walk) -> bool {
        self.side.stored == Cell::Buffered && walk.store.is_some()
    }

    fn sync(&self, walk: &mut Walk, site: Site) -> bool {
        let last =
            walk.steps.iter().rev().find(|step| step.action.writes() || step.action.drains());
        if last.is_some_and(|step| !step.action.drains()) {
            walk.take(Action::Barrier, site);
        }
        !self.is_delaying(walk)
    }

    fn call(&mut self, walk: &mut Walk, site: Site, args: &[Expr], results: &[Local]) -> bool {
        let Some(callee) = self.check.callee(site) else { return false };
        if self.relevant.contains(&callee) && walk.frames.len() < MOST_FRAMES {
            let frame = self.enter(callee, args.iter().map(|arg| walk.value(arg)).collect());
            walk.frames.push(frame);
            return true;
        }
        results.iter().for_each(|&result| walk.set(result, Expr::Unknown));
        let returning = self.check.flow(callee).summary.returning;
        returning.any && (returning.unsynced || self.sync(walk, site))
    }

    fn leave(&mut self, walk: &mut Walk, values: &[Expr]) -> bool {
        let mut values =
            values.iter().map(|value| walk.value(value)).collect::<Vec<_>>().into_iter();
        walk.frames.pop();
        let Some(&Frame { at, .. }) = walk.frames.last() else {
            let next = walk.then.take().filter(|_| walk.store.is_some());
            walk.frames.extend(next.map(|next| self.enter(next, Vec::new())));
            return next.is_some();
        };
        if let Op::Call { results, .. } = &self.check.program[Site { pc: at.pc - 1, ..at }].op {
            results
                .iter()
                .for_each(|&result| walk.set(result, values.next().unwrap_or(Expr::Const(0))));
        }
        true
    }

    /// Which of the race's cells `place` is. Within one class a side is taken to write only the
    /// cell that it stores to.
    fn cell(&self, walk: &Walk, site: Site, place: &Place, writes: bool) -> Option<Cell> {
        let Side { stored, variables, .. } = *self.side;
        let variable = self.check.program[site.function].variable(place.variable);
        let cell =
            [stored, stored.other()].into_iter().find(|&it| variables[it as usize] == variable)?;
        match () {
            () if variables[0] != variables[1] => Some(cell),
            () if site == self.side.access && walk.store.is_some() => Some(stored.other()),
            () => writes.then_some(stored),
        }
    }

    fn access(&mut self, walk: &mut Walk, site: Site, start: FunctionId) -> bool {
        let op = &self.check.program[site].op;
        let (to, place) = match op {
            Op::Read { to, cell } | Op::Update { to, cell, .. } => (Some(*to), cell),
            Op::Write { cell, .. } => (None, cell),
            _ => return false,
        };
        let is_update = matches!(op, Op::Update { .. });
        let Some(cell) = self.cell(walk, site, place, !matches!(op, Op::Read { .. })) else {
            to.into_iter().for_each(|to| walk.set(to, Expr::Unknown));
            return !is_update || self.sync(walk, site);
        };
        if is_update && self.is_delaying(walk) {
            return false;
        }
        let step = record(walk, op, cell, site);
        to.into_iter().for_each(|to| walk.set(to, Expr::Local(Local(step as u32))));
        match walk.store {
            Some(store) if site == self.side.access && walk.then.is_none() => {
                let steps = walk.steps[..=step].to_vec();
                let path = Path { start, steps, store };
                self.found.extend((!self.found.contains(&path)).then_some(path));
            }
            None if site == self.side.store => {
                // The race may be in a later round of a loop.
                self.resume_later(walk.clone());
                walk.store = Some(step);
            }
            _ => {}
        }
        true
    }
}

/// Gives the index of the step that stands for an access.
fn record(walk: &mut Walk, op: &Op, cell: Cell, site: Site) -> usize {
    let action = match op {
        Op::Write { value, .. } if walk.locked > 0 => {
            let change = Change::To(walk.value(value));
            let read =
                walk.steps.iter().rposition(|step| !matches!(step.action, Action::Assume(_)));
            match read.filter(|&at| walk.steps[at].action == Action::Locked(cell, Change::None)) {
                Some(read) => {
                    walk.steps[read].action = Action::Locked(cell, change);
                    return read;
                }
                None => Action::Locked(cell, change),
            }
        }
        Op::Write { value, .. } => Action::Write(cell, walk.value(value)),
        Op::Update { update, .. } => Action::Locked(
            cell,
            match update {
                Update::Swap(value) => Change::To(walk.value(value)),
                Update::Add(value) => Change::By(walk.value(value)),
                Update::Cas { old, new } => Change::If(walk.value(old), walk.value(new)),
            },
        ),
        _ if walk.locked > 0 => Action::Locked(cell, Change::None),
        _ => Action::Read(cell),
    };
    walk.take(action, site);
    walk.steps.len() - 1
}
