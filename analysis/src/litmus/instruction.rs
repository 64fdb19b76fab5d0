//! Reads one cell of a test's code, in Intel or AT&T syntax.

use smallvec::SmallVec;

use super::cursor::Cursor;
use super::parse::register;
use super::register::{INSTRUCTION_POINTER, Part, Register};
use super::syntax::{Arch, Statement, Width};
use super::{Checked, mistake};

#[derive(Debug)]
pub(super) struct Instruction<'a> {
    pub(super) at: usize,
    pub(super) opcode: Opcode,
    pub(super) is_locked: bool,
    /// From the suffix, a register or `DWORD PTR`. Without one, the location decides.
    pub(super) width: Option<Width>,
    /// The destination first, whatever the syntax.
    pub(super) operands: SmallVec<[Operand<'a>; 2]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opcode {
    Mov,
    Add,
    Sub,
    And,
    Or,
    Xor,
    Shl,
    Inc,
    Dec,
    Neg,
    Not,
    Cmp,
    Test,
    Xchg,
    /// herd7's exchange without the lock that `xchg` implies.
    Uxch,
    Xadd,
    Cmpxchg,
    Cmov(Condition),
    Set(Condition),
    Jump(Option<Condition>),
    Ret,
    Mfence,
    Sfence,
    Nop,
}

/// A question about the flags.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Condition {
    pub(super) relation: Relation,
    pub(super) is_negated: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Less,
    LessOrEqual,
    Below,
    BelowOrEqual,
    Sign,
    Overflow,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand<'a> {
    Immediate(i64),
    Register(Part<'a>),
    Memory(Address<'a>),
    Label(&'a str),
}

/// The sum of its parts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Address<'a> {
    pub(super) global: Option<&'a str>,
    pub(super) offset: i64,
    pub(super) base: Option<Register<'a>>,
    /// With its scale.
    pub(super) index: Option<(Register<'a>, i64)>,
}

/// Reads any labels and then an instruction, if there is one.
pub(super) fn cell<'a>(
    cursor: &mut Cursor<'a>,
    arch: Arch,
    code: &mut Vec<Statement<'a>>,
) -> Checked<()> {
    while !is_at_end(cursor) {
        let at = cursor.at;
        let name = cursor.name("an instruction")?;
        if !cursor.eat(":") {
            code.push(Statement::Instruction(instruction(cursor, arch, at, name)?));
            break;
        }
        code.push(Statement::Label { at, name });
    }
    Ok(())
}

fn is_at_end(cursor: &Cursor<'_>) -> bool {
    matches!(cursor.peek(), None | Some(b'|' | b';'))
}

fn instruction<'a>(
    cursor: &mut Cursor<'a>,
    arch: Arch,
    mut at: usize,
    mut name: &'a str,
) -> Checked<Instruction<'a>> {
    let is_locked = name.eq_ignore_ascii_case("lock");
    if is_locked {
        cursor.eat(";");
        at = cursor.at;
        name = cursor.name("an instruction after `lock`")?;
    }
    let Some((opcode, mut width)) = mnemonic(name) else {
        return mistake(at, format!("unknown instruction `{name}`"));
    };
    let mut operands = SmallVec::new();
    while !is_at_end(cursor) && (operands.is_empty() || cursor.eat(",")) {
        width = stated_width(cursor).or(width);
        operands.push(match opcode {
            Opcode::Jump(_) => Operand::Label(cursor.name("a label")?),
            _ => operand(cursor, arch)?,
        });
    }
    if arch == Arch::X86_64 {
        operands.reverse();
    }
    // herd7 writes cmpxchg's memory operand first even in AT&T syntax.
    let either_order =
        matches!(opcode, Opcode::Xchg | Opcode::Uxch | Opcode::Cmpxchg | Opcode::Xadd);
    if either_order && matches!(operands[..], [_, Operand::Memory(_)]) {
        operands.reverse();
    }
    let width = width.or(operands.iter().find_map(|operand| match operand {
        Operand::Register(part) => part.width,
        _ => None,
    }));
    let instruction = Instruction { at, opcode, is_locked, width, operands };
    match instruction.fault() {
        Some(fault) => mistake(at, format!("`{name}` {fault}")),
        None => Ok(instruction),
    }
}

