//! The locks that are held on every path to an access: mutexes, and those written by hand.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses, Kind, Written, expected};
use super::decisions::{decides, dependents, uses};
use crate::ir::{BinaryOp, Expr, FunctionId, Note, Op, Site, Update, VariableId};
use crate::races::Check;

/// The most calls that locks are followed through, up or down.
const MAX_DEPTH: usize = 12;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Lock {
    Cell(VariableId),
    /// The functions `…lock` and `…unlock` that start with this, whatever they do inside.
    Named(String),
}

/// A bit for each lock, in the order that they are met. Those past the last are not tracked.
pub(super) type Held = u128;

/// What some code does to the locks that are held before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Change {
    taken: Held,
    released: Held,
}

impl Change {
    fn then(self, next: Change) -> Change {
        Change {
            taken: next.apply(self.taken),
            released: self.released & !next.taken | next.released,
        }
    }

    fn or(self, other: Change) -> Change {
        Change { taken: self.taken & other.taken, released: self.released | other.released }
    }

    fn apply(self, held: Held) -> Held {
        held & !self.released | self.taken
    }
}

#[derive(Default)]
struct Changes {
    /// From the function's entry to each instruction that can be reached.
    before: Vec<Option<Change>>,
    whole: Change,
}

pub(super) struct Locks<'a> {
    check: &'a Check,
    all: &'a Accesses<'a>,
    bits: FxHashMap<Lock, Held>,
    /// The accesses that take each cell as a lock.
    takers: FxHashMap<VariableId, Vec<Site>>,
    changes: FxHashMap<FunctionId, Rc<Changes>>,
    on_entry: FxHashMap<FunctionId, Held>,
}

