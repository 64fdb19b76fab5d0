//! The cells that a thread may still touch, found by running it on unknown memory. Only the locals
//! that indices depend on are followed, so `flag[1 - tid]` and `for k in 0..N` stay exact.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cursor::Frame;
use super::liveness::{may_fail, operands, results};
use super::{CellSet, Code, Cursor};
use crate::explore::Cell;
use crate::ir::{BinaryOp, Expr, FunctionId, Op, Pc, Place};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Footprint {
    pub(crate) reads: CellSet,
    /// The reads that may come before any sync.
    pub(crate) early_reads: CellSet,
    pub(crate) writes: CellSet,
    pub(crate) may_fail: bool,
}

impl Footprint {
    const EVERYTHING: Footprint = Footprint {
        reads: !super::HISTORY,
        early_reads: !super::HISTORY,
        writes: !super::HISTORY,
        may_fail: true,
    };
}

/// The most points that one question may add before precision is given up.
const MAX_NEW_POINTS: usize = 20_000;
/// The longest array of instances of which an unknown element is followed into each.
const MAX_RECEIVERS: u32 = 64;

/// The answers for one thread.
pub(crate) struct Footprints<'a> {
    code: &'a Code<'a>,
    tid: i64,
    precision: Precision,
    ids: FxHashMap<Point, u32>,
    footprints: Vec<Footprint>,
    bytes: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Precision {
    Locals,
    TidOnly,
    None,
}

/// A cursor of which some locals are unknown.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Point {
    frames: SmallVec<[Frame; 2]>,
    locals: SmallVec<[Option<i64>; 4]>,
}

/// What the instruction at a point does.
#[derive(Default)]
struct Effect {
    own: Footprint,
    syncs: bool,
    next: SmallVec<[Point; 2]>,
}

impl<'a> Footprints<'a> {
    pub(crate) fn new(code: &'a Code<'a>, tid: i64) -> Footprints<'a> {
        let ids = FxHashMap::with_capacity_and_hasher(7, Default::default());
        let footprints = Vec::with_capacity(7);
        Footprints { code, tid, precision: Precision::Locals, ids, footprints, bytes: 0 }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn of(&mut self, cursor: &Cursor) -> Footprint {
        while self.precision != Precision::None {
            let locals = cursor.locals.iter().copied().map(Some).collect();
            let mut point = Point { frames: cursor.frames.clone(), locals };
            *point.pc() += Pc::from(cursor.responding);
            if let Some(footprint) = self.solve(point) {
                return footprint;
            }
            let coarser = match self.precision {
                Precision::Locals => Precision::TidOnly,
                _ => Precision::None,
            };
            *self = Footprints { precision: coarser, ..Footprints::new(self.code, self.tid) };
        }
        Footprint::EVERYTHING
    }

    fn solve(&mut self, start: Point) -> Option<Footprint> {
        let known = self.footprints.len();
        let mut pending = Vec::new();
        let start = self.intern(start, &mut pending);
        let mut edges = Vec::new();
        while let Some((id, point)) = pending.pop() {
            if self.footprints.len() - known > MAX_NEW_POINTS {
                return None;
            }
            let effect = self.effect(point);
            self.footprints[id] = effect.own;
            for next in effect.next {
                edges.push((id, self.intern(next, &mut pending), effect.syncs));
            }
        }
        while self.propagate(&edges) {}
        Some(self.footprints[start])
    }

    fn propagate(&mut self, edges: &[(usize, usize, bool)]) -> bool {
        let mut changed = false;
        for &(from, to, syncs) in edges.iter().rev() {
            let (before, later) = (self.footprints[from], self.footprints[to]);
            self.footprints[from] = Footprint {
                reads: before.reads | later.reads,
                early_reads: before.early_reads | if syncs { 0 } else { later.early_reads },
                writes: before.writes | later.writes,
                may_fail: before.may_fail | later.may_fail,
            };
            changed |= self.footprints[from] != before;
        }
        changed
    }

    fn intern(&mut self, mut point: Point, pending: &mut Vec<(usize, Point)>) -> usize {
        while let Op::Gap(_) | Op::Note(_) = self.code.program[point.top().site()].op {
            *point.pc() += 1;
        }
        self.forget(&mut point);
        *self.ids.entry(point).or_insert_with_key(|point| {
            self.bytes += 3 * size_of::<Point>() + size_of_val(&*point.locals);
            pending.push((self.footprints.len(), point.clone()));
            self.footprints.push(Footprint::default());
            self.footprints.len() as u32 - 1
        }) as usize
    }

    /// Keeps only the live locals that indices depend on.
    fn forget(&self, point: &mut Point) {
        let mut end = point.locals.len();
        for (height, frame) in point.frames.iter().rev().enumerate() {
            let liveness = self.code.liveness(frame.function);
            let pc = frame.pc + Pc::from(height > 0);
            let first = frame.first_local as usize;
            for (index, value) in point.locals[first..end].iter_mut().enumerate() {
                let followed = self.precision == Precision::Locals && liveness.addressing[index];
                *value = value.filter(|_| followed && liveness.is_live(pc, index));
            }
            end = first;
        }
    }