fn mnemonic(name: &str) -> Option<(Opcode, Option<Width>)> {
    let mut buffer = [0; 12];
    let lower = buffer.get_mut(..name.len())?;
    lower.copy_from_slice(name.as_bytes());
    lower.make_ascii_lowercase();
    let suffixed = || {
        let (suffix, stem) = lower.split_last()?;
        let width = Width(1 << b"bwlq".iter().position(|known| known == suffix)?);
        Some((opcode(stem)?, Some(width)))
    };
    opcode(lower).map(|opcode| (opcode, None)).or_else(suffixed)
}

fn opcode(name: &[u8]) -> Option<Opcode> {
    Some(match name {
        b"mov" | b"movabs" => Opcode::Mov,
        b"add" => Opcode::Add,
        b"sub" => Opcode::Sub,
        b"and" => Opcode::And,
        b"or" => Opcode::Or,
        b"xor" => Opcode::Xor,
        b"shl" | b"sal" => Opcode::Shl,
        b"inc" => Opcode::Inc,
        b"dec" => Opcode::Dec,
        b"neg" => Opcode::Neg,
        b"not" => Opcode::Not,
        b"cmp" => Opcode::Cmp,
        b"test" => Opcode::Test,
        b"xchg" => Opcode::Xchg,
        b"uxch" => Opcode::Uxch,
        b"xadd" => Opcode::Xadd,
        b"cmpxchg" => Opcode::Cmpxchg,
        b"jmp" => Opcode::Jump(None),
        b"ret" => Opcode::Ret,
        b"mfence" => Opcode::Mfence,
        b"sfence" => Opcode::Sfence,
        // Neither machine ever reorders two loads.
        b"lfence" | b"nop" | b"pause" | b"endbr64" => Opcode::Nop,
        [b'j', suffix @ ..] => Opcode::Jump(Some(condition(suffix)?)),
        [b's', b'e', b't', suffix @ ..] => Opcode::Set(condition(suffix)?),
        _ => Opcode::Cmov(condition(name.strip_prefix(b"cmov")?)?),
    })
}

fn condition(suffix: &[u8]) -> Option<Condition> {
    let positive = suffix.strip_prefix(b"n");
    let (relation, is_opposite) = match positive.unwrap_or(suffix) {
        b"e" | b"z" => (Relation::Equal, false),
        b"l" | b"lt" => (Relation::Less, false),
        b"ge" => (Relation::Less, true),
        b"le" => (Relation::LessOrEqual, false),
        b"g" | b"gt" => (Relation::LessOrEqual, true),
        b"b" | b"c" => (Relation::Below, false),
        b"ae" => (Relation::Below, true),
        b"be" => (Relation::BelowOrEqual, false),
        b"a" => (Relation::BelowOrEqual, true),
        b"s" => (Relation::Sign, false),
        b"o" => (Relation::Overflow, false),
        _ => return None,
    };
    Some(Condition { relation, is_negated: is_opposite != positive.is_some() })
}

/// `DWORD PTR` and its like.
fn stated_width(cursor: &mut Cursor<'_>) -> Option<Width> {
    let word = cursor.peek_name()?;
    let sizes = ["byte", "word", "dword", "qword"];
    let power = sizes.iter().position(|size| size.eq_ignore_ascii_case(word))?;
    cursor.advance(word.len());
    let _ = cursor.eat_word("PTR") || cursor.eat_word("ptr");
    Some(Width(1 << power))
}

