//! Reads and writes of registers and memory, at an instruction's width.

use super::{Translator, binary, masked};
use crate::ir::BinaryOp::{Add, BitOr, Divide, Multiply, NotEqual};
use crate::ir::{Expr, Local, Op, Place, VariableSlot};
use crate::litmus::instruction::{Address, Operand};
use crate::litmus::memory::Memory;
use crate::litmus::register::{Part, Register};
use crate::litmus::syntax::{Type, Width};
use crate::litmus::{Checked, mistake};

impl<'a> Translator<'_, 'a> {
    /// For an instruction that does not say: the width of the global that it names.
    pub(super) fn natural_width(&self, memory: &Memory<'a>, destination: Operand<'a>) -> Width {
        match destination {
            Operand::Memory(Address { global: Some(name), .. })
                if let Some(index) = memory.find(name) =>
            {
                memory.globals[index].kind.width
            }
            Operand::Register(_) => self.arch.pointer().width,
            _ => Type::INT.width,
        }
    }

    /// A value from memory is left in `scratch`.
    pub(super) fn read(
        &mut self,
        memory: &mut Memory<'a>,
        operand: Operand<'a>,
        width: Width,
        scratch: Local,
    ) -> Checked<Expr> {
        let value = match operand {
            Operand::Immediate(value) => Expr::Const(value),
            Operand::Register(Part { register, is_high: true, .. }) => {
                binary(Divide, masked(self.register(register), 0xFF00), Expr::Const(0x100))
            }
            Operand::Register(part) => self.register(part.register),
            Operand::Memory(address) => {
                self.access(memory, address, width, |_, _, cell| {
                    Ok(Op::Read { to: scratch, cell })
                })?;
                Expr::Local(scratch)
            }
            Operand::Label(label) => return mistake(self.at, format!("`{label}` is not a value")),
        };
        Ok(masked(value, width.mask()))
    }

    /// `value` must fit `width`.
    pub(super) fn write(
        &mut self,
        memory: &mut Memory<'a>,
        operand: Operand<'a>,
        width: Width,
        value: Expr,
    ) -> Checked<()> {
        let at = self.at;
        match operand {
            Operand::Register(part) => self.write_register(part, width, value),
            Operand::Memory(address) => {
                self.access(memory, address, width, |memory, global, cell| {
                    let kept = unwritten_bytes(memory, global, width, at)?;
                    let upper = memory.initial[cell.variable.index()] & kept;
                    Ok(Op::Write { cell, value: binary(BitOr, value.clone(), Expr::Const(upper)) })
                })?
            }
            _ => return mistake(at, "the destination must be a register or a location"),
        }
        Ok(())
    }

    /// A write of 4 bytes clears the upper ones; a narrower write keeps them.
    fn write_register(&mut self, part: Part<'a>, width: Width, value: Expr) {
        let to = self.local(part.register);
        let place = if part.is_high { 0x100 } else { 1 };
        let merged = if width >= Width(4) {
            value
        } else {
            let others = masked(Expr::Local(to), !(width.mask() * place));
            binary(BitOr, others, binary(Multiply, value, Expr::Const(place)))
        };
        self.assign(to, merged);
    }

    fn register(&mut self, register: Register<'a>) -> Expr {
        match self.constants.iter().rfind(|&&(known, _)| known == register) {
            Some(&(_, bits)) => Expr::Const(bits),
            None => Expr::Local(self.local(register)),
        }
    }

    fn address(&mut self, memory: &mut Memory<'a>, address: Address<'a>) -> Checked<Expr> {
        let mut sum = Expr::Const(address.offset);
        if let Some(name) = address.global {
            let global = memory.intern(self.at, name)?;
            sum = binary(Add, sum, Expr::Const(memory.address(global, 0)));
        }
        if let Some(base) = address.base {
            sum = binary(Add, self.register(base), sum);
        }
        if let Some((index, scale)) = address.index {
            sum = binary(Add, binary(Multiply, self.register(index), Expr::Const(scale)), sum);
        }
        Ok(masked(sum, self.arch.pointer().width.mask()))
    }

    /// Emits `operation` for the cell at `address`. If that is not known, there is a branch for
    /// each cell that it may be, and any other address fails.
    fn access(
        &mut self,
        memory: &mut Memory<'a>,
        address: Address<'a>,
        width: Width,
        operation: impl Fn(&mut Memory<'a>, usize, Place) -> Checked<Op>,
    ) -> Checked<()> {
        let at = self.at;
        let on = |memory: &mut Memory<'a>, (index, element): (usize, u32)| {
            let global = &memory.globals[index];
            if global.is_array && width > global.kind.width {
                return mistake(
                    at,
                    format!("this access spans several elements of `{}`", global.name),
                );
            }
            let variable = VariableSlot(global.first_variable + element);
            operation(memory, index, Place { variable, index: None })
        };
        let target = self.address(memory, address)?;
        if let Expr::Const(known) = target
            && let Some(cell) = memory.element_at(known)
        {
            self.emit(on(memory, cell)?);
            return Ok(());
        }
        let mut exits = Vec::new();
        for cell in reachable(memory, address.global, width) {
            // An access that this cell does not support fails only if it happens.
            let Ok(op) = on(memory, cell) else { continue };
            let start = Expr::Const(memory.address(cell.0, cell.1));
            let next = self.jump_if(Some(binary(NotEqual, target.clone(), start)));
            self.emit(op);
            exits.push(self.jump_if(None));
            self.aim(next, self.next_pc());
        }
        self.emit(Op::Assert(Expr::Const(0)));
        exits.into_iter().for_each(|exit| self.aim(exit, self.next_pc()));
        Ok(())
    }
}

/// The elements of the global that an address names, or else of those whose address is taken. A
/// global wider than the access counts only if none has just its width.
fn reachable(memory: &Memory<'_>, named: Option<&str>, width: Width) -> Vec<(usize, u32)> {
    let globals = (memory.globals.iter().enumerate())
        .filter(|(_, global)| named.map_or(global.is_pointed_at, |name| name == global.name));
    let has_match = globals.clone().any(|(_, global)| global.kind.width == width);
    globals
        .filter(|(_, global)| !has_match || global.kind.width <= width)
        .flat_map(|(index, global)| (0..global.length).map(move |element| (index, element)))
        .collect()
}

/// The mask of a global's bytes that a store of `width` leaves alone. A buffer holds whole cells,
/// so those bytes must be ones that no store ever changes.
fn unwritten_bytes(memory: &mut Memory<'_>, index: usize, width: Width, at: usize) -> Checked<i64> {
    let global = &mut memory.globals[index];
    let covered = width.min(global.kind.width);
    if global.store_width.replace(covered).is_some_and(|other| other != covered) {
        let name = global.name;
        return mistake(at, format!("`{name}` has stores of mixed sizes, which are not supported"));
    }
    Ok(!width.mask())
}
