//! What one thread of an extracted model does.

use crate::ir::{BinaryOp, Expr, FunctionId, Local, Site, UnaryOp};

/// A longer expression tells a reader nothing, and counts as unknown.
const MOST_TERMS: usize = 11;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    /// The one whose store is late.
    Buffered,
    /// The one that the overtaking load reads.
    Loaded,
}

impl Cell {
    pub(super) fn other(self) -> Cell {
        match self {
            Cell::Buffered => Cell::Loaded,
            Cell::Loaded => Cell::Buffered,
        }
    }
}

/// The last step is the side's access.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Path {
    pub(super) start: FunctionId,
    pub(super) steps: Vec<Step>,
    /// The index of the side's store.
    pub(super) store: usize,
}

impl Path {
    /// Without the conditions on what it loads after its store. To meet them may take more writes
    /// by other threads than a model has.
    pub(super) fn with_loads_unconstrained(&self) -> Path {
        let mut path = self.clone();
        let loads = (self.store..self.steps.len())
            .filter(|&at| self.steps[at].action == Action::Read(Cell::Loaded));
        for step in &mut path.steps {
            if matches!(step.action, Action::Assume(_))
                && loads.clone().any(|load| step.action.uses(load))
            {
                step.action = Action::Assume(Expr::Const(1));
            }
        }
        path
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) site: Site,
}

/// In its expressions `Local(n)` is what step `n` gave. Each is wholly unknown, or wholly known.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Read(Cell),
    Write(Cell, Expr),
    Locked(Cell, Change),
    Barrier,
    Assume(Expr),
}

/// What a locked step does. All but `If` give the old value.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Change {
    None,
    /// It may mention the step's own result.
    To(Expr),
    By(Expr),
    /// Compare and swap.
    If(Expr, Expr),
}

impl Action {
    pub(super) fn writes(&self) -> bool {
        matches!(self, Action::Write(..))
    }

    pub(super) fn drains(&self) -> bool {
        matches!(self, Action::Locked(..) | Action::Barrier)
    }

    pub(super) fn operands(&self) -> Vec<&Expr> {
        match self {
            Action::Read(_) | Action::Barrier | Action::Locked(_, Change::None) => Vec::new(),
            Action::Write(_, value)
            | Action::Assume(value)
            | Action::Locked(_, Change::To(value) | Change::By(value)) => vec![value],
            Action::Locked(_, Change::If(old, new)) => vec![old, new],
        }
    }

    /// Whether it uses what step `step` gave.
    pub(super) fn uses(&self, step: usize) -> bool {
        self.operands().into_iter().flat_map(terms).any(|it| *it == Expr::Local(Local(step as u32)))
    }
}

/// An expression and all those within it.
pub(super) fn terms(expr: &Expr) -> Vec<&Expr> {
    let mut terms = vec![expr];
    match expr {
        Expr::Unary(_, operand) => terms.extend(self::terms(operand)),
        Expr::Binary(_, left, right) => {
            terms.extend([left, right].into_iter().flat_map(|it| self::terms(it)))
        }
        _ => {}
    }
    terms
}

/// Puts in the values of locals, and simplifies.
pub(super) fn substitute(expr: &Expr, value_of: &dyn Fn(Local) -> Expr) -> Expr {
    let result = match expr {
        Expr::Local(local) => value_of(*local),
        Expr::Const(_) => expr.clone(),
        Expr::Tid | Expr::Unknown => Expr::Unknown,
        Expr::Unary(op, operand) => unary(*op, substitute(operand, value_of)),
        Expr::Binary(op, left, right) => {
            binary(*op, substitute(left, value_of), substitute(right, value_of))
        }
    };
    if terms(&result).len() > MOST_TERMS { Expr::Unknown } else { result }
}

fn unary(op: UnaryOp, operand: Expr) -> Expr {
    match (op, operand) {
        (_, Expr::Unknown) => Expr::Unknown,
        (_, Expr::Const(value)) => Expr::Const(op.apply(value)),
        (UnaryOp::Negate, operand) => Expr::Unary(op, Box::new(operand)),
        (UnaryOp::Not, Expr::Binary(inner, left, right))
            if let Some(opposite) = opposite(inner) =>
        {
            Expr::Binary(opposite, left, right)
        }
        (UnaryOp::Not, operand) => Expr::binary(BinaryOp::Equal, operand, Expr::Const(0)),
    }
}

fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let compares = matches!(left, Expr::Binary(inner, ..) if opposite(inner).is_some());
    match (op, &left, &right) {
        (BinaryOp::And, Expr::Const(0), _) | (BinaryOp::And, _, Expr::Const(0)) => Expr::Const(0),
        (BinaryOp::Or, Expr::Const(1), _) | (BinaryOp::Or, _, Expr::Const(1)) => Expr::Const(1),
        (_, Expr::Unknown, _) | (_, _, Expr::Unknown) => Expr::Unknown,
        (_, Expr::Const(left), Expr::Const(right)) => {
            op.apply(*left, *right).map_or(Expr::Unknown, Expr::Const)
        }
        (BinaryOp::NotEqual, _, Expr::Const(0)) | (BinaryOp::Equal, _, Expr::Const(1))
            if compares =>
        {
            left
        }
        (BinaryOp::Equal | BinaryOp::NotEqual, Expr::Const(_), _) => binary(op, right, left),
        (BinaryOp::Add | BinaryOp::Subtract, _, Expr::Const(0)) => left,
        (BinaryOp::Equal, _, Expr::Const(0)) if compares => unary(UnaryOp::Not, left),
        _ => Expr::binary(op, left, right),
    }
}

fn opposite(comparison: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let pairs = [(Equal, NotEqual), (Less, GreaterOrEqual), (Greater, LessOrEqual)];
    let mut both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.find(|&(op, _)| op == comparison).map(|(_, opposite)| opposite)
}
