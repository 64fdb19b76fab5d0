//! Follows one thread onward from an access, into callees and out to callers, keeping the
//! constants that it meets so that it takes no branch which they rule out.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::accesses::MAX_CALL_DEPTH;
use crate::ir::{BinaryOp, Expr, FunctionId, Local, Op, Pc, Site};
use crate::races::Check;

/// The most stretches of straight code that one walk runs. It takes the nearest first.
const MAX_STRETCHES: usize = 3000;

type Calls = SmallVec<[Site; MAX_CALL_DEPTH]>;

/// How a walk came to be in its present function.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Route {
    /// The calls that it has returned from without having entered them, innermost first.
    pub(super) left: Calls,
    /// The calls that it is inside, outermost first.
    pub(super) entered: Calls,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub(super) site: Site,
    pub(super) route: Arc<Route>,
    /// It has gone round a loop, or into a function that it had left.
    pub(super) has_wrapped: bool,
    /// The guide has marked the way here.
    pub(super) is_marked: bool,
    /// The fewest accesses, and calls that make some, on the way here.
    pub(super) distance: u16,
}

impl Position {
    pub(super) fn start(site: Site) -> Position {
        Position { site, route: Arc::default(), has_wrapped: false, is_marked: false, distance: 0 }
    }

    /// The innermost function that holds both ends of the walk so far.
    pub(super) fn meeting(&self) -> FunctionId {
        self.route.entered.first().unwrap_or(&self.site).function
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Exactly(i64),
    /// Stands for an out-of-date number that is below the present one.
    Behind,
}

type Constants = SmallVec<[(FunctionId, Local, Known); 4]>;

pub(super) enum Step {
    Go,
    Mark,
    Stop,
}

pub(super) trait Guide {
    /// Sees each instruction, but for a call that is entered.
    fn visit(&mut self, at: &Position, op: &Op) -> Step;
    fn enters(&mut self, at: &Position, callee: FunctionId) -> bool;
    fn returns_to(&mut self, call: Site) -> bool;
    /// A path has returned from the last function that can be followed, or met a limit.
    fn lose_path(&mut self) {}
}

struct Walk<'a, G> {
    check: &'a Check,
    guide: &'a mut G,
    /// One copy of each route, so that its address can stand for it.
    routes: FxHashSet<Arc<Route>>,
    /// The least distance and the common constants of the ways to each join so far.
    seen: FxHashMap<(Site, *const Route, [bool; 2]), (u16, Constants)>,
    queue: VecDeque<(Position, Constants)>,
}

/// Walks from just after `start`, where `known` gives the values of some locals.
pub(super) fn walk(
    check: &Check,
    start: &Position,
    known: &[(FunctionId, Local, Known)],
    guide: &mut impl Guide,
) {
    let (seen, queue) = Default::default();
    let routes = FxHashSet::from_iter([start.route.clone()]);
    let mut walk = Walk { check, guide, routes, seen, queue };
    walk.reach(start.clone(), start.site.pc + 1, known.into());
    for _ in 0..MAX_STRETCHES {
        let Some((position, constants)) = walk.queue.pop_front() else { return };
        walk.run(position, constants);
    }
    walk.guide.lose_path();
}

