//! Every access of a program, by cell, and the functions that lead to them.

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, Expr, FunctionId, Local, Note, Op, Site, Update, VariableId};
use crate::races::Check;

/// The most calls, up or down, between the two accesses of one side.
pub(super) const MAX_CALL_DEPTH: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Load,
    Store,
    /// A locked read-modify-write.
    Update,
}

/// What is known of the value that a write leaves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Written {
    Constant(i64),
    /// It adds, or sets bits.
    More,
    /// It subtracts, or clears bits.
    Less,
    Unknown,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Access<'a> {
    pub(super) site: Site,
    pub(super) cell: VariableId,
    pub(super) kind: Kind,
    pub(super) written: Written,
    /// Where a load or an update puts what it found.
    pub(super) result: Option<Local>,
    pub(super) element: Option<&'a Expr>,
    pub(super) spelling: Option<u64>,
}

impl Access<'_> {
    /// The access as it is inside `calls`, outermost first, which may give it a constant to write.
    pub(super) fn inside(self, check: &Check, calls: &[Site]) -> Self {
        let (Op::Write { value, .. }
        | Op::Update { update: Update::Swap(value) | Update::Cas { new: value, .. }, .. }) =
            &check.program[self.site].op
        else {
            return self;
        };
        let mut value = origin(check, self.site.function, value);
        for &call in calls.iter().rev() {
            let (Expr::Local(param), Op::Call { args, .. }) = (value, &check.program[call].op)
            else {
                break;
            };
            let Some(arg) = args.get(param.index()) else { break };
            value = origin(check, call.function, arg);
        }
        Access { written: written(value), ..self }
    }
}

/// What `expr` was copied from, through locals that are assigned only once.
pub(super) fn origin<'a>(check: &'a Check, function: FunctionId, mut expr: &'a Expr) -> &'a Expr {
    const MAX_COPIES: usize = 4;
    for _ in 0..MAX_COPIES {
        let instrs = check.program[function].body.instrs.iter();
        let mut values = instrs.filter_map(|instr| match &instr.op {
            Op::Assign { to, value } if *expr == Expr::Local(*to) => Some(value),
            _ => None,
        });
        match (values.next(), values.next()) {
            (Some(only @ (Expr::Const(_) | Expr::Local(_))), None) => expr = only,
            _ => break,
        }
    }
    expr
}

/// A set of functions.
pub(super) type Functions = rustc_hash::FxHashSet<FunctionId>;

pub(super) struct Accesses<'a> {
    by_site: FxHashMap<Site, Access<'a>>,
    by_cell: Vec<Vec<Access<'a>>>,
    /// The functions that may sleep, themselves or in a callee.
    pub(super) sleepers: Functions,
    /// The functions that may drain all threads' buffers.
    pub(super) process_fencers: Functions,
}

impl<'a> Accesses<'a> {
    pub(super) fn new(check: &'a Check) -> Accesses<'a> {
        let program = &*check.program;
        let mut by_cell = vec![Vec::new(); program.variables.len()];
        let (mut sleepers, mut process_fencers) = (Vec::new(), Vec::new());
        for function in program.function_ids() {
            let flow = check.flow(function);
            let events = flow.events.iter().filter(|event| event.callee.is_none());
            for access in events.filter_map(|it| read_access(check, Site { function, pc: it.pc })) {
                by_cell[access.cell.index()].push(access);
            }
            sleepers.extend(flow.sleeps.then_some(function));
            process_fencers.extend(flow.fences_process.then_some(function));
        }
        Accesses {
            by_site: by_cell.iter().flatten().map(|access| (access.site, *access)).collect(),
            by_cell,
            sleepers: with_callers(check, sleepers),
            process_fencers: with_callers(check, process_fencers),
        }
    }

    pub(super) fn at(&self, site: Site) -> Option<&Access<'a>> {
        self.by_site.get(&site)
    }

    pub(super) fn of(&self, cell: VariableId) -> &[Access<'a>] {
        &self.by_cell[cell.index()]
    }

