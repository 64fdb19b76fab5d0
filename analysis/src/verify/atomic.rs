//! Runs one operation of a spec from start to end, on a memory of its own.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::explore::{Budget, Limit};
use crate::ir::{Content, Expr, FunctionId, Local, Op, Place, Program, Site, Update, VariableId};

/// A cell or an instance: a variable and an index, then a field of that and an index, and so on.
pub(super) type Path = SmallVec<[(VariableId, u32); 2]>;

/// Holds the cells that differ from their initial values.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Memory(BTreeMap<Path, i64>);

impl Memory {
    pub(super) fn get(&self, program: &Program, cell: &Path) -> i64 {
        self.0.get(cell).copied().unwrap_or_else(|| initial(program, cell))
    }

    pub(super) fn set(&mut self, program: &Program, cell: Path, value: i64) {
        match value == initial(program, &cell) {
            true => self.0.remove(&cell),
            false => self.0.insert(cell, value),
        };
    }

    pub(super) fn bytes(&self) -> usize {
        448 + 64 * self.0.len()
    }
}

fn initial(program: &Program, cell: &Path) -> i64 {
    match cell.last().map(|&(variable, _)| program[variable].content) {
        Some(Content::Cell { initial }) => initial,
        _ => unreachable!("only cells are read and written"),
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Invocation {
    pub(super) instance: Path,
    pub(super) function: FunctionId,
    pub(super) args: Vec<i64>,
    pub(super) tid: i64,
}

/// Each result that the operation can give, with the memory that it leaves. A way through it that
/// spins for ever, fails or assumes false gives none.
pub(super) fn run(
    program: &Program,
    invocation: &Invocation,
    memory: Memory,
    budget: &Budget,
) -> Result<Vec<(Vec<i64>, Memory)>, Limit> {
    let Invocation { instance, function, args, tid } = invocation.clone();
    let frames = vec![Frame::new(program, function, instance, args)];
    let mut todo = vec![Run { frames, memory, tid }];
    let mut chosen = FxHashSet::default();
    let mut results = Vec::new();
    let mut bytes = 0;
    while let Some(mut run) = todo.pop() {
        match run.advance(program, budget)? {
            Some(Stop::Returned(values)) => results.push((values, run.memory)),
            Some(Stop::Choice(to, values)) => {
                for value in values {
                    bytes += 2 * run.bytes();
                    if bytes > budget.max_memory / 2 {
                        return Err(Limit::Memory);
                    }
                    budget.check()?;
                    run.frame().locals[to.index()] = value;
                    if chosen.insert(run.clone()) {
                        todo.push(run.clone());
                    }
                }
            }
            _ => {}
        }
    }
    Ok(results)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    frames: Vec<Frame>,
    memory: Memory,
    tid: i64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    site: Site,
    instance: Path,
    locals: Vec<i64>,
}

enum Stop {
    Not,
    Returned(Vec<i64>),
    Choice(Local, std::ops::Range<i64>),
}

impl Frame {
    fn new(program: &Program, function: FunctionId, instance: Path, mut locals: Vec<i64>) -> Frame {
        locals.resize(program[function].body.locals as usize, 0);
        Frame { site: Site { function, pc: 0 }, instance, locals }
    }
}

impl Run {
    /// Runs up to a return or a choice. Brent's cycle test tells that there will be neither.
    fn advance(&mut self, program: &Program, budget: &Budget) -> Result<Option<Stop>, Limit> {
        let mut earlier = None;
        for count in 1..=budget.max_local_steps {
            match self.execute(program) {
                Some(Stop::Not) if earlier.as_ref() == Some(self) => return Ok(None),
                Some(Stop::Not) => {}
                stop => return Ok(stop),
            }
            if count >= 32 && count.is_power_of_two() {
                earlier = Some(self.clone());
            }
            if count % 4096 == 0 {
                budget.check()?;
            }
        }
        Err(Limit::LocalSteps)
    }

    fn bytes(&self) -> usize {
        let frames = self.frames.iter().map(|frame| 96 + size_of_val(&frame.locals[..]));
        self.memory.bytes() + frames.sum::<usize>()
    }

    /// `None` is a failure or a false assumption.
    fn execute(&mut self, program: &Program) -> Option<Stop> {
        let site = self.frame().site;
        self.frame().site.pc += 1;
        match &program[site].op {
            Op::Assign { to, value } => self.frame().locals[to.index()] = self.value(value)?,
            Op::Read { to, cell } => {
                let cell = self.path(program, cell)?;
                self.frame().locals[to.index()] = self.memory.get(program, &cell);
            }
            Op::Write { cell, value } => {
                let (cell, value) = (self.path(program, cell)?, self.value(value)?);
                self.memory.set(program, cell, value);
            }
            Op::Update { to, cell, update } => {
                self.frame().locals[to.index()] = self.update(program, cell, update)?;
            }
            Op::Call { callee, receiver, args, .. } => {
                let instance = match receiver {
                    Some(receiver) => self.path(program, receiver)?,
                    None => self.frame().instance.clone(),
                };
                let (callee, args) = (program[site.function].callee(*callee), self.values(args)?);
                self.frames.push(Frame::new(program, callee, instance, args));
            }
            Op::Return(values) => {
                let values = self.values(values)?;
                return Some(self.leave(program, values));
            }
            Op::Choose { to, low, high } => {
                return Some(Stop::Choice(*to, self.value(low)?..self.value(high)?));
            }
            Op::Assert(condition) | Op::Assume(condition) => {
                return (self.value(condition)? != 0).then_some(Stop::Not);
            }
            Op::Jump(target) => self.frame().site.pc = *target,
            Op::Branch { condition, if_true, if_false } => {
                self.frame().site.pc =
                    if self.value(condition)? != 0 { *if_true } else { *if_false };
            }
            Op::Barrier | Op::BeginLocked | Op::EndLocked | Op::Gap(_) | Op::Note(_) => {}
        }
        Some(Stop::Not)
    }

    fn leave(&mut self, program: &Program, values: Vec<i64>) -> Stop {
        self.frames.pop();
        let Some(caller) = self.frames.last_mut() else { return Stop::Returned(values) };
        if let Op::Call { results, .. } =
            &program[Site { pc: caller.site.pc - 1, ..caller.site }].op
        {
            for (result, value) in
                results.iter().zip(values.into_iter().chain(std::iter::repeat(0)))
            {
                caller.locals[result.index()] = value;
            }
        }
        Stop::Not
    }

    fn update(&mut self, program: &Program, cell: &Place, update: &Update) -> Option<i64> {
        let cell = self.path(program, cell)?;
        let held = self.memory.get(program, &cell);
        let (stored, result) = match update {
            Update::Swap(value) => (self.value(value)?, held),
            Update::Add(value) => (held.wrapping_add(self.value(value)?), held),
            Update::Cas { old, new } => match (self.value(old)? == held, self.value(new)?) {
                (true, new) => (new, 1),
                (false, _) => (held, 0),
            },
        };
        self.memory.set(program, cell, stored);
        Some(result)
    }

    fn path(&mut self, program: &Program, place: &Place) -> Option<Path> {
        let id = program[self.frame().site.function].variable(place.variable);
        let index = place.index.as_ref().map_or(Some(0), |index| self.value(index))?;
        let index = u32::try_from(index).ok().filter(|&at| at < program[id].length.unwrap_or(1))?;
        let mut path = program[id].owner.map(|_| self.frame().instance.clone()).unwrap_or_default();
        path.push((id, index));
        Some(path)
    }

    fn value(&self, expr: &Expr) -> Option<i64> {
        expr.evaluate(&self.frames.last()?.locals, self.tid)
    }

    fn values(&self, exprs: &[Expr]) -> Option<Vec<i64>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a run ends with its last frame")
    }
}