fn is_at_register(cursor: &Cursor<'_>, arch: Arch) -> bool {
    cursor.peek() == Some(b'%')
        || cursor.peek_name().is_some_and(|it| Part::named(it, arch).is_some())
}

fn operand<'a>(cursor: &mut Cursor<'a>, arch: Arch) -> Checked<Operand<'a>> {
    if cursor.eat("$") {
        return Ok(Operand::Immediate(cursor.number()? as i64));
    }
    if is_at_register(cursor, arch) {
        let part = register(cursor, arch)?;
        // What comes before a colon is a segment, which changes nothing here.
        if !cursor.eat(":") {
            return Ok(Operand::Register(part));
        }
    }
    let mut address = Address::default();
    let is_bracketed = |cursor: &Cursor<'_>| matches!(cursor.peek(), Some(b'(' | b'['));
    if cursor.is_at_number() {
        address.offset = cursor.number()? as i64;
        if !is_bracketed(cursor) {
            return Ok(Operand::Immediate(address.offset));
        }
    } else if !is_bracketed(cursor) {
        address.global = Some(cursor.name("an operand")?);
    }
    if is_bracketed(cursor) {
        let closing = if cursor.peek() == Some(b'(') { ")" } else { "]" };
        cursor.advance(1);
        address.read_terms(cursor, arch)?;
        cursor.expect(closing)?;
    }
    Ok(Operand::Memory(address))
}

impl<'a> Address<'a> {
    /// `base,index,scale` or `base+index*scale+offset`, where the base may be a global.
    fn read_terms(&mut self, cursor: &mut Cursor<'a>, arch: Arch) -> Checked<()> {
        if is_at_register(cursor, arch) {
            self.base =
                Some(register(cursor, arch)?.register).filter(|&it| it != INSTRUCTION_POINTER);
        } else if self.global.is_none() {
            self.global = Some(cursor.name("a location or a register")?);
        }
        while cursor.eat(",") || cursor.eat("+") || cursor.peek() == Some(b'-') {
            if cursor.is_at_number() {
                self.offset = self.offset.wrapping_add(cursor.number()? as i64);
            } else if self.index.is_none() {
                let index = register(cursor, arch)?.register;
                let scale = if cursor.eat(",") || cursor.eat("*") { cursor.number()? } else { 1 };
                self.index = Some((index, scale as i64));
            } else {
                return cursor.unexpected("a number");
            }
        }
        Ok(())
    }
}

impl Instruction<'_> {
    /// Why the operands or the prefix do not suit the opcode.
    fn fault(&self) -> Option<&'static str> {
        use Opcode::*;
        use Operand::{Immediate, Memory, Register};
        let shape = match (self.opcode, &self.operands[..]) {
            (Nop, _) | (Ret | Mfence | Sfence, []) | (Jump(_), [_]) => None,
            (Ret | Mfence | Sfence, _) => Some("takes no operand"),
            (Jump(_), _) => Some("takes one label"),
            (Inc | Dec | Neg | Not | Set(_), [Register(_) | Memory(_)]) => None,
            (Inc | Dec | Neg | Not | Set(_), _) => Some("takes one register or location"),
            (_, [] | [_] | [_, _, _, ..]) => Some("takes two operands"),
            (_, [Immediate(_), _]) => Some("has a constant as its destination"),
            (_, [Memory(_), Memory(_)]) => Some("cannot have two operands in memory"),
            (Xchg | Uxch | Xadd | Cmpxchg, [_, Immediate(_)]) => Some("takes no constant"),
            (Cmov(_), [Memory(_), _]) => Some("needs a register as its destination"),
            (Shl, [_, Register(_) | Memory(_)]) => Some("is supported with a constant count only"),
            _ => None,
        };
        let can_lock = matches!(self.operands[..], [Memory(_), ..])
            && !matches!(self.opcode, Mov | Shl | Cmp | Test | Set(_) | Nop);
        shape.or((self.is_locked && !can_lock).then_some("cannot take `lock` in this form"))
    }
}
