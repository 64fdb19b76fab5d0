//! Dataflow over one body. It needs only the summaries of the callees, never their code.

use super::effect::{Effect, Paths};
use crate::ir::{Body, CalleeSlot, Expr, Note, Op, Pc, Primitive, VariableSlot};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Flow {
    pub(crate) summary: Effect,
    /// One for each instruction.
    pub(crate) points: Vec<Point>,
    /// The reachable accesses, syncs and calls, in order.
    pub(crate) events: Vec<Event>,
    /// Whether the body itself waits for another thread.
    pub(super) sleeps: bool,
    /// Whether the body itself drains all threads' buffers.
    pub(super) fences_process: bool,
}

/// What the whole-program stages need of an instruction. They run on every edit, and would spend
/// most of their time on cache misses if they read the bodies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Event {
    pub(super) pc: Pc,
    pub(super) callee: Option<CalleeSlot>,
    pub(super) variable: Option<VariableSlot>,
    pub(super) index: Option<Index>,
    pub(super) is_read: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Index {
    Constant(i64),
    Tid,
    Computed,
}

impl Event {
    fn of(pc: Pc, op: &Op) -> Event {
        let index = |index: &Expr| match index {
            Expr::Tid => Index::Tid,
            _ => index.constant().map_or(Index::Computed, Index::Constant),
        };
        Event {
            pc,
            callee: if let Op::Call { callee, .. } = op { Some(*callee) } else { None },
            variable: op.place().map(|place| place.variable),
            index: op.place().and_then(|place| place.index.as_ref()).map(index),
            is_read: matches!(op, Op::Read { .. }),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Point {
    pub(crate) effect: Effect,
    /// From the function's entry to just before the instruction.
    pub(crate) before: Paths,
    /// From just after the instruction to a return.
    pub(crate) after: Paths,
    pub(crate) locked: bool,
    /// Whether more than one way leads here. The entry counts as a way.
    pub(crate) is_join: bool,
    pub(crate) loop_depth: u16,
}

impl Point {
    /// Whether a write made here can be buffered when the function returns.
    pub(crate) fn leaves_write(&self) -> bool {
        self.before.any && self.effect.returning.dirty && self.after.unsynced
    }
}

impl Flow {
    /// `callees` has the summary for each of the body's callee slots.
    pub(crate) fn of(body: &Body, callees: &[Effect]) -> Flow {
        let mut points = vec![Point::default(); body.instrs.len()];
        if points.is_empty() {
            return Flow { summary: Effect::NOTHING, ..Flow::default() };
        }
        set_effects(body, callees, &mut points);
        flow_forward(body, &mut points);
        flow_backward(body, &mut points);
        set_loop_depths(body, &mut points);

        let mut flow = Flow::default();
        for (pc, (instr, point)) in body.instrs.iter().zip(&points).enumerate() {
            flow.summary.include(point.before, point.effect);
            if matches!(instr.op, Op::Return(_)) {
                flow.summary.returning.include(point.before);
            }
            flow.sleeps |= matches!(instr.op, Op::Note(Note::Sleep));
            flow.fences_process |=
                matches!(instr.op, Op::Note(Note::Primitive(Primitive::ProcessFence)));
            let acts = point.effect != Effect::NOTHING || matches!(instr.op, Op::Call { .. });
            if point.before.any && acts {
                flow.events.push(Event::of(pc as Pc, &instr.op));
            }
        }
        Flow { points, ..flow }
    }
}

fn set_effects(body: &Body, callees: &[Effect], points: &mut [Point]) {
    let mut seen = vec![false; points.len()];
    let mut work = vec![(0, 0u32)];
    while let Some((pc, depth)) = work.pop() {
        if std::mem::replace(&mut seen[pc as usize], true) {
            points[pc as usize].is_join = true;
            continue;
        }
        let (effect, depth_after) = match body.instrs[pc as usize].op {
            Op::Read { .. } => (Effect::READ, depth),
            Op::Write { .. } => (Effect::WRITE, depth),
            Op::Update { .. } | Op::Barrier => (Effect::SYNC, depth),
            Op::BeginLocked => (Effect::SYNC, depth + 1),
            Op::EndLocked => (Effect::NOTHING, depth.saturating_sub(1)),
            Op::Call { callee, .. } => (callees[callee.index()], depth),
            _ => (Effect::NOTHING, depth),
        };
        let point = &mut points[pc as usize];
        point.locked = depth > 0;
        point.effect =
            if point.locked && effect != Effect::NOTHING { effect.locked() } else { effect };
        work.extend(body.successors(pc).map(|next| (next, depth_after)));
    }
}

fn flow_forward(body: &Body, points: &mut [Point]) {
    points[0].before = Paths::EMPTY;
    let mut again = true;
    while std::mem::take(&mut again) {
        for pc in 0..points.len() as Pc {
            let point = points[pc as usize];
            let out = point.before.then(point.effect.returning);
            for next in body.successors(pc) {
                again |= points[next as usize].before.include(out) && next <= pc;
            }
        }
    }
}

fn flow_backward(body: &Body, points: &mut [Point]) {
    let mut again = true;
    while std::mem::take(&mut again) {
        for pc in (0..points.len()).rev() {
            if matches!(body.instrs[pc].op, Op::Return(_)) {
                points[pc].after = Paths::EMPTY;
            }
            for next in body.successors(pc as Pc) {
                let next = points[next as usize];
                again |= points[pc].after.include(next.effect.returning.then(next.after));
            }
        }
    }
}

/// A loop is the stretch from the target of backward jumps to the last of them.
fn set_loop_depths(body: &Body, points: &mut [Point]) {
    let mut loops: Vec<(Pc, Pc)> = (0..points.len() as Pc)
        .filter(|&pc| points[pc as usize].before.any)
        .flat_map(|pc| body.successors(pc).filter(move |&to| to <= pc).map(move |to| (to, pc)))
        .collect();
    loops.sort_unstable_by_key(|&(head, end)| (head, std::cmp::Reverse(end)));
    loops.dedup_by_key(|&mut (head, _)| head);
    for (head, end) in loops {
        for point in &mut points[head as usize..=end as usize] {
            point.loop_depth = point.loop_depth.saturating_add(1);
        }
    }
}
