//! The five facts of each function, each with the line that makes it so.

use rustc_hash::FxHashSet;

use super::wording::quote;
use crate::ir::{FunctionId, FunctionKind, Op};
use crate::races::{Check, Fact, Facts};
use crate::{Analysis, FileId, Files, Span, Unit};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionFacts {
    pub name: String,
    pub span: Span,
    pub facts: Facts,
    /// One for each fact, in the order of [`Facts`].
    pub reasons: Vec<Reason>,
}

/// Why a fact holds or does not.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    pub fact: &'static str,
    pub holds: bool,
    pub span: Span,
    pub text: String,
}

impl Analysis {
    /// The facts of each operation and function of `file` and, for `.orf`, of its imports.
    pub fn facts(&self, file: FileId) -> Vec<FunctionFacts> {
        let unit = self.unit_of(file);
        let check = self.check(unit);
        let mut seen = FxHashSet::default();
        let listed = check.program.function_ids().filter(|&id| {
            let function = &check.program[id];
            matches!(function.kind, FunctionKind::Client | FunctionKind::Operation)
                && (matches!(unit, Unit::Model(_)) || function.span.file == file)
                && seen.insert(function.name_span())
        });
        listed.map(|id| function_facts(check, &self.files, id)).collect()
    }
}

pub(super) fn function_facts(check: &Check, files: &Files, id: FunctionId) -> FunctionFacts {
    FunctionFacts {
        name: check.program[id].name.to_string(),
        span: check.program[id].name_span(),
        facts: check.facts(id),
        reasons: Fact::ALL.iter().map(|&fact| reason(check, files, id, fact)).collect(),
    }
}

fn reason(check: &Check, files: &Files, id: FunctionId, fact: Fact) -> Reason {
    let program = &check.program;
    let holds = fact.holds(check.facts(id));
    let reason = |span, text| Reason { fact: fact.name(), holds, span, text };
    let Some(site) = check.witness(id, fact) else {
        let text = match fact {
            Fact::WriteFree | Fact::LeavesWrites if check.facts(id).write_free => "no path writes",
            Fact::SyncInvocation => "no path has a memory action",
            Fact::ReadsEarly => "no path reads",
            _ => "no path returns after a memory action",
        };
        return reason(program[id].name_span(), text.to_owned());
    };
    let span = program.span(site);
    let it = match program[site].op {
        Op::Return(_) => return reason(span, "a path returns with no memory action".to_owned()),
        Op::BeginLocked => "the `locked` block".to_owned(),
        _ => quote(files, span),
    };
    let text = match (fact, holds) {
        (Fact::WriteFree, _) => format!("{it} writes"),
        (Fact::SyncInvocation, true) => format!("every path starts with a sync, such as {it}"),
        (Fact::SyncInvocation, false) => format!("{it} can come first, and is no sync"),
        (Fact::SyncResponse, true) => format!("every path ends with a sync, such as {it}"),
        (Fact::SyncResponse, false) => format!("{it} can come last, and is no sync"),
        (Fact::LeavesWrites, true) => format!("{it} can return with no sync after it"),
        (Fact::LeavesWrites, false) => format!("a sync, such as {it}, follows every write"),
        (Fact::ReadsEarly, true) => format!("{it} can read before any sync"),
        (Fact::ReadsEarly, false) => format!("no read comes before a sync, such as {it}"),
    };
    reason(span, text)
}
