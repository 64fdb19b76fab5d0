//! Which locals still matter. Clearing the others merges states that differ only in them.

use fixedbitset::FixedBitSet;

use crate::ir::{
    BinaryOp, Body, Expr, FunctionId, Local, Observed, ObservedSource, Op, Pc, Place, Program,
    Update,
};

pub(super) struct Liveness {
    /// A row of `words` for each instruction: the locals that are live before it.
    rows: Vec<u64>,
    words: usize,
    /// The locals that an index or an argument may depend on.
    pub(super) addressing: FixedBitSet,
    pub(super) uses_tid: bool,
}

impl Liveness {
    pub(super) fn new(program: &Program, kept: &[Observed], function: FunctionId) -> Liveness {
        let body = &program[function].body;
        let words = (body.locals as usize).div_ceil(64);
        let mut observed = vec![0; words];
        for source in kept.iter().map(|observed| observed.source) {
            if let ObservedSource::Local { thread, local, .. } = source
                && program.threads[thread].function == function
            {
                insert(&mut observed, local);
            }
        }
        let mut uses_tid = false;
        for instr in &body.instrs {
            operands(&instr.op, &mut |expr| leaves(expr, &mut |e| uses_tid |= *e == Expr::Tid));
        }
        Liveness { rows: solve(body, &observed), words, addressing: addressing(body), uses_tid }
    }

    pub(super) fn is_live(&self, pc: Pc, local: usize) -> bool {
        self.rows[pc as usize * self.words + local / 64] >> (local % 64) & 1 == 1
    }
}

/// A local that only feeds dead locals is dead too, so a counter that nothing looks at is no state.
fn solve(body: &Body, observed: &[u64]) -> Vec<u64> {
    let words = observed.len();
    let mut rows = vec![0; words * body.instrs.len()];
    let mut live = vec![0; words];
    let loops = (0..body.instrs.len() as Pc).any(|pc| body.successors(pc).any(|to| to <= pc));
    loop {
        let mut changed = false;
        for (pc, instr) in body.instrs.iter().enumerate().rev() {
            live.fill(0);
            for next in body.successors(pc as Pc) {
                let row = &rows[next as usize * words..][..words];
                live.iter_mut().zip(row).for_each(|(live, row)| *live |= row);
            }
            if let Op::Return(_) = instr.op {
                live.copy_from_slice(observed);
            }
            let mut used = false;
            for &local in results(&instr.op) {
                used |= remove(&mut live, local);
            }
            if used || !matches!(&instr.op, Op::Assign { value, .. } if !may_fail(value)) {
                operands(&instr.op, &mut |expr| locals(expr, &mut |l| insert(&mut live, l)));
            }
            let row = &mut rows[pc * words..][..words];
            changed |= *row != *live;
            row.copy_from_slice(&live);
        }
        if !changed || !loops {
            return rows;
        }
    }
}

fn addressing(body: &Body) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(body.locals as usize);
    loop {
        let mut changed = false;
        for instr in body.instrs.iter().rev() {
            let feeds = matches!(instr.op, Op::Assign { to, .. } if set[to.index()]);
            let mut add = |expr: &Expr| locals(expr, &mut |l| changed |= !set.put(l.index()));
            if feeds || matches!(instr.op, Op::Call { .. }) {
                operands(&instr.op, &mut add);
            } else if let Some(index) = place(&instr.op).and_then(|place| place.index.as_ref()) {
                add(index);
            }
        }
        if !changed {
            return set;
        }
    }
}

fn insert(set: &mut [u64], local: Local) {
    set[local.index() / 64] |= 1 << (local.index() % 64);
}

fn remove(set: &mut [u64], local: Local) -> bool {
    let (word, bit) = (&mut set[local.index() / 64], 1 << (local.index() % 64));
    std::mem::replace(word, *word & !bit) & bit != 0
}

pub(super) fn place(op: &Op) -> Option<&Place> {
    match op {
        Op::Read { cell, .. } | Op::Write { cell, .. } | Op::Update { cell, .. } => Some(cell),
        Op::Call { receiver, .. } => receiver.as_ref(),
        _ => None,
    }
}

/// The locals that `op` sets.
pub(super) fn results(op: &Op) -> &[Local] {
    match op {
        Op::Assign { to, .. }
        | Op::Read { to, .. }
        | Op::Update { to, .. }
        | Op::Choose { to, .. } => std::slice::from_ref(to),
        Op::Call { results, .. } => results,
        _ => &[],
    }
}

pub(super) fn operands(op: &Op, visit: &mut impl FnMut(&Expr)) {
    if let Some(index) = place(op).and_then(|place| place.index.as_ref()) {
        visit(index);
    }
    match op {
        Op::Assign { value, .. }
        | Op::Write { value, .. }
        | Op::Update { update: Update::Swap(value) | Update::Add(value), .. }
        | Op::Assert(value)
        | Op::Assume(value)
        | Op::Branch { condition: value, .. } => visit(value),
        Op::Update { update: Update::Cas { old: first, new: second }, .. }
        | Op::Choose { low: first, high: second, .. } => {
            visit(first);
            visit(second);
        }
        Op::Call { args: values, .. } | Op::Return(values) => values.iter().for_each(visit),
        _ => {}
    }
}

fn leaves(expr: &Expr, visit: &mut impl FnMut(&Expr)) {
    match expr {
        Expr::Unary(_, operand) => leaves(operand, visit),
        Expr::Binary(_, left, right) => {
            leaves(left, visit);
            leaves(right, visit);
        }
        _ => visit(expr),
    }
}

fn locals(expr: &Expr, visit: &mut impl FnMut(Local)) {
    leaves(expr, &mut |leaf| {
        if let Expr::Local(local) = leaf {
            visit(*local);
        }
    });
}

/// Whether `expr` may divide by zero.
pub(super) fn may_fail(expr: &Expr) -> bool {
    match expr {
        Expr::Unary(_, operand) => may_fail(operand),
        Expr::Binary(op, left, right) => {
            let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
            let safe_divisor = matches!(**right, Expr::Const(divisor) if divisor != 0);
            (divides && !safe_divisor) || may_fail(left) || may_fail(right)
        }
        _ => false,
    }
}