impl<'a> Locks<'a> {
    pub(super) fn new(check: &'a Check, all: &'a Accesses<'a>) -> Locks<'a> {
        let (bits, takers, changes, on_entry) = Default::default();
        Locks { check, all, bits, takers, changes, on_entry }
    }

    /// `calls` are those that `site` is known to be inside, outermost first.
    pub(super) fn held(&mut self, site: Site, calls: &[Site]) -> Held {
        let outermost = calls.first().unwrap_or(&site).function;
        let on_entry = self.on_entry(outermost, 0);
        calls.iter().chain([&site]).fold(on_entry, |held, &at| self.before(at).apply(held))
    }

    pub(super) fn of_cell(&mut self, cell: VariableId) -> Held {
        self.bit(Lock::Cell(cell))
    }

    fn bit(&mut self, lock: Lock) -> Held {
        let next = 1u128.checked_shl(self.bits.len() as u32).unwrap_or(0);
        *self.bits.entry(lock).or_insert(next)
    }

    fn on_entry(&mut self, function: FunctionId, depth: usize) -> Held {
        if let Some(&known) = self.on_entry.get(&function) {
            return known;
        }
        let callers = self.check.callers(function);
        let is_free = callers.is_empty() || depth == MAX_DEPTH || self.locks_for_itself(function);
        let mut held = if is_free { 0 } else { Held::MAX };
        self.on_entry.insert(function, 0);
        for &call in callers.iter().filter(|call| call.function != function) {
            if held != 0 {
                let outer = self.on_entry(call.function, depth + 1);
                held &= self.before(call).apply(outer);
            }
        }
        held = if held == Held::MAX { 0 } else { held };
        self.on_entry.insert(function, held);
        held
    }

    /// Whether other files call `function`, and it takes a lock of its own. It then relies on no
    /// caller's lock, and the library's users may call it with none.
    fn locks_for_itself(&mut self, function: FunctionId) -> bool {
        let file = |function: FunctionId| self.check.program[function].span.file;
        self.check.callers(function).iter().any(|call| file(call.function) != file(function))
            && self.changes(function, 0).before.iter().flatten().any(|change| change.taken != 0)
    }

    fn before(&mut self, site: Site) -> Change {
        let changes = self.changes(site.function, 0);
        changes.before.get(site.pc as usize).copied().flatten().unwrap_or_default()
    }

    fn changes(&mut self, function: FunctionId, depth: usize) -> Rc<Changes> {
        if let Some(known) = self.changes.get(&function) {
            return known.clone();
        } else if depth == MAX_DEPTH {
            return Rc::default();
        }
        self.changes.insert(function, Rc::default());
        let body = &self.check.program[function].body;
        let mut before = vec![None; body.instrs.len()];
        let mut whole: Option<Change> = None;
        before[0] = Some(Change::default());
        let mut work = vec![0];
        while let Some(pc) = work.pop() {
            let step = self.step(Site { function, pc }, depth);
            let after = before[pc as usize].unwrap_or_default().then(step);
            if matches!(body.instrs[pc as usize].op, Op::Return(_)) {
                whole = Some(whole.map_or(after, |whole| whole.or(after)));
            }
            for next in body.successors(pc) {
                let known = &mut before[next as usize];
                let merged = Some(known.map_or(after, |known: Change| known.or(after)));
                work.extend((std::mem::replace(known, merged) != merged).then_some(next));
            }
        }
        let whole = whole.unwrap_or_default().then(self.change_by_name(function));
        self.changes.entry(function).insert_entry(Changes { before, whole }.into()).get().clone()
    }

    fn step(&mut self, site: Site, depth: usize) -> Change {
        let function = &self.check.program[site.function];
        let (cell, takes) = match self.check.program[site].op {
            Op::Note(Note::Lock(slot)) => (function.variable(slot), true),
            Op::Note(Note::Unlock(slot)) => (function.variable(slot), false),
            Op::Call { callee, .. } => {
                return self.changes(function.callee(callee), depth + 1).whole;
            }
            Op::Read { .. } | Op::Write { .. } | Op::Update { .. }
                if let Some(access) = self.all.at(site) =>
            {
                let (check, all) = (self.check, self.all);
                let takers = self
                    .takers
                    .entry(access.cell)
                    .or_insert_with(|| takers(check, all, access.cell));
                let takes = takers.contains(&site);
                if takers.is_empty() || !takes && access.kind == Kind::Load {
                    return Change::default();
                }
                (access.cell, takes)
            }
            _ => return Change::default(),
        };
        self.change(Lock::Cell(cell), takes)
    }

    fn change(&mut self, lock: Lock, takes: bool) -> Change {
        let bit = self.bit(lock);
        if takes { Change { taken: bit, released: 0 } } else { Change { taken: 0, released: bit } }
    }

    /// Peterson's lock and the MCS lock have no cell that tells who holds them.
    fn change_by_name(&mut self, function: FunctionId) -> Change {
        let program = &self.check.program;
        let name = &program[function].name;
        let pairs = [
            ("unlock", "lock", false),
            ("lock", "unlock", true),
            ("release", "acquire", false),
            ("acquire", "release", true),
        ];
        let found = pairs
            .iter()
            .find_map(|&(own, twin, takes)| Some((name.strip_suffix(own)?, twin, takes)));
        let Some((stem, twin, takes)) = found else { return Change::default() };
        let is_shared = ["read", "rcu", "shared"].iter().any(|word| stem.contains(word));
        let has_twin = program.functions.iter().any(|it| it.name.strip_prefix(stem) == Some(twin));
        // A lock makes its taker wait. Taking a reference or a hazard pointer does not.
        let waits = || self.check.flow(function).points.iter().any(|point| point.loop_depth > 0);
        if is_shared || !has_twin || takes && !waits() {
            return Change::default();
        }
        self.change(Lock::Named(stem.to_owned()), takes)
    }
}

/// The accesses that take `cell` as a test-and-set, ticket, MCS or sequence lock. Any other write releases it.
fn takers(check: &Check, all: &Accesses, cell: VariableId) -> Vec<Site> {
    let is_in_loop = |access: &Access| check.point(access.site).loop_depth > 0;
    let frees = |access: &Access| matches!(access.written, Written::Constant(0) | Written::Less);
    let is_test_and_set = |access: &&Access| {
        let is_add =
            matches!(check.program[access.site].op, Op::Update { update: Update::Add(_), .. });
        // An owner's name or pointer may take the place of zero.
        let claims = access.element.is_none() && expected(check, access.site) == Some(0);
        let sets =
            claims || matches!(access.written, Written::Constant(1..) | Written::More) && !is_add;
        access.kind == Kind::Update && sets && decides(check, access, &[])
    };
    let setters: Vec<&Access> = all.of(cell).iter().filter(is_test_and_set).collect();
    let is_taken_alike = all.writes(cell).all(|write| {
        frees(write)
            || write.kind == Kind::Update && setters.iter().all(|it| it.written == write.written)
    });
    if !setters.is_empty()
        && all.writes(cell).any(frees)
        && (is_taken_alike || setters.iter().any(|setter| is_in_loop(setter)))
    {
        return setters.iter().map(|setter| setter.site).collect();
    }
    let queued =
        all.writes(cell).filter(|it| joins_queue(check, all, it) || makes_odd(check, all, it));
    let waiters = all.of(cell).iter().filter(|it| it.kind == Kind::Load && is_in_loop(it));
    waiters.filter(|load| awaits_ticket(check, all, load)).chain(queued).map(|it| it.site).collect()
}

/// Whether `swap` makes its thread the tail of an MCS lock's queue, and it then spins for its turn.
fn joins_queue(check: &Check, all: &Accesses, swap: &Access) -> bool {
    let is_exchange = |it: &Access| {
        matches!(check.program[it.site].op, Op::Update { update: Update::Cas { .. }, .. })
    };
    let mut later = check.events(swap.site.function).filter(|&site| site > swap.site);
    matches!(check.program[swap.site].op, Op::Update { update: Update::Swap(_), .. })
        && all.writes(swap.cell).any(|it| is_exchange(it) && it.written == Written::Constant(0))
        && later.any(|site| {
            check.point(site).loop_depth > 0 && all.at(site).is_some_and(|it| it.kind == Kind::Load)
        })
}

/// Whether `exchange` takes a seqlock for writing: it adds one, and a store later adds to that.
fn makes_odd(check: &Check, all: &Accesses, exchange: &Access) -> bool {
    let Op::Update { update: Update::Cas { old, new }, .. } = &check.program[exchange.site].op
    else {
        return false;
    };
    let adds = |it: &Access| {
        matches!(
            check.program[it.site].op,
            Op::Write { value: Expr::Binary(BinaryOp::Add, ..), .. }
        )
    };
    *new == Expr::binary(BinaryOp::Add, old.clone(), Expr::Const(1))
        && all.writes(exchange.cell).any(adds)
}

/// Whether `load` is compared with a number that its function drew from another cell.
fn awaits_ticket(check: &Check, all: &Accesses, load: &Access) -> bool {
    let function = load.site.function;
    let earlier = check.events(function).take_while(|&site| site < load.site);
    let mut draws = earlier.filter_map(|site| all.at(site)).filter(|draw| {
        draw.written == Written::More
            && draw.cell != load.cell
            && check.point(draw.site).loop_depth == 0
    });
    let (Some(ticket), Some(served)) = (draws.next().and_then(|it| it.result), load.result) else {
        return false;
    };
    let [ticket, served] = [ticket, served].map(|local| dependents(check, function, local));
    check.program[function].body.instrs.iter().any(|instr| {
        matches!(&instr.op, Op::Branch { condition, .. } if uses(condition, &ticket) && uses(condition, &served))
    })
}
