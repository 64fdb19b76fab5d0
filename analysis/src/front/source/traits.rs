//! How a body accesses its cells: atomically, or plainly.

use crate::ir::{Body, Expr, Instr, Marking, Note, Op, Ordering, Primitive};

/// The most instructions between a fence and an access that is taken to be its reason.
const MAX_BESIDE_FENCE: usize = 32;

/// What linking needs to know of a body without reading it again.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Traits {
    /// The slots that have an atomic or volatile access, or a plain one beside a fence.
    pub(super) marked: Vec<usize>,
    pub(super) plain: Vec<usize>,
    pub(super) syncs: bool,
    pub(super) has_unseen_call: bool,
    pub(super) sleeps: bool,
}

impl Traits {
    pub(super) fn of(body: &Body) -> Traits {
        let mut traits = Traits { marked: beside_fences(body), ..Traits::default() };
        for (instr, is_plain) in with_plainness(body) {
            match &instr.op {
                Op::Read { cell, .. } | Op::Write { cell, .. } | Op::Update { cell, .. } => {
                    let slots = if is_plain { &mut traits.plain } else { &mut traits.marked };
                    slots.push(cell.variable.index());
                }
                Op::Barrier => traits.syncs = true,
                Op::Note(Note::Opaque(_)) => traits.has_unseen_call = true,
                Op::Note(Note::Sleep) => traits.sleeps = true,
                _ => {}
            }
        }
        for slots in [&mut traits.marked, &mut traits.plain] {
            slots.sort_unstable();
            slots.dedup();
        }
        traits
    }
}

/// The cells that are stored to just before a full fence, or tested just after one. The fence
/// shows that they are shared, even if no access to them is marked.
fn beside_fences(body: &Body) -> Vec<usize> {
    let is_quiet = |op: &&Op| match op {
        Op::Note(note) => !matches!(note, Note::Opaque(_) | Note::Sleep),
        _ => matches!(op, Op::Assign { .. } | Op::Gap(_) | Op::Barrier | Op::Read { .. }),
    };
    let mut slots = Vec::new();
    for (pc, instr) in body.instrs.iter().enumerate() {
        if instr.op != Op::Note(Note::Primitive(Primitive::Fence(Some(Ordering::SeqCst)))) {
            continue;
        }
        let mut before = body.instrs[..pc].iter().rev().take(MAX_BESIDE_FENCE).map(|it| &it.op);
        if let Some(Op::Write { cell, .. }) = before.find(|op| !is_quiet(op)) {
            slots.push(cell.variable.index());
        }
        let after = body.instrs[pc..].iter().take(MAX_BESIDE_FENCE).map(|it| &it.op);
        if let Some(Op::Branch { condition, .. }) = after.clone().find(|op| !is_quiet(op)) {
            for op in after.take_while(is_quiet) {
                let Op::Read { to, cell } = op else { continue };
                condition.visit_locals(&mut |it| {
                    slots.extend((it == *to).then(|| cell.variable.index()))
                });
            }
        }
    }
    slots
}

/// Each instruction, and whether the one before it announces a plain access.
fn with_plainness(body: &Body) -> impl Iterator<Item = (&Instr, bool)> {
    let announces = body.instrs.iter().map(|instr| {
        use {Marking::Plain, Primitive::Load, Primitive::Store};
        matches!(instr.op, Op::Note(Note::Primitive(Load(Plain) | Store(Plain))))
    });
    body.instrs.iter().zip(std::iter::once(false).chain(announces))
}

/// `body` without its plain accesses to `slots`, which are sorted.
pub(super) fn without_plain(body: &Body, slots: &[usize]) -> Body {
    let is_unshared = |slot: usize| slots.binary_search(&slot).is_ok();
    let mut copy = body.clone();
    for (pc, (instr, is_plain)) in with_plainness(body).enumerate() {
        // Jumps count instructions, so each is replaced and none is removed.
        let skip = Op::Jump(pc as u32 + 1);
        copy.instrs[pc].op = match &instr.op {
            Op::Read { to, cell } if is_plain && is_unshared(cell.variable.index()) => {
                Op::Assign { to: *to, value: Expr::Unknown }
            }
            Op::Write { cell, .. } if is_plain && is_unshared(cell.variable.index()) => skip,
            _ => continue,
        };
        copy.instrs[pc - 1].op = Op::Jump(pc as u32);
    }
    copy
}
