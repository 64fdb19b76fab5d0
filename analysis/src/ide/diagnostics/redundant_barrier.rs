//! `redundant-barrier`: a barrier in `.orf` client code at which no write can be buffered.

use super::Context;
use crate::ide::{Code, Diagnostic, Fix, Severity};
use crate::ir::{Gap, Op, Site};
use crate::{FileId, Span};

pub(super) fn report(context: &Context, file: FileId) -> Vec<Diagnostic> {
    let program = &context.check.program;
    let hint = |&site: &Site| {
        let message = "no write can be buffered here, so this barrier does nothing".to_owned();
        let removal = |statement| Fix::removal("Remove the barrier", context.files, statement);
        Diagnostic {
            fixes: own_statement(context, site).map(removal).into_iter().collect(),
            ..Diagnostic::new(Code::RedundantBarrier, Severity::Hint, program.span(site), message)
        }
    };
    let barriers = context.findings.redundant_barriers.iter();
    barriers.filter(|&&site| program.span(site).file == file).map(hint).collect()
}

/// The statement `barrier();`, unless the barrier is part of a larger one.
fn own_statement(context: &Context, barrier: Site) -> Option<Span> {
    let program = &context.check.program;
    let next = Site { pc: barrier.pc + 1, ..barrier };
    let (call, statement) = (program.span(barrier), program.span(next));
    let rest = context.files.text(statement).strip_prefix(context.files.text(call))?;
    (program[next].op == Op::Gap(Gap::AfterStatement) && rest.trim() == ";").then_some(statement)
}
