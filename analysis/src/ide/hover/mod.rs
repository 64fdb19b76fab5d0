//! Hover: whether an operation synchronizes and why, and which writes are still buffered there.

mod source;
#[cfg(test)]
mod tests;

use std::fmt::Write;

use super::facts::function_facts;
use super::wording::{cite, code, code_block, place, prose, quote};
use crate::ir::{FunctionId, FunctionKind, Op, Site};
use crate::races::Check;
use crate::{Analysis, FileId, Files, Language, Span, TextRange, TextSize};

const MOST_WRITES_LISTED: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

impl Analysis {
    pub fn hover(&self, file: FileId, offset: TextSize) -> Option<Hover> {
        let synchronization = self.synchronization_hover(file, offset);
        let is_model = self.files[file].language() == Language::Orf;
        let Some((range, name)) = is_model.then(|| self.describe_at(file, offset)).flatten() else {
            return synchronization;
        };
        let parts = [
            Some(code_block("orf", &name.declaration)),
            Some(prose(&name.documentation)).filter(|text| !text.is_empty()),
            synchronization.map(|hover| hover.markdown),
        ];
        Some(Hover {
            range,
            markdown: parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n"),
        })
    }

    fn synchronization_hover(&self, file: FileId, offset: TextSize) -> Option<Hover> {
        let check = self.check(self.unit_of(file));
        let program = &check.program;
        let around = |span: Span| span.file == file && span.range.contains_inclusive(offset);
        let functions = || program.function_ids().filter(|&id| around(program[id].span));
        let page = Page { check, files: &self.files, file };

        if self.files[file].language() != Language::Orf {
            return page.source_hover(offset);
        }
        if let Some(id) = functions().find(|&id| around(program[id].name_span())) {
            return Some(Hover { range: program[id].name_range, markdown: page.function(id) });
        }
        let events = functions().flat_map(|id| check.events(id));
        let site = events
            .filter(|&site| around(head(check, &self.files, site)))
            .min_by_key(|&site| program[site].range.len())?;
        let range = head(check, &self.files, site).range;
        Some(Hover { range, markdown: page.event(site) })
    }
}

/// The part of an event that stands for it: of a `locked` block, just the keyword.
pub(super) fn head(check: &Check, files: &Files, site: Site) -> Span {
    let span = check.program.span(site);
    if check.program[site].op != Op::BeginLocked {
        return span;
    }
    let keyword = files.text(span).split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    Span { range: TextRange::at(span.range.start(), TextSize::of(keyword)), ..span }
}

struct Page<'a> {
    check: &'a Check,
    files: &'a Files,
    file: FileId,
}

impl Page<'_> {
    fn function(&self, id: FunctionId) -> String {
        let function = &self.check.program[id];
        let name = code(&function.name);
        if function.kind == FunctionKind::SpecOperation {
            return format!("{name} is part of a specification: it runs as one atomic step.");
        }
        let facts = function_facts(self.check, self.files, id);
        let summary = self.check.flow(id).summary;
        let status = match (facts.facts.sync_invocation, facts.facts.sync_response) {
            (true, true) => "**is a sync point** at its invocation and its response",
            (true, false) => "**is a sync point** at its invocation only",
            (false, true) => "**is a sync point** at its response only",
            (false, false) => "**is not a sync point**",
        };
        let consequence = match (summary.returning.dirty, summary.returning.unsynced) {
            (true, _) => "It can return with a write still buffered.",
            (false, true) => "It leaves no write of its own, but earlier ones can stay buffered.",
            (false, false) => "The buffer is empty when it returns.",
        };
        let mut page = format!("{name} {status}. {consequence}\n\n");
        for reason in &facts.reasons {
            let answer = if reason.holds { "yes" } else { "no" };
            let _ = write!(page, "- {}: **{answer}**, since {}", code(reason.fact), reason.text);
            if reason.span != facts.span {
                let _ = write!(page, " ({})", place(self.files, reason.span, self.file));
            }
            page.push('\n');
        }
        page
    }

    fn event(&self, site: Site) -> String {
        let point = self.check.point(site);
        let it = quote(self.files, head(self.check, self.files, site));
        let page = match (&self.check.program[site].op, self.check.callee(site)) {
            _ if self.check.program[site.function].kind == FunctionKind::SpecOperation => {
                return self.function(site.function);
            }
            _ if point.locked => {
                return format!("{it} is part of a locked step, straight on memory.");
            }
            (_, Some(callee)) => self.function(callee),
            (Op::Read { .. }, _) => {
                format!("{it} is a read and **not a sync point**: it can pass buffered writes.\n")
            }
            (Op::Write { .. }, _) => {
                format!("{it} is a write and **not a sync point**: it waits in the buffer.\n")
            }
            (Op::Barrier, _) => format!("{it} **is a sync point**: it drains the buffer.\n"),
            _ => {
                format!("{it} **is a sync point**: it drains the buffer, then runs as one step.\n")
            }
        };
        page + "\n" + &self.list_buffered(self.check.buffered_before(site))
    }

    fn list_buffered(&self, writes: Vec<Site>) -> String {
        let mut spans: Vec<Span> = writes.iter().map(|&at| self.check.program.span(at)).collect();
        spans.sort_by_key(|span| span.order());
        spans.dedup();
        if spans.is_empty() {
            return "Nothing is buffered when this starts.".to_owned();
        }
        let mut list = "**May still be buffered when this starts:**\n".to_owned();
        for &span in spans.iter().take(MOST_WRITES_LISTED) {
            let _ = write!(list, "\n- {}", cite(self.files, span, self.file));
        }
        if spans.len() > MOST_WRITES_LISTED {
            let _ = write!(list, "\n- and {} more", spans.len() - MOST_WRITES_LISTED);
        }
        list
    }
}
