//! A test as it is written. It borrows its names from the text, and places are byte offsets.

use super::Kind;
use super::instruction::Instruction;
use super::register::Register;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Arch {
    /// 32 bits, and the destination comes first.
    X86,
    /// 64 bits, and the destination comes last.
    X86_64,
}

#[derive(Debug)]
pub(super) struct Test<'a> {
    pub(super) arch: Arch,
    pub(super) name: &'a str,
    /// The header's `Hash=`, which herd7 copies to its report.
    pub(super) hash: Option<&'a str>,
    pub(super) initial: Vec<Declaration<'a>>,
    pub(super) threads: Vec<Vec<Statement<'a>>>,
    pub(super) question: Question<'a>,
}

#[derive(Debug)]
pub(super) struct Declaration<'a> {
    pub(super) at: usize,
    pub(super) location: Location<'a>,
    pub(super) kind: Option<Type>,
    pub(super) value: Option<Value<'a>>,
}

#[derive(Debug)]
pub(super) enum Statement<'a> {
    Label { at: usize, name: &'a str },
    Instruction(Instruction<'a>),
}

/// All that follows the code.
#[derive(Debug)]
pub(super) struct Question<'a> {
    pub(super) at: usize,
    pub(super) locations: Vec<Location<'a>>,
    pub(super) filter: Option<Proposition<'a>>,
    pub(super) kind: Kind,
    pub(super) proposition: Proposition<'a>,
}

/// Ordered as herd7 orders them in a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Location<'a> {
    /// With no thread, it is a symbolic register of every thread that uses it.
    Register(Option<usize>, Register<'a>),
    Global(&'a str),
    /// An array's element; in a declaration, its length.
    Element(&'a str, u32),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value<'a> {
    /// Wide enough for both signed and unsigned 64-bit values.
    Number(i128),
    Array(Vec<Value<'a>>),
    /// Of a global's element with this index.
    Address(&'a str, u32),
}

#[derive(Debug)]
pub(super) enum Proposition<'a> {
    Is(Location<'a>, Value<'a>),
    Same(Location<'a>, Location<'a>),
    Not(Box<Proposition<'a>>),
    All(Vec<Proposition<'a>>),
    Any(Vec<Proposition<'a>>),
    Implies(Box<[Proposition<'a>; 2]>),
}

/// In bytes: 1, 2, 4 or 8.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Width(pub(super) u8);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) width: Width,
    pub(super) signed: bool,
}

impl Arch {
    pub(super) fn pointer(self) -> Type {
        Type { width: Width(if self == Arch::X86 { 4 } else { 8 }), signed: false }
    }
}

impl Width {
    pub(super) fn mask(self) -> i64 {
        (u64::MAX >> (64 - 8 * self.0)) as i64
    }

    pub(super) fn sign_bit(self) -> i64 {
        1 << (8 * self.0 - 1)
    }
}

impl Type {
    /// The type of whatever is not declared.
    pub(super) const INT: Type = Type { width: Width(4), signed: true };

    pub(super) fn named(name: &str) -> Option<Type> {
        let (bytes, signed) = match name {
            "char" | "int8_t" => (1, true),
            "uint8_t" => (1, false),
            "short" | "int16_t" => (2, true),
            "uint16_t" => (2, false),
            "int" | "int32_t" | "atomic_t" | "atomic_int" => (4, true),
            "unsigned" | "uint32_t" => (4, false),
            "long" | "int64_t" | "intptr_t" => (8, true),
            "uint64_t" | "uintptr_t" | "size_t" => (8, false),
            _ => return None,
        };
        Some(Type { width: Width(bytes), signed })
    }

    /// The number that the low bytes of `bits` stand for.
    pub(super) fn cast(self, bits: i64) -> i128 {
        let unsigned = i128::from((bits & self.width.mask()) as u64);
        let is_negative = self.signed && bits & self.width.sign_bit() != 0;
        if is_negative { unsigned - (1 << (8 * self.width.0)) } else { unsigned }
    }
}
