//! Marks where writes stay buffered and where they drain.

use super::hover::head;
use crate::ir::FunctionKind;
use crate::{Analysis, FileId, TextRange, TextSize};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub tooltip: String,
}

impl Analysis {
    pub fn inlay_hints(&self, file: FileId, range: TextRange) -> Vec<InlayHint> {
        let check = self.check(self.unit_of(file));
        let dirty_entries = check.dirty_entries(|_| false);
        let functions = check.program.function_ids().filter(|&id| {
            let function = &check.program[id];
            function.kind != FunctionKind::SpecOperation
                && function.span.file == file
                && function.span.range.intersect(range).is_some()
        });
        let hint = |site| {
            let after = check.point(site).effect.returning;
            let drains =
                after.any && !after.unsynced && check.is_dirty_before(site, &dirty_entries);
            let (label, tooltip) = match (drains, after.dirty) {
                (false, false) => return None,
                (false, true) => ("buffered", "A write made here can stay in the buffer."),
                (true, false) => ("drains", "Earlier writes reach memory here."),
                (true, true) => (
                    "drains, buffered",
                    "Earlier writes reach memory here, but a new one can stay.",
                ),
            };
            let end = head(check, &self.files, site).range.end();
            let ends_statement = self.files[file].text()[usize::from(end)..].starts_with(';');
            let offset = end + TextSize::from(u32::from(ends_statement));
            Some(InlayHint { offset, label: label.to_owned(), tooltip: tooltip.to_owned() })
        };
        let mut hints: Vec<InlayHint> = functions
            .flat_map(|id| check.events(id))
            .filter_map(hint)
            .filter(|hint| range.contains_inclusive(hint.offset))
            .collect();
        hints.sort_by_key(|hint| hint.offset);
        hints.dedup_by_key(|hint| hint.offset);
        hints
    }
}
