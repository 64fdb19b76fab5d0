//! What each instruction does, in the IR. Registers and flags are locals, and every value is held
//! zero-extended from the width at which it was written.

mod flags;
mod operands;

use text_size::TextRange;

use super::instruction::{Instruction, Opcode, Operand};
use super::memory::Memory;
use super::register::{ACCUMULATOR, Part, Register};
use super::syntax::{Arch, Statement, Width};
use super::{Checked, mistake};
use crate::ir::{BinaryOp, Body, Expr, Instr, Local, Op, Pc};
use crate::settings::MemoryModel;

/// Scratch locals for the destination's old value, the source and the result. Registers follow.
const OLD: Local = Local(0);
const SOURCE: Local = Local(1);
const RESULT: Local = Local(2);
const SCRATCH: u32 = 3;
/// An access through a pointer is a branch for each location that it may reach, so code can swell.
const MAX_INSTRUCTIONS: usize = 1 << 16;

/// Lowers one thread.
pub(super) struct Translator<'t, 'a> {
    arch: Arch,
    machine: MemoryModel,
    code: &'t [Statement<'a>],
    /// Whether anything reads the flags, so that they are worth computing.
    keeps_flags: bool,
    registers: Vec<Register<'a>>,
    /// The registers that keep their initial value.
    constants: Vec<(Register<'a>, i64)>,
    instrs: Vec<Instr>,
    /// The jumps that wait for their label, with their places in the text.
    jumps: Vec<(Pc, &'a str, usize)>,
    /// The place of the instruction being lowered.
    at: usize,
}

impl<'t, 'a> Translator<'t, 'a> {
    pub(super) fn new(
        arch: Arch,
        machine: MemoryModel,
        code: &'t [Statement<'a>],
        shows_flags: bool,
    ) -> Self {
        let reads_flags = instructions(code).any(|it| {
            matches!(it.opcode, Opcode::Cmov(_) | Opcode::Set(_) | Opcode::Jump(Some(_)))
        });
        Translator {
            arch,
            machine,
            code,
            keeps_flags: shows_flags || reads_flags,
            registers: Vec::new(),
            constants: Vec::new(),
            instrs: Vec::with_capacity(code.len() + 1),
            jumps: Vec::new(),
            at: 0,
        }
    }

    pub(super) fn translate(
        &mut self,
        memory: &mut Memory<'a>,
        start: impl Iterator<Item = (Register<'a>, i64)>,
    ) -> Checked<()> {
        start.for_each(|(register, bits)| self.start_with(register, bits));
        let mut labels = rustc_hash::FxHashMap::default();
        for statement in self.code {
            match statement {
                Statement::Label { at, name } => {
                    if labels.insert(*name, self.next_pc()).is_some() {
                        return mistake(*at, format!("the label `{name}` is defined twice"));
                    }
                }
                Statement::Instruction(instruction) => self.instruction(memory, instruction)?,
            }
        }
        for (pc, label, at) in std::mem::take(&mut self.jumps) {
            let Some(&target) = labels.get(label) else {
                return mistake(at, format!("this thread has no label `{label}`"));
            };
            self.aim(pc, target);
        }
        self.emit(Op::Return(Vec::new()));
        Ok(())
    }

    pub(super) fn local(&mut self, register: Register<'a>) -> Local {
        let known = self.registers.iter().position(|&it| it == register);
        let index = known.unwrap_or_else(|| {
            self.registers.push(register);
            self.registers.len() - 1
        });
        Local(SCRATCH + index as u32)
    }

    pub(super) fn finish(self) -> Body {
        Body { params: 0, locals: SCRATCH + self.registers.len() as u32, instrs: self.instrs }
    }

    fn start_with(&mut self, register: Register<'a>, bits: i64) {
        let to = self.local(register);
        self.assign(to, Expr::Const(bits));
        let is_operand =
            |it: &Operand<'_>| matches!(it, Operand::Register(it) if it.register == register);
        let may_change = instructions(self.code).any(|it| {
            it.operands.iter().any(is_operand)
                || (it.opcode, register) == (Opcode::Cmpxchg, ACCUMULATOR)
        });
        if !may_change && !matches!(register, Register::Flag(_)) {
            self.constants.push((register, bits));
        }
    }

    fn instruction(&mut self, memory: &mut Memory<'a>, it: &Instruction<'a>) -> Checked<()> {
        self.at = it.at;
        match (it.opcode, &it.operands[..]) {
            (Opcode::Mfence, _) => drop(self.emit(Op::Barrier)),
            // TSO keeps stores in order anyway.
            (Opcode::Sfence, _) if self.machine == MemoryModel::Pso => drop(self.emit(Op::Barrier)),
            (Opcode::Ret, _) => drop(self.emit(Op::Return(Vec::new()))),
            (Opcode::Jump(condition), &[Operand::Label(label)]) => {
                let taken = condition.map(|condition| self.holds(condition));
                let pc = self.jump_if(taken);
                self.jumps.push((pc, label, it.at));
            }
            (Opcode::Nop, _) | (_, []) => {}
            (_, &[destination, ref rest @ ..]) => {
                let width = it.width.unwrap_or_else(|| self.natural_width(memory, destination));
                let source = rest.first().copied().unwrap_or(Operand::Immediate(1));
                let is_exchange =
                    it.opcode == Opcode::Xchg && matches!(destination, Operand::Memory(_));
                let is_locked = it.is_locked || is_exchange;
                if is_locked {
                    self.emit(Op::BeginLocked);
                }
                self.operation(memory, it.opcode, [destination, source], width)?;
                if is_locked {
                    self.emit(Op::EndLocked);
                }
            }
        }
        if self.instrs.len() > MAX_INSTRUCTIONS {
            return mistake(
                it.at,
                format!("the thread is past the limit of {MAX_INSTRUCTIONS} steps"),
            );
        }
        Ok(())
    }

    fn operation(
        &mut self,
        memory: &mut Memory<'a>,
        opcode: Opcode,
        [destination, source]: [Operand<'a>; 2],
        width: Width,
    ) -> Checked<()> {
        let value = self.read(memory, source, width, SOURCE)?;
        match opcode {
            Opcode::Mov => return self.write(memory, destination, width, value),
            Opcode::Set(condition) => {
                let holds = self.holds(condition);
                return self.write(memory, destination, width, holds);
            }
            _ => {}
        }
        let old = self.read(memory, destination, width, OLD)?;
        // Both are copied, since the instruction may change the registers that they came from.
        let (old, value) = (self.kept(OLD, old), self.kept(SOURCE, value));
        let result = match opcode {
            Opcode::Xchg | Opcode::Uxch => value,
            Opcode::Cmov(condition) => select(self.holds(condition), value, old.clone()),
            Opcode::Cmpxchg => {
                return self.compare_exchange(memory, destination, [old, value], width);
            }
            _ => self.compute(opcode, [old.clone(), value], width),
        };
        if !matches!(opcode, Opcode::Cmp | Opcode::Test) {
            self.write(memory, destination, width, result)?;
        }
        if matches!(opcode, Opcode::Xchg | Opcode::Uxch | Opcode::Xadd) && source != destination {
            self.write(memory, source, width, old)?;
        }
        Ok(())
    }

    /// As on the processor, a failed comparison stores the old value back.
    fn compare_exchange(
        &mut self,
        memory: &mut Memory<'a>,
        destination: Operand<'a>,
        [old, new]: [Expr; 2],
        width: Width,
    ) -> Checked<()> {
        let accumulator = Operand::Register(Part::of(ACCUMULATOR, Some(width)));
        let expected = self.read(memory, accumulator, width, RESULT)?;
        let difference = self.compute(Opcode::Cmp, [expected, old.clone()], width);
        let matched = binary(BinaryOp::Equal, difference, Expr::Const(0));
        self.write(memory, destination, width, select(matched.clone(), new, old.clone()))?;
        let skip = self.jump_if(Some(matched));
        self.write(memory, accumulator, width, old)?;
        self.aim(skip, self.next_pc());
        Ok(())
    }

    fn next_pc(&self) -> Pc {
        self.instrs.len() as Pc
    }

    fn emit(&mut self, op: Op) -> Pc {
        self.instrs.push(Instr { op, range: TextRange::empty((self.at as u32).into()) });
        self.next_pc() - 1
    }

    fn assign(&mut self, to: Local, value: Expr) {
        if value != Expr::Local(to) {
            self.emit(Op::Assign { to, value });
        }
    }

    /// `value` as it is now, whatever happens to the registers later.
    fn kept(&mut self, scratch: Local, value: Expr) -> Expr {
        if let Expr::Const(_) = value {
            return value;
        }
        self.assign(scratch, value);
        Expr::Local(scratch)
    }

    /// A jump that has yet to be [aimed](Translator::aim).
    fn jump_if(&mut self, condition: Option<Expr>) -> Pc {
        let next = self.next_pc() + 1;
        self.emit(match condition {
            Some(condition) => Op::Branch { condition, if_true: next, if_false: next },
            None => Op::Jump(next),
        })
    }

    fn aim(&mut self, jump: Pc, at: Pc) {
        if let Op::Jump(target) | Op::Branch { if_true: target, .. } =
            &mut self.instrs[jump as usize].op
        {
            *target = at;
        }
    }
}

fn instructions<'t, 'a>(code: &'t [Statement<'a>]) -> impl Iterator<Item = &'t Instruction<'a>> {
    code.iter().filter_map(|statement| match statement {
        Statement::Instruction(instruction) => Some(instruction),
        Statement::Label { .. } => None,
    })
}

/// Folds what it can, so that a plain move is one instruction of the IR.
fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (op, &left, &right) {
        (BinaryOp::BitAnd, _, Expr::Const(-1))
        | (BinaryOp::Add | BinaryOp::BitOr, _, Expr::Const(0)) => left,
        (_, &Expr::Const(a), &Expr::Const(b)) if let Some(value) = op.apply(a, b) => {
            Expr::Const(value)
        }
        _ => Expr::binary(op, left, right),
    }
}

fn masked(value: Expr, mask: i64) -> Expr {
    binary(BinaryOp::BitAnd, value, Expr::Const(mask))
}

/// `condition` is 0 or 1.
fn select(condition: Expr, if_true: Expr, if_false: Expr) -> Expr {
    let change = binary(BinaryOp::Subtract, if_true, if_false.clone());
    binary(BinaryOp::Add, if_false, binary(BinaryOp::Multiply, condition, change))
}
