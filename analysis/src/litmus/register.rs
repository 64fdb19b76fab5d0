//! x86's registers and their names.

use std::fmt;

use super::syntax::{Arch, Width};

/// Ordered as herd7 orders them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Register<'a> {
    /// An index into [`NAMES`].
    General(u8),
    Flag(Flag),
    /// `%name`, which stands for any register that is otherwise unused.
    Symbolic(&'a str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flag {
    Zero,
    Sign,
    Carry,
    Overflow,
}

/// The bytes of a register that a name covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Part<'a> {
    pub(super) register: Register<'a>,
    /// A symbolic register takes the width of its instruction.
    pub(super) width: Option<Width>,
    /// `ah` and its like are the second byte.
    pub(super) is_high: bool,
}

pub(super) const ACCUMULATOR: Register<'_> = Register::General(0);
pub(super) const INSTRUCTION_POINTER: Register<'_> = Register::General(16);

/// Each register's names for 8, 4, 2 and 1 bytes, and for its second byte.
const NAMES: [[&str; 5]; 18] = [
    ["rax", "eax", "ax", "al", "ah"],
    ["rbx", "ebx", "bx", "bl", "bh"],
    ["rcx", "ecx", "cx", "cl", "ch"],
    ["rdx", "edx", "dx", "dl", "dh"],
    ["rsi", "esi", "si", "sil", ""],
    ["rdi", "edi", "di", "dil", ""],
    ["rbp", "ebp", "bp", "bpl", ""],
    ["rsp", "esp", "sp", "spl", ""],
    ["r8", "r8d", "r8w", "r8b", ""],
    ["r9", "r9d", "r9w", "r9b", ""],
    ["r10", "r10d", "r10w", "r10b", ""],
    ["r11", "r11d", "r11w", "r11b", ""],
    ["r12", "r12d", "r12w", "r12b", ""],
    ["r13", "r13d", "r13w", "r13b", ""],
    ["r14", "r14d", "r14w", "r14b", ""],
    ["r15", "r15d", "r15w", "r15b", ""],
    ["rip", "eip", "", "", ""],
    ["cs", "", "", "", ""],
];
const WIDTHS: [u8; 5] = [8, 4, 2, 1, 1];
const FLAGS: [(&str, Flag); 4] =
    [("ZF", Flag::Zero), ("SF", Flag::Sign), ("CF", Flag::Carry), ("OF", Flag::Overflow)];

impl<'a> Part<'a> {
    pub(super) fn of(register: Register<'a>, width: Option<Width>) -> Part<'a> {
        Part { register, width, is_high: false }
    }

    pub(super) fn named(name: &str, arch: Arch) -> Option<Part<'a>> {
        if name.len() < 2 {
            return None;
        }
        let general = NAMES.iter().enumerate().find_map(|(index, names)| {
            let column = names.iter().position(|known| known.eq_ignore_ascii_case(name))?;
            let exists = arch == Arch::X86_64 || (column > 0 && !(8..16).contains(&index));
            exists.then_some(Part {
                register: Register::General(index as u8),
                width: Some(Width(WIDTHS[column])),
                is_high: column == 4,
            })
        });
        let flag = || FLAGS.iter().find(|(known, _)| *known == name);
        general.or_else(|| Some(Part::of(Register::Flag(flag()?.1), None)))
    }
}

impl Register<'_> {
    /// The name of the whole register, as herd7 prints it.
    pub(super) fn write(self, out: &mut String, arch: Arch) -> fmt::Result {
        use fmt::Write;
        match self {
            Register::General(index) if arch == Arch::X86 => {
                out.write_str(&NAMES[usize::from(index)][1].to_uppercase())
            }
            Register::General(index) => out.write_str(NAMES[usize::from(index)][0]),
            Register::Flag(flag) => out.write_str(FLAGS[flag as usize].0),
            Register::Symbolic(name) => write!(out, "%{name}"),
        }
    }
}