    pub(super) fn writes(&self, cell: VariableId) -> impl Iterator<Item = &Access<'a>> {
        self.of(cell).iter().filter(|access| access.kind != Kind::Load)
    }
}

/// `functions`, and those that reach them in a few calls.
pub(super) fn with_callers(
    check: &Check,
    functions: impl IntoIterator<Item = FunctionId>,
) -> Functions {
    let mut found = Functions::default();
    let mut level: Vec<FunctionId> = functions.into_iter().collect();
    for _ in 0..=MAX_CALL_DEPTH {
        level.retain(|&function| found.insert(function));
        level = level.iter().flat_map(|&id| check.callers(id)).map(|call| call.function).collect();
    }
    found
}

fn read_access(check: &Check, site: Site) -> Option<Access<'_>> {
    let function = &check.program[site.function];
    let op = |offset: i32| {
        Some(&function.body.instrs.get(site.pc.checked_add_signed(offset)? as usize)?.op)
    };
    let is_locked = check.point(site).locked;
    let (kind, written, result) = match op(0)? {
        Op::Read { to, .. } if is_locked => {
            let written = match op(1)? {
                Op::Write { value: Expr::Binary(BinaryOp::BitOr, ..), .. } => Written::More,
                Op::Write { value: Expr::Binary(BinaryOp::BitAnd, ..), .. } => Written::Less,
                _ => Written::Unknown,
            };
            (Kind::Update, written, Some(*to))
        }
        Op::Read { to, .. } => (Kind::Load, Written::Unknown, Some(*to)),
        Op::Write { value, .. } if !is_locked => (Kind::Store, written(value), None),
        // It is there to drain the buffer, and changes nothing.
        Op::Update { to, update: Update::Add(Expr::Const(0)), .. } => {
            (Kind::Load, Written::Unknown, Some(*to))
        }
        Op::Update { to, update, .. } => {
            let written = match update {
                Update::Swap(new) | Update::Cas { new, .. } => {
                    written(last_assigned(check, site, new))
                }
                Update::Add(by) => match by.evaluate(&[], 0) {
                    Some(..0) => Written::Less,
                    _ => Written::More,
                },
            };
            (Kind::Update, written, Some(*to))
        }
        _ => return None,
    };
    let (element, spelling) = match op(if is_locked { -3 } else { -2 }) {
        Some(Op::Note(Note::Element(index))) => (Some(index), None),
        Some(Op::Note(Note::Spelling(spelling))) => (None, Some(*spelling)),
        _ => (None, None),
    };
    let cell = function.variable(op(0)?.place()?.variable);
    Some(Access { site, cell, kind, written, result, element, spelling })
}

/// The constant that a compare-and-exchange expects.
pub(super) fn expected(check: &Check, site: Site) -> Option<i64> {
    let Op::Update { update: Update::Cas { old, .. }, .. } = &check.program[site].op else {
        return None;
    };
    let mut before = check.program[site.function].body.instrs[..site.pc as usize].iter().rev();
    // To take its address counts as assigning it something unknown.
    let assigned = before.find_map(|instr| match &instr.op {
        Op::Assign { to, value } if *old == Expr::Local(*to) => {
            (*value != Expr::binary(BinaryOp::BitOr, Expr::Unknown, old.clone())).then_some(value)
        }
        _ => None,
    });
    assigned.unwrap_or(old).evaluate(&[], 0)
}

/// What a local was given just before `site`, as the register of an `xchg` is.
fn last_assigned<'a>(check: &'a Check, site: Site, expr: &'a Expr) -> &'a Expr {
    let before = check.program[site.function].body.instrs[..site.pc as usize].iter().rev();
    let mut straight = before.take(16).take_while(|it| !matches!(it.op, Op::Branch { .. }));
    let assigned = straight.find_map(|instr| match &instr.op {
        Op::Assign { to, value } if *expr == Expr::Local(*to) => Some(value),
        _ => None,
    });
    assigned.unwrap_or(expr)
}

fn written(value: &Expr) -> Written {
    value.evaluate(&[], 0).map_or(Written::Unknown, Written::Constant)
}
