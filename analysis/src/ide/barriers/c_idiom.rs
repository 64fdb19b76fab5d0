//! How a C or C++ file spells a `seq_cst` fence.

use super::Fence;
use crate::front::source::c::preprocess::{self, Vocabulary};
use crate::ir::{FunctionId, Gap, Op};
use crate::races::GapSpan;
use crate::{Analysis, SourceFile, Span, TextEdit, TextRange, TextSize, Unit};

const C11: &str = "atomic_thread_fence(memory_order_seq_cst)";

impl Analysis {
    pub(super) fn c_fence(&self, GapSpan { span: gap, gap: kind }: GapSpan) -> Fence {
        // A barrier macro may be a statement.
        let macros_fit = !matches!(kind, Gap::BeforeExpression | Gap::AfterExpression);
        let vocabulary = preprocess::vocabulary(&self.db, self.input(gap.file), gap.range.start());
        let plain = |call: &str| Fence { call: call.to_owned(), prelude: None };
        let from_header = |call: &str, header: &str| {
            let missing = !vocabulary.includes(header);
            let prelude = missing.then(|| include(&self.files[gap.file], gap, &vocabulary, header));
            Fence { call: call.to_owned(), prelude }
        };
        let own = vocabulary
            .fence_macro
            .clone()
            .filter(|_| macros_fit)
            .or_else(|| self.fence_function(gap));
        match own {
            Some(name) => plain(&format!("{name}()")),
            None if macros_fit && vocabulary.is_kernel_code() => plain("smp_mb()"),
            None if vocabulary.uses("__atomic_") && !vocabulary.uses("memory_order") => {
                plain("__atomic_thread_fence(__ATOMIC_SEQ_CST)")
            }
            None if vocabulary.uses("__sync_") && !vocabulary.uses("memory_order") => {
                plain("__sync_synchronize()")
            }
            None if vocabulary.is_only_cpp => {
                from_header("std::atomic_thread_fence(std::memory_order_seq_cst)", "<atomic>")
            }
            None if vocabulary.includes("<stdatomic.h>") && !vocabulary.may_be_cpp => plain(C11),
            None if vocabulary.uses("_Atomic") && !vocabulary.uses("atomic_") => {
                from_header(C11, "<stdatomic.h>")
            }
            None => plain("__atomic_thread_fence(__ATOMIC_SEQ_CST)"),
        }
    }

    /// A free or static function that only fences, and that the file can call at `gap`.
    fn fence_function(&self, gap: Span) -> Option<String> {
        let program = &self.check(Unit::C).program;
        let headers = preprocess::headers(&self.db, self.input(gap.file));
        let text = self.files[gap.file].text();
        let callable = program.function_ids().filter(|&id| {
            let (span, name) = (program[id].span, self.files.text(program[id].name_span()));
            let is_before = span.file == gap.file && span.range.end() <= gap.range.start();
            let is_visible = || headers.iter().any(|header| header == self.files[span.file].path());
            preprocess::names_a_fence(&program[id].name)
                && self.only_fences(id, 0)
                && (is_before
                    && *program[id].name == *name
                    && !preprocess::is_cpp(&self.db, self.input(gap.file))
                    || (is_before || is_visible())
                        && text.contains(&format!("{}();", spelled(&program[id].name))))
        });
        callable.map(|id| spelled(&program[id].name)).min_by_key(String::len)
    }

    fn only_fences(&self, function: FunctionId, depth: u8) -> bool {
        let check = self.check(Unit::C);
        let mut events = check.events(function);
        let all_fence = events.all(|site| match check.callee(site) {
            Some(callee) => depth < 4 && self.only_fences(callee, depth + 1),
            None => check.program[site].op == Op::Barrier,
        });
        let returning = check.flow(function).summary.returning;
        all_fence
            && returning.any
            && !returning.unsynced
            && check.program[function].body.params == 0
    }
}

fn spelled(name: &str) -> String {
    name.replace('.', "::")
}

fn include(file: &SourceFile, gap: Span, vocabulary: &Vocabulary, header: &str) -> TextEdit {
    let line = vocabulary.include_after.map_or(0, |offset| file.line_of(offset) + 1);
    let bom = if line == 0 && file.text().starts_with('\u{feff}') { 3 } else { 0 };
    let at = file.line_range(line).start() + TextSize::new(bom);
    let new_text =
        format!("#include {header}{}", file.line_end_at(vocabulary.include_after.unwrap_or(at)));
    TextEdit { span: Span { range: TextRange::empty(at), ..gap }, new_text }
}
