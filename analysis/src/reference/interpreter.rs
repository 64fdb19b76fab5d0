//! Runs one instruction of one thread.

use super::cells::{Cell, Cells, Scope};
use crate::ir::{Expr, FunctionId, FunctionKind, Local, Op, Place, Program, Site, Update};

pub(crate) type Accesses = Vec<(Cell, i64)>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    pub(crate) thread: usize,
    /// For an invocation or response, the call. A flush has none.
    pub(crate) site: Option<Site>,
    pub(crate) action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Invoke(Call),
    Respond(Vec<i64>),
    Read {
        cell: Cell,
        value: i64,
        from_buffer: bool,
    },
    Write(Cell, i64),
    Flush(Cell, i64),
    Barrier,
    /// The value of each cell read before it was written, and the last value of each written.
    Locked {
        reads: Accesses,
        writes: Accesses,
    },
    Choose(i64),
    Fail,
    /// A false assumption.
    Drop,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub(crate) instance: Scope,
    pub(crate) function: FunctionId,
    pub(crate) args: Vec<i64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) site: Site,
    pub(super) scope: Scope,
    pub(super) locals: Vec<i64>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub(super) tid: i64,
    pub(super) frames: Vec<Frame>,
    /// Oldest first. On PSO only the order within each cell counts.
    pub(super) buffer: Vec<(Cell, i64)>,
    /// The index of the open operation's frame.
    pub(super) operation: Option<usize>,
    /// How many locked blocks the thread is in.
    pub(super) locked: u32,
}

/// One thread with the memory that it runs on, and what it has done.
#[derive(Clone)]
pub(super) struct Run<'a> {
    pub(super) program: &'a Program,
    pub(super) cells: &'a Cells,
    /// Whether an operation is its spec, run atomically.
    pub(super) abstracted: bool,
    pub(super) thread: Thread,
    pub(super) memory: Vec<i64>,
    pub(super) actions: Vec<(Site, Action)>,
}

impl Frame {
    pub(super) fn new(
        program: &Program,
        function: FunctionId,
        scope: Scope,
        args: &[i64],
    ) -> Frame {
        let mut locals = args.to_vec();
        locals.resize(program[function].body.locals as usize, 0);
        Frame { site: Site { function, pc: 0 }, scope, locals }
    }
}

impl<'a> Run<'a> {
    pub(super) fn site(&self) -> Site {
        self.frame().site
    }