impl<G: Guide> Walk<'_, G> {
    fn reach(&mut self, mut at: Position, pc: Pc, constants: Constants) {
        at.site.pc = pc;
        match self.seen.entry((at.site, Arc::as_ptr(&at.route), [at.has_wrapped, at.is_marked])) {
            Entry::Vacant(entry) => {
                entry.insert((at.distance, constants.clone()));
                self.queue.push_back((at, constants));
            }
            Entry::Occupied(mut entry) => {
                let (distance, common) = entry.get_mut();
                let count = common.len();
                common.retain(|constant| constants.contains(constant));
                if common.len() < count || at.distance < *distance {
                    *distance = at.distance.min(*distance);
                    self.queue.push_back((Position { distance: *distance, ..at }, common.clone()));
                }
            }
        }
    }

    fn jump(&mut self, mut at: Position, to: Pc, constants: Constants) {
        at.has_wrapped |= to <= at.site.pc;
        at.site.pc = to;
        match self.is_join(at.site.function, to) {
            true => self.reach(at, to, constants),
            false => self.queue.push_back((at, constants)),
        }
    }

    fn reroute(&mut self, at: &mut Position, change: impl FnOnce(&mut Route)) {
        let mut route = Route::clone(&at.route);
        change(&mut route);
        at.route = self.routes.get(&route).cloned().unwrap_or_else(|| {
            let route = Arc::new(route);
            self.routes.insert(route.clone());
            route
        });
    }

    fn run(&mut self, mut at: Position, mut constants: Constants) {
        let check = self.check;
        let function = at.site.function;
        let (instrs, points) = (&check.program[function].body.instrs, &check.flow(function).points);
        loop {
            let op = &instrs[at.site.pc as usize].op;
            let value = |expr: &Expr| evaluate(expr, function, &constants);
            if let Op::Call { args, .. } = op
                && let Some(callee) = check.callee(at.site)
                && self.may_enter(&at, callee)
            {
                let params = args.iter().zip(0..);
                let params = params.filter_map(|(arg, at)| Some((callee, Local(at), value(arg)?)));
                let params: Constants = params.collect();
                constants.extend(params);
                return self.enter(at, callee, constants);
            }
            match self.guide.visit(&at, op) {
                Step::Go => {}
                Step::Mark => at.is_marked = true,
                Step::Stop => return,
            }
            let effect = points[at.site.pc as usize].effect;
            let touches_memory = match op {
                Op::Call { .. } => effect.starts_plain || effect.writes,
                _ => op.place().is_some(),
            };
            at.distance = at.distance.saturating_add(touches_memory.into());
            let (assigned, known) = match op {
                Op::Jump(to) if *to > at.site.pc && !self.is_join(function, *to) => {
                    at.site.pc = *to;
                    continue;
                }
                Op::Jump(to) => return self.jump(at, *to, constants),
                Op::Branch { condition, if_true, if_false } => {
                    let holds = value(condition).map(|known| known.number() != 0);
                    for (to, when) in [(if_true, true), (if_false, false)] {
                        if holds.is_none_or(|holds| holds == when) {
                            self.jump(at.clone(), *to, constants.clone());
                        }
                    }
                    return;
                }
                Op::Return(values) => {
                    let returned = values.first().and_then(value);
                    return self.leave(at, returned, constants);
                }
                Op::Assume(Expr::Const(0)) => return,
                Op::Call { .. } if !effect.returning.any => return,
                Op::Assign { to, value: expr } => (Some(*to), value(expr)),
                Op::Read { to, .. } | Op::Update { to, .. } => (Some(*to), None),
                Op::Call { results, .. } => (results.first().copied(), None),
                _ => (None, None),
            };
            assign(&mut constants, function, assigned, known);
            at.site.pc += 1;
        }
    }

    fn is_join(&self, function: FunctionId, pc: Pc) -> bool {
        self.check.point(Site { function, pc }).is_join
    }

    fn may_enter(&mut self, at: &Position, callee: FunctionId) -> bool {
        let entered = &at.route.entered;
        let is_running = entered.iter().chain([&at.site]).any(|call| call.function == callee);
        entered.len() < MAX_CALL_DEPTH && !is_running && self.guide.enters(at, callee)
    }

    fn enter(&mut self, mut at: Position, callee: FunctionId, constants: Constants) {
        at.has_wrapped |= at.route.left.iter().any(|&call| self.check.callee(call) == Some(callee));
        let call = at.site;
        self.reroute(&mut at, |route| route.entered.push(call));
        at.site.function = callee;
        self.reach(at, 0, constants);
    }

    fn leave(&mut self, mut at: Position, returned: Option<Known>, mut constants: Constants) {
        let function = at.site.function;
        constants.retain(|(owner, ..)| *owner != function);
        if let Some(&call) = at.route.entered.last() {
            self.reroute(&mut at, |route| _ = route.entered.pop());
            return self.resume(at, call, returned, constants);
        }
        let callers = self.check.callers(function);
        if callers.is_empty() || at.route.left.len() == MAX_CALL_DEPTH {
            return self.guide.lose_path();
        }
        for &call in callers {
            if self.guide.returns_to(call) && !at.route.left.contains(&call) {
                let mut at = at.clone();
                self.reroute(&mut at, |route| route.left.push(call));
                self.resume(at, call, returned, Constants::new());
            }
        }
    }

    fn resume(
        &mut self,
        at: Position,
        call: Site,
        returned: Option<Known>,
        mut constants: Constants,
    ) {
        if let Op::Call { results, .. } = &self.check.program[call].op {
            assign(&mut constants, call.function, results.first().copied(), returned);
        }
        self.reach(Position { site: call, ..at }, call.pc + 1, constants);
    }
}

fn assign(all: &mut Constants, function: FunctionId, local: Option<Local>, known: Option<Known>) {
    /// Straight code may assign any number. The oldest are forgotten.
    const MAX_CONSTANTS: usize = 24;
    let Some(local) = local else { return };
    all.retain(|&mut (owner, other, _)| (owner, other) != (function, local));
    all.extend(known.map(|known| (function, local, known)));
    if all.len() > MAX_CONSTANTS {
        all.remove(0);
    }
}

impl Known {
    fn number(self) -> i64 {
        match self {
            Known::Exactly(number) => number,
            Known::Behind => 0,
        }
    }
}

fn evaluate(expr: &Expr, function: FunctionId, constants: &Constants) -> Option<Known> {
    let value = |expr: &Expr| evaluate(expr, function, constants);
    let number = match expr {
        Expr::Const(number) => *number,
        Expr::Local(local) => {
            let found = constants.iter().find(|it| (it.0, it.1) == (function, *local));
            return found.map(|it| it.2);
        }
        Expr::Tid | Expr::Unknown => return None,
        Expr::Unary(op, operand) => op.apply(value(operand)?.number()),
        Expr::Binary(op, left, right) => match (op, value(left), value(right)) {
            (BinaryOp::And, Some(known), _) | (BinaryOp::And, _, Some(known))
                if known.number() == 0 =>
            {
                0
            }
            (BinaryOp::Or, Some(known), _) if known.number() != 0 => 1,
            (_, Some(left), Some(right)) => op.apply(left.number(), right.number())?,
            (_, Some(Known::Behind), None) if is_comparison(*op) => op.apply(0, 1)?,
            (_, None, Some(Known::Behind)) if is_comparison(*op) => op.apply(1, 0)?,
            _ => return None,
        },
    };
    Some(Known::Exactly(number))
}

fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    matches!(op, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
}
