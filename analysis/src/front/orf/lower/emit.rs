//! Collects a body's instructions. Code that cannot be reached is dropped as it comes.

use text_size::TextRange;

use crate::ir::{Body, Expr, Instr, Local, Op, Pc};

#[derive(Clone, Copy)]
pub(super) struct Label(Pc);

#[derive(Default)]
pub(super) struct Emitter {
    /// Jumps name labels until the body is finished.
    instrs: Vec<Instr>,
    labels: Vec<LabelState>,
    is_unreachable: bool,
    locals: u32,
    temporaries: Vec<Local>,
    temporaries_in_use: usize,
}

#[derive(Default)]
struct LabelState {
    target: Pc,
    is_used: bool,
}

impl Emitter {
    pub(super) fn emit(&mut self, op: Op, range: TextRange) {
        if !self.is_unreachable {
            self.is_unreachable = matches!(op, Op::Jump(_) | Op::Branch { .. } | Op::Return(_));
            self.instrs.push(Instr { op, range });
        }
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push(LabelState::default());
        Label(self.labels.len() as Pc - 1)
    }

    pub(super) fn bind(&mut self, label: Label) {
        let state = &mut self.labels[label.0 as usize];
        state.target = self.instrs.len() as Pc;
        self.is_unreachable &= !state.is_used;
    }

    pub(super) fn jump(&mut self, to: Label, range: TextRange) {
        let op = Op::Jump(self.target(to));
        self.emit(op, range);
    }

    /// A constant condition leaves no edge to the side that it rules out.
    pub(super) fn branch(&mut self, condition: Expr, [yes, no]: [Label; 2], range: TextRange) {
        if let Expr::Const(value) = condition {
            return self.jump(if value != 0 { yes } else { no }, range);
        }
        let op = Op::Branch { condition, if_true: self.target(yes), if_false: self.target(no) };
        self.emit(op, range);
    }

    fn target(&mut self, label: Label) -> Pc {
        self.labels[label.0 as usize].is_used |= !self.is_unreachable;
        label.0
    }

    pub(super) fn local(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    /// A local that lasts until the next [`Emitter::release_temporaries`].
    pub(super) fn temporary(&mut self) -> Local {
        if self.temporaries_in_use == self.temporaries.len() {
            let local = self.local();
            self.temporaries.push(local);
        }
        self.temporaries_in_use += 1;
        self.temporaries[self.temporaries_in_use - 1]
    }

    pub(super) fn release_temporaries(&mut self) {
        self.temporaries_in_use = 0;
    }

    /// Every return is padded with zeros to `width` values.
    pub(super) fn finish(mut self, params: u32, width: usize) -> Body {
        let resolve = |label: &mut Pc| *label = self.labels[*label as usize].target;
        for instr in &mut self.instrs {
            match &mut instr.op {
                Op::Jump(target) => resolve(target),
                Op::Branch { if_true, if_false, .. } => {
                    [if_true, if_false].into_iter().for_each(resolve)
                }
                Op::Return(values) => values.resize(width, Expr::Const(0)),
                _ => {}
            }
        }
        self.instrs.shrink_to_fit();
        Body { params, locals: self.locals, instrs: self.instrs }
    }
}