    pub(super) fn op(&self) -> &'a Op {
        &self.program[self.site()].op
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.frames.len() == 1 && matches!(self.op(), Op::Return(_))
    }

    pub(super) fn is_at_invocation(&self) -> bool {
        let Op::Call { callee, .. } = self.op() else { return false };
        let callee = self.program[self.site().function].callee(*callee);
        self.thread.operation.is_none() && self.program[callee].kind != FunctionKind::Client
    }

    pub(super) fn is_at_response(&self) -> bool {
        matches!(self.op(), Op::Return(_))
            && self.thread.operation == Some(self.thread.frames.len() - 1)
    }

    /// The values that the next instruction may choose. Any other instruction has one way to run.
    pub(super) fn choices(&self) -> Result<std::ops::Range<i64>, Action> {
        let Op::Choose { low, high, .. } = self.op() else { return Ok(0..1) };
        let range = self.value(low)?..self.value(high)?;
        if range.is_empty() { Err(Action::Drop) } else { Ok(range) }
    }

    /// An error is `Fail` or `Drop`, and leaves the run as it was.
    pub(super) fn execute(&mut self, choice: i64) -> Result<(), Action> {
        let mut next = self.site().pc + 1;
        match self.op() {
            Op::Assign { to, value } => self.set(*to, self.value(value)?),
            Op::Read { to, cell } => {
                let value = self.read(self.place(cell)?);
                self.set(*to, value);
            }
            Op::Write { cell, value } => self.write(self.place(cell)?, self.value(value)?),
            Op::Update { to, cell, update } => {
                let result = self.update(self.place(cell)?, update)?;
                self.set(*to, result);
            }
            Op::Barrier if self.thread.locked == 0 => self.record(Action::Barrier),
            Op::BeginLocked => {
                self.thread.locked += 1;
                self.locked_accesses();
            }
            Op::EndLocked => self.thread.locked -= 1,
            Op::Call { callee, receiver, args, .. } => {
                let function = self.program[self.site().function].callee(*callee);
                let instance = match receiver {
                    Some(receiver) => self.place(receiver)?,
                    None => self.frame().scope,
                };
                self.call(
                    Call { instance, function, args: self.values(args)? },
                    receiver.is_some(),
                );
                return Ok(());
            }
            Op::Return(values) => {
                self.leave(self.values(values)?);
                return Ok(());
            }
            Op::Choose { to, .. } => {
                if self.thread.locked == 0 {
                    self.record(Action::Choose(choice));
                }
                self.set(*to, choice);
            }
            Op::Assert(condition) if self.value(condition)? == 0 => return Err(Action::Fail),
            Op::Assume(condition) if self.value(condition)? == 0 => return Err(Action::Drop),
            Op::Jump(target) => next = *target,
            Op::Branch { condition, if_true, if_false } => {
                next = if self.value(condition)? != 0 { *if_true } else { *if_false };
            }
            Op::Barrier | Op::Assert(_) | Op::Assume(_) | Op::Gap(_) | Op::Note(_) => {}
        }
        self.frame_mut().site.pc = next;
        Ok(())
    }

    pub(super) fn call(&mut self, call: Call, on_instance: bool) {
        let function =
            if on_instance && self.abstracted { self.spec_of(&call) } else { call.function };
        if self.thread.operation.is_none() && self.program[function].kind != FunctionKind::Client {
            self.thread.operation = Some(self.thread.frames.len());
            self.record(Action::Invoke(call.clone()));
            self.thread.locked += u32::from(self.abstracted);
        }
        self.thread.frames.push(Frame::new(self.program, function, call.instance, &call.args));
    }

    fn spec_of(&self, call: &Call) -> FunctionId {
        let object = self.cells.scopes[call.instance].object.expect("an operation has an instance");
        let name = |id: FunctionId| self.program[id].name.rsplit('.').next();
        let mut operations = self.program[object].spec.iter().flat_map(|spec| &spec.operations);
        *operations.find(|&&id| name(id) == name(call.function)).unwrap_or(&call.function)
    }

    fn leave(&mut self, values: Vec<i64>) {
        let responds = self.is_at_response();
        self.thread.frames.pop();
        if let Op::Call { results, .. } = self.op() {
            for (index, &result) in results.iter().enumerate() {
                self.set(result, values.get(index).copied().unwrap_or(0));
            }
        }
        if responds {
            self.thread.operation = None;
            self.thread.locked -= u32::from(self.abstracted);
            self.record(Action::Respond(values));
        }
        self.frame_mut().site.pc += 1;
    }

    fn read(&mut self, cell: Cell) -> i64 {
        let buffered = self.thread.buffer.iter().rfind(|write| write.0 == cell);
        let (value, from_buffer) = buffered.map_or((self.memory[cell], false), |own| (own.1, true));
        if self.thread.locked == 0 {
            self.record(Action::Read { cell, value, from_buffer });
        } else {
            let (reads, writes) = self.locked_accesses();
            if !reads.iter().chain(&*writes).any(|access| access.0 == cell) {
                reads.push((cell, value));
            }
        }
        value
    }

    fn write(&mut self, cell: Cell, value: i64) {
        if self.thread.locked == 0 {
            self.thread.buffer.push((cell, value));
            self.record(Action::Write(cell, value));
        } else {
            self.memory[cell] = value;
            let (_, writes) = self.locked_accesses();
            writes.retain(|write| write.0 != cell);
            writes.push((cell, value));
        }
    }

    fn update(&mut self, cell: Cell, update: &Update) -> Result<i64, Action> {
        let held = self.memory[cell];
        let (stored, result) = match update {
            Update::Swap(value) => (Some(self.value(value)?), held),
            Update::Add(value) => (Some(held.wrapping_add(self.value(value)?)), held),
            Update::Cas { old, new } => {
                let (matches, new) = (self.value(old)? == held, self.value(new)?);
                (matches.then_some(new), i64::from(matches))
            }
        };
        self.thread.locked += 1;
        self.read(cell);
        if let Some(value) = stored {
            self.write(cell, value);
        }
        self.thread.locked -= 1;
        Ok(result)
    }

    /// The reads and writes of the locked step under way.
    fn locked_accesses(&mut self) -> (&mut Accesses, &mut Accesses) {
        if !matches!(self.actions.last(), Some((_, Action::Locked { .. }))) {
            self.record(Action::Locked { reads: Vec::new(), writes: Vec::new() });
        }
        match self.actions.last_mut() {
            Some((_, Action::Locked { reads, writes })) => (reads, writes),
            _ => unreachable!("it was just recorded"),
        }
    }

    pub(super) fn record(&mut self, action: Action) {
        self.actions.push((self.site(), action));
    }

    fn place(&self, place: &Place) -> Result<usize, Action> {
        let variable = self.program[self.site().function].variable(place.variable);
        let index = place.index.as_ref().map_or(Ok(0), |index| self.value(index))?;
        if !(0..i64::from(self.program[variable].length.unwrap_or(1))).contains(&index) {
            return Err(Action::Fail);
        }
        Ok(self.cells.find(self.frame().scope, variable, index as usize))
    }

    fn value(&self, expr: &Expr) -> Result<i64, Action> {
        expr.evaluate(&self.frame().locals, self.thread.tid).ok_or(Action::Fail)
    }

    fn values(&self, exprs: &[Expr]) -> Result<Vec<i64>, Action> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn set(&mut self, local: Local, value: i64) {
        self.frame_mut().locals[local.index()] = value;
    }

    fn frame(&self) -> &Frame {
        self.thread.frames.last().expect("a thread keeps its first frame")
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.thread.frames.last_mut().expect("a thread keeps its first frame")
    }
}
