//! Writes instructions, with jumps to labels that may come later, and leaves out dead code.

use text_size::TextRange;

use crate::ir::{Body, Expr, Instr, Local, Op, Pc};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(u32);

#[derive(Default)]
pub(super) struct Builder {
    instrs: Vec<Instr>,
    locals: u32,
    /// Each label's place, and whether anything jumps to it.
    labels: Vec<(Option<Pc>, bool)>,
    is_dead: bool,
}

impl Builder {
    pub(super) fn is_reachable(&self) -> bool {
        !self.is_dead
    }

    pub(super) fn local(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push((None, false));
        Label(self.labels.len() as u32 - 1)
    }

    pub(super) fn place(&mut self, label: Label) {
        let (pc, is_used) = &mut self.labels[label.0 as usize];
        *pc = Some(self.instrs.len() as Pc);
        self.is_dead &= !*is_used;
    }

    /// Places a label that a later `goto` may reach even if nothing before it does.
    pub(super) fn place_reachable(&mut self, label: Label) {
        self.is_dead = false;
        self.place(label);
    }

    pub(super) fn emit(&mut self, op: Op, range: TextRange) {
        if !self.is_dead {
            self.is_dead = matches!(op, Op::Jump(_) | Op::Branch { .. } | Op::Return(_));
            self.instrs.push(Instr { op, range });
        }
    }

    pub(super) fn jump(&mut self, label: Label, range: TextRange) {
        let target = self.target(label);
        self.emit(Op::Jump(target), range);
    }

    pub(super) fn branch(&mut self, condition: Expr, yes: Label, no: Label, range: TextRange) {
        match condition.evaluate(&[], 0) {
            Some(known) => self.jump(if known != 0 { yes } else { no }, range),
            None => {
                let (if_true, if_false) = (self.target(yes), self.target(no));
                self.emit(Op::Branch { condition, if_true, if_false }, range);
            }
        }
    }

    /// Goes on if `condition` holds, and to `otherwise` if not.
    pub(super) fn require(&mut self, condition: Expr, otherwise: Label, range: TextRange) {
        let next = self.label();
        self.branch(condition, next, otherwise, range);
        self.place(next);
    }

    /// Ends the path without returning.
    pub(super) fn diverge(&mut self, range: TextRange) {
        self.emit(Op::Assume(Expr::Const(0)), range);
        let stay = self.label();
        self.place(stay);
        self.jump(stay, range);
    }

    /// A label that was never placed, as that of a stray `goto`, leads to a return.
    pub(super) fn finish(mut self, params: u32, end: TextRange) -> Body {
        let last = self.instrs.len() as Pc;
        self.instrs.push(Instr { op: Op::Return(Vec::new()), range: end });
        let resolve = |target: &mut Pc| *target = self.labels[*target as usize].0.unwrap_or(last);
        for instr in &mut self.instrs {
            match &mut instr.op {
                Op::Jump(target) => resolve(target),
                Op::Branch { if_true, if_false, .. } => {
                    [if_true, if_false].into_iter().for_each(resolve)
                }
                _ => {}
            }
        }
        self.instrs.shrink_to_fit();
        Body { params, locals: self.locals, instrs: self.instrs }
    }

    fn target(&mut self, label: Label) -> Pc {
        self.labels[label.0 as usize].1 |= !self.is_dead;
        label.0
    }
}
