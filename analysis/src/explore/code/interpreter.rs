//! Runs one thread from each of its actions to the next, so that local steps make no states.

use std::sync::Arc;

use smallvec::SmallVec;

use super::cursor::{Modify, Operation};
use super::window::Stage;
use super::{Action, Boundaries, Code, Cursor, Fault, Rules};
use crate::explore::{Budget, Buffering, Call, Cell, Limit};
use crate::ir::{Expr, FunctionId, Op, Pc, Place, Site, Update};

#[derive(Clone, Copy)]
pub(crate) struct Interpreter<'a> {
    pub(crate) code: &'a Code<'a>,
    pub(crate) budget: &'a Budget,
    pub(crate) rules: Rules,
    pub(crate) boundaries: Boundaries,
    pub(crate) tid: i64,
}

enum Flow {
    Next,
    /// It jumped backwards.
    Loop,
    Act(Action),
}

type Values = SmallVec<[i64; 4]>;
/// The error is the reason why the execution fails.
type Fallible<T> = Result<T, &'static str>;

impl Interpreter<'_> {
    /// Runs up to the next action. Also tells whether a loop went round on the way.
    pub(crate) fn settle(&self, cursor: &mut Cursor) -> Result<(Action, bool), Limit> {
        let mut rounds = 0u64;
        let mut landmark = None;
        for steps in 1..=self.budget.max_local_steps {
            if steps % (1 << 14) == 0 {
                self.budget.check()?;
            }
            let action = match self.execute(cursor) {
                Ok(Flow::Next) => continue,
                Ok(Flow::Loop) => {
                    rounds += 1;
                    if !self.comes_back(cursor, rounds, &mut landmark) {
                        continue;
                    }
                    Action::Diverge
                }
                Ok(Flow::Act(action)) => action,
                Err(reason) => Action::Fail(Fault { site: cursor.site(), reason }),
            };
            cursor.clear_dead(self.code);
            return Ok((action, rounds > 0));
        }
        Err(Limit::LocalSteps)
    }

    /// Brent's cycle detection.
    fn comes_back(&self, cursor: &mut Cursor, rounds: u64, landmark: &mut Option<Cursor>) -> bool {
        if rounds < 8 {
            return false;
        }
        cursor.clear_dead(self.code);
        let again = landmark.as_ref() == Some(cursor);
        if rounds.is_power_of_two() {
            *landmark = Some(cursor.clone());
        }
        again
    }

    /// Does `action`, at which `cursor` settled. `input` is the value read or chosen.
    pub(crate) fn resume(&self, cursor: &mut Cursor, action: &Action, input: i64) {
        if action.needs_empty_buffer() {
            (cursor.dirty, cursor.stage) = (false, Stage::Closed);
        }
        match action {
            Action::Update(_, modify) => cursor.complete(self.code, &[modify.result(input)]),
            Action::Write(..) | Action::Store(..) => {
                cursor.dirty |= matches!(action, Action::Write(..)) && self.tracks_writes();
                cursor.responding = cursor.operation.is_none() && !cursor.is_locked();
                *cursor.pc() += Pc::from(!cursor.responding);
            }
            Action::Drain => {}
            Action::Lock | Action::Unlock => {
                cursor.locked = u32::from(*action == Action::Lock);
                *cursor.pc() += 1;
            }
            Action::Invoke(call) => {
                let (variable, index) = call.instance.unzip();
                let index = index.unwrap_or(0);
                let at = variable.and_then(|v| self.code.layout.locate(v, Cell(0), index.into()));
                cursor.operation = Some(Operation { depth: cursor.frames.len() as u32, index });
                cursor.push(self.code, call.function, at.unwrap_or(Cell(0)), &call.values);
            }
            Action::Respond { call, .. } => {
                self.respond(cursor, call.as_deref().map(|c| &*c.values))
            }
            _ => {
                cursor.passed = 0;
                cursor.complete(self.code, &[input]);
            }
        }
    }

    fn tracks_writes(&self) -> bool {
        self.boundaries == Boundaries::AfterWrites || self.rules.machine.response_synchronized
    }

    fn execute(&self, cursor: &mut Cursor) -> Fallible<Flow> {
        if cursor.responding {
            return Ok(self.response(cursor, None));
        }
        let op = &self.code.program[cursor.site()].op;
        if !self.window_admits(cursor, op) {
            return Ok(Flow::Act(Action::Drain));
        }
        let action = match op {
            Op::Assign { value, .. } => {
                let value = self.evaluate(cursor, value)?;
                cursor.complete(self.code, &[value]);
                return Ok(Flow::Next);
            }
            Op::Jump(target) => return Ok(jump(cursor, *target)),
            Op::Branch { condition, if_true, if_false } => {
                let holds = self.evaluate(cursor, condition)? != 0;
                return Ok(jump(cursor, if holds { *if_true } else { *if_false }));
            }
            Op::Call { callee, receiver, args, .. } => {
                let callee = self.code.program[cursor.top().function].callee(*callee);
                return self.call(cursor, callee, receiver.as_ref(), args);
            }
            Op::Return(values) => return self.leave(cursor, values),
            Op::Read { cell, .. } => Action::Read(self.locate(cursor, cell)?.0),
            Op::Write { cell, value } => self.write(cursor, cell, value)?,
            Op::Update { cell, update, .. } => {
                Action::Update(self.locate(cursor, cell)?.0, self.modify(cursor, update)?)
            }
            Op::Choose { to, low, high } => {
                let low = self.evaluate(cursor, low)?.wrapping_add_unsigned(cursor.passed);
                let high = self.evaluate(cursor, high)?;
                let site = cursor.site();
                match self.code.liveness(site.function).is_live(site.pc + 1, to.index()) {
                    _ if low >= high => Action::Drop,
                    true => Action::Choose(low, high),
                    false => Action::Choose(low, low + 1),
                }
            }
            Op::Assert(holds) if self.evaluate(cursor, holds)? == 0 => {
                return Err("assertion failed");
            }
            Op::Assume(holds) if self.evaluate(cursor, holds)? == 0 => Action::Drop,
            Op::Barrier if cursor.locked == 0 => Action::Barrier,
            Op::BeginLocked if cursor.locked == 0 => Action::Lock,
            Op::EndLocked if cursor.locked == 1 => Action::Unlock,
            _ => {
                cursor.locked += u32::from(matches!(op, Op::BeginLocked));
                cursor.locked -= u32::from(matches!(op, Op::EndLocked));
                *cursor.pc() += 1;
                return Ok(Flow::Next);
            }
        };
        Ok(Flow::Act(action))
    }

    fn window_admits(&self, cursor: &mut Cursor, op: &Op) -> bool {
        let Some(window) = self.rules.window else { return true };
        let site = cursor.site();
        let starts_operation = match op {
            Op::Read { .. } | Op::Write { .. } => true,
            Op::Call { callee, .. } => {
                self.code.is_operation(self.code.program[site.function].callee(*callee))
            }
            _ => false,
        };
        !starts_operation || cursor.operation.is_some() || window.admits(&mut cursor.stage, site)
    }

    fn write(&self, cursor: &Cursor, cell: &Place, value: &Expr) -> Fallible<Action> {
        let (cell, value) = (self.locate(cursor, cell)?.0, self.evaluate(cursor, value)?);
        let direct = cursor.is_locked()
            || self.rules.machine.buffering == Buffering::None
            || self.rules.window.is_some_and(|w| w.bypasses_buffer(cursor.stage, cursor.client()));
        Ok(if direct { Action::Store(cell, value) } else { Action::Write(cell, value) })
    }

    fn modify(&self, cursor: &Cursor, update: &Update) -> Fallible<Modify> {
        Ok(match update {
            Update::Swap(value) => Modify::Swap(self.evaluate(cursor, value)?),
            Update::Add(value) => Modify::Add(self.evaluate(cursor, value)?),
            Update::Cas { old, new } => {
                Modify::Cas { old: self.evaluate(cursor, old)?, new: self.evaluate(cursor, new)? }
            }
        })
    }

    fn call(
        &self,
        cursor: &mut Cursor,
        callee: FunctionId,
        receiver: Option<&Place>,
        args: &[Expr],
    ) -> Fallible<Flow> {
        let (instance, index) = match receiver {
            Some(receiver) => self.locate(cursor, receiver)?,
            None => (cursor.top().instance, 0),
        };
        let args = self.evaluate_all(cursor, args)?;
        if cursor.operation.is_none() && self.code.is_operation(callee) {
            if self.boundaries == Boundaries::All {
                let call = self.describe(cursor.site(), index, &args);
                return Ok(Flow::Act(Action::Invoke(call)));
            }
            cursor.operation = Some(Operation { depth: cursor.frames.len() as u32, index });
        }
        cursor.push(self.code, callee, instance, &args);
        Ok(Flow::Next)
    }

    fn leave(&self, cursor: &mut Cursor, values: &[Expr]) -> Fallible<Flow> {
        let values = self.evaluate_all(cursor, values)?;
        let callers = cursor.frames.len() - 1;
        if callers == 0 {
            return Ok(Flow::Act(Action::End));
        }
        if cursor.operation.is_some_and(|operation| operation.depth as usize == callers) {
            return Ok(self.response(cursor, Some(&values)));
        }
        cursor.pop(self.code, &values);
        Ok(Flow::Next)
    }

    /// Ends an operation that gives `values`, or a bare write.
    fn response(&self, cursor: &mut Cursor, values: Option<&[i64]>) -> Flow {
        let client = cursor.client();
        let drains = cursor.dirty
            && self.rules.machine.response_synchronized
            && !self.rules.window.is_some_and(|w| w.leaves_writes(&mut cursor.stage, client));
        let watched = match self.boundaries {
            Boundaries::None => false,
            Boundaries::AfterWrites => cursor.dirty,
            Boundaries::All => true,
        };
        if !drains && !watched {
            self.respond(cursor, values);
            return Flow::Next;
        }
        let call = cursor.operation.zip(values);
        let call = call.map(|(operation, values)| self.describe(client, operation.index, values));
        Flow::Act(Action::Respond { call, drains })
    }

    fn respond(&self, cursor: &mut Cursor, values: Option<&[i64]>) {
        (cursor.dirty, cursor.responding) = (false, false);
        match values {
            Some(values) => cursor.pop(self.code, values),
            None => *cursor.pc() += 1,
        }
    }

    fn describe(&self, client: Site, index: u32, values: &[i64]) -> Arc<Call> {
        let caller = &self.code.program[client.function];
        let Op::Call { callee, receiver, .. } = &self.code.program[client].op else {
            unreachable!("an operation starts at a call");
        };
        Arc::new(Call {
            instance: receiver.as_ref().map(|place| (caller.variable(place.variable), index)),
            function: caller.callee(*callee),
            values: values.to_vec(),
        })
    }

    /// The first cell of `place`, and its index.
    fn locate(&self, cursor: &Cursor, place: &Place) -> Fallible<(Cell, u32)> {
        let frame = cursor.top();
        let variable = self.code.program[frame.function].variable(place.variable);
        let index = place.index.as_ref().map_or(Ok(0), |index| self.evaluate(cursor, index))?;
        let cell = self.code.layout.locate(variable, frame.instance, index);
        Ok((cell.ok_or("index out of range")?, index as u32))
    }

    fn evaluate(&self, cursor: &Cursor, expr: &Expr) -> Fallible<i64> {
        expr.evaluate(cursor.own_locals(), self.tid).ok_or("division by zero")
    }

    fn evaluate_all(&self, cursor: &Cursor, exprs: &[Expr]) -> Fallible<Values> {
        exprs.iter().map(|expr| self.evaluate(cursor, expr)).collect()
    }
}

fn jump(cursor: &mut Cursor, target: Pc) -> Flow {
    if std::mem::replace(cursor.pc(), target) < target { Flow::Next } else { Flow::Loop }
}