    fn effect(&self, mut point: Point) -> Effect {
        let op = &self.code.program[point.top().site()].op;
        let mut effect = Effect::default();
        operands(op, &mut |expr| effect.own.may_fail |= may_fail(expr));
        let mut result = None;
        match op {
            Op::Assign { value, .. } => result = self.evaluate(&point, value),
            Op::Read { cell, .. } | Op::Write { cell, .. } | Op::Update { cell, .. } => {
                let cells = self.cells(&point, cell, &mut effect.own.may_fail);
                if cells == 0 {
                    return effect;
                }
                effect.syncs = matches!(op, Op::Update { .. });
                effect.own.reads = if matches!(op, Op::Write { .. }) { 0 } else { cells };
                effect.own.writes = if matches!(op, Op::Read { .. }) { 0 } else { cells };
                effect.own.early_reads = if effect.syncs { 0 } else { effect.own.reads };
            }
            Op::Barrier | Op::BeginLocked => effect.syncs = true,
            Op::Assert(_) => effect.own.may_fail = true,
            Op::Jump(target) => return effect.then(point.at(*target)),
            Op::Branch { condition, if_true, if_false } => {
                return match self.evaluate(&point, condition) {
                    Some(0) => effect.then(point.at(*if_false)),
                    Some(_) => effect.then(point.at(*if_true)),
                    None => effect.then(point.clone().at(*if_false)).then(point.at(*if_true)),
                };
            }
            Op::Call { callee, receiver, args, .. } => {
                let callee = self.code.program[point.top().function].callee(*callee);
                return self.call(effect, &point, callee, receiver.as_ref(), args);
            }
            Op::Return(_) if point.frames.len() == 1 => return effect,
            Op::Return(_) => {
                point.locals.truncate(point.top().first_local as usize);
                point.frames.pop();
            }
            _ => {}
        }
        let frame = *point.top();
        for local in results(&self.code.program[frame.site()].op) {
            point.locals[frame.first_local as usize + local.index()] = result;
        }
        effect.then(point.at(frame.pc + 1))
    }

    fn call(
        &self,
        mut effect: Effect,
        point: &Point,
        function: FunctionId,
        receiver: Option<&Place>,
        args: &[Expr],
    ) -> Effect {
        let first = point.locals.len();
        let mut entry = point.clone();
        entry.locals.extend(args.iter().map(|arg| self.evaluate(point, arg)));
        entry.locals.resize(first + self.code.program[function].body.locals as usize, Some(0));
        let enter = |instance| {
            let mut entry = entry.clone();
            entry.frames.push(Frame { function, pc: 0, instance, first_local: first as u32 });
            entry
        };
        let caller = point.top();
        let Some(receiver) = receiver else { return effect.then(enter(caller.instance)) };
        let variable = self.code.program[caller.function].variable(receiver.variable);
        let length = self.code.layout.length(variable);
        let indices = match self.index(point, receiver) {
            Some(index) => index..=index,
            None if length > MAX_RECEIVERS => {
                return Effect { own: Footprint::EVERYTHING, ..effect };
            }
            None => 0..=i64::from(length),
        };
        for index in indices {
            match self.code.layout.locate(variable, caller.instance, index) {
                Some(instance) => effect.next.push(enter(instance)),
                None => effect.own.may_fail = true,
            }
        }
        effect
    }

    fn cells(&self, point: &Point, place: &Place, may_fail: &mut bool) -> CellSet {
        let Frame { function, instance, .. } = *point.top();
        let layout = &self.code.layout;
        let variable = self.code.program[function].variable(place.variable);
        let cell: Option<Option<Cell>> =
            self.index(point, place).map(|index| layout.locate(variable, instance, index));
        *may_fail |= cell.flatten().is_none();
        match cell {
            Some(cell) => cell.map_or(0, |cell| layout.set_of(cell)),
            None => layout.set_of_array(variable, instance),
        }
    }

    fn index(&self, point: &Point, place: &Place) -> Option<i64> {
        place.index.as_ref().map_or(Some(0), |index| self.evaluate(point, index))
    }

    fn evaluate(&self, point: &Point, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Local(local) => point.locals[point.top().first_local as usize + local.index()],
            Expr::Unary(op, operand) => Some(op.apply(self.evaluate(point, operand)?)),
            Expr::Binary(op, left, right) => match (op, self.evaluate(point, left)?) {
                (BinaryOp::And, 0) => Some(0),
                (_, left) => op.apply(left, self.evaluate(point, right)?),
            },
            _ => expr.evaluate(&[], self.tid),
        }
    }
}

impl Effect {
    fn then(mut self, next: Point) -> Effect {
        self.next.push(next);
        self
    }
}

impl Point {
    fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn pc(&mut self) -> &mut Pc {
        let top = self.frames.len() - 1;
        &mut self.frames[top].pc
    }

    fn at(mut self, pc: Pc) -> Point {
        *self.pc() = pc;
        self
    }
}
