//! Hover in C, C++ and Rust: what an access or a fence is on x86, and what could not be seen.
//! It says nothing of code that touches no shared memory, which is other servers' business.

use rustc_hash::FxHashSet;

use super::{Hover, Page};
use crate::ide::wording::{code, place, quote};
use crate::ir::{FunctionId, Marking, Note, Op, Ordering, Primitive, Site};
use crate::{Span, TextSize};

const MOST_UNSEEN_LISTED: usize = 6;

impl Page<'_> {
    pub(super) fn source_hover(&self, offset: TextSize) -> Option<Hover> {
        let program = &self.check.program;
        let around = |span: Span| span.file == self.file && span.range.contains_inclusive(offset);
        let functions = || program.function_ids().filter(|&id| around(program[id].span));
        let named =
            functions().filter(|&id| around(program[id].name_span()) && self.touches_memory(id));
        let whole = named
            .max_by_key(|&id| (self.check.flow(id).summary.returning.dirty, std::cmp::Reverse(id)));
        if let Some(id) = whole {
            return Some(Hover {
                range: program[id].name_range,
                markdown: self.source_function(id),
            });
        }
        let sites = functions().flat_map(|id| self.reachable(id));
        let sites: Vec<Site> =
            sites.filter(|&site| around(program.span(site)) && self.is_told(site)).collect();
        let span =
            sites.iter().map(|&site| program.span(site)).min_by_key(|span| span.range.len())?;
        let sites: Vec<Site> =
            sites.into_iter().filter(|&site| program.span(site) == span).collect();
        // A macro may do several things, and a function different ones for different callers.
        let mut paragraphs: Vec<String> = Vec::new();
        for paragraph in sites.iter().filter_map(|&site| self.paragraph(site)) {
            if !paragraphs.contains(&paragraph) && paragraphs.len() < 4 {
                paragraphs.push(paragraph);
            }
        }
        let firsts = sites.chunk_by(|a, b| a.function == b.function).map(|sites| sites[0]);
        let writes = firsts.flat_map(|site| self.check.buffered_before(site)).collect();
        paragraphs.push(self.list_buffered(writes));
        Some(Hover { range: span.range, markdown: paragraphs.join("\n\n") })
    }

    fn reachable(&self, function: FunctionId) -> impl Iterator<Item = Site> {
        let sites =
            (0..self.check.flow(function).points.len() as u32).map(move |pc| Site { function, pc });
        sites.filter(|&site| self.check.point(site).before.any)
    }

    fn touches_memory(&self, function: FunctionId) -> bool {
        let summary = self.check.flow(function).summary;
        summary.writes || summary.syncs || summary.starts_plain
    }

    fn is_told(&self, site: Site) -> bool {
        match &self.check.program[site].op {
            Op::Note(Note::Primitive(_)) => true,
            Op::Note(Note::Opaque(name)) => {
                !name.is_empty() && !self.check.buffered_before(site).is_empty()
            }
            _ => self.check.callee(site).is_some_and(|callee| self.touches_memory(callee)),
        }
    }

    fn paragraph(&self, site: Site) -> Option<String> {
        let it = quote(self.files, self.check.program.span(site));
        Some(match &self.check.program[site].op {
            Op::Note(Note::Primitive(primitive)) => format!("{it}: {}", on_x86(*primitive)),
            Op::Note(Note::Opaque(name)) => {
                format!(
                    "The code of {} is out of sight, so it is taken **not to drain the buffer**.",
                    code(name)
                )
            }
            _ => self.source_function(self.check.callee(site)?),
        })
    }

    fn source_function(&self, id: FunctionId) -> String {
        let (page, mut unseen) = (self.function(id), self.unseen_calls(id));
        if unseen.is_empty() {
            return page.trim_end().to_owned();
        }
        if unseen.len() > MOST_UNSEEN_LISTED {
            let more = format!("and {} more", unseen.len() - MOST_UNSEEN_LISTED);
            unseen.splice(MOST_UNSEEN_LISTED.., [more]);
        }
        format!(
            "{page}\n**Not seen into**, and taken not to drain the buffer: {}.",
            unseen.join(", ")
        )
    }

    /// In the function and all that it calls, nearest first.
    fn unseen_calls(&self, id: FunctionId) -> Vec<String> {
        let program = &self.check.program;
        let (mut functions, mut seen) = (vec![id], FxHashSet::from_iter([id]));
        let (mut names, mut found) = (FxHashSet::default(), Vec::new());
        let mut next = 0;
        while let Some(&function) = functions.get(next) {
            for site in self.reachable(function) {
                let name = match &program[site].op {
                    Op::Note(Note::Opaque(name)) if name.is_empty() => {
                        format!("calls in {}", code(&program[function].name))
                    }
                    Op::Note(Note::Opaque(name)) => code(name),
                    Op::Note(Note::Broken) => "code that does not parse".to_owned(),
                    _ => {
                        functions
                            .extend(self.check.callee(site).filter(|&callee| seen.insert(callee)));
                        continue;
                    }
                };
                if names.insert(name.clone()) {
                    found.push(format!(
                        "{name} ({})",
                        place(self.files, program.span(site), self.file)
                    ));
                }
            }
            next += 1;
        }
        found
    }
}

fn on_x86(primitive: Primitive) -> String {
    const DRAINS: &str = "it **drains the buffer**.";
    const DOES_NOT: &str = "it **does not drain the buffer**";
    match primitive {
        Primitive::Load(marking) => {
            format!(
                "{} load is a plain MOV on x86: {DOES_NOT}, and can pass earlier stores.",
                marked(marking)
            )
        }
        Primitive::Store(Marking::Atomic(None)) => {
            format!(
                "the store's ordering is not known here, so it is taken for `seq_cst`: {DRAINS}"
            )
        }
        Primitive::Store(marking) if marking.drains() => {
            format!("a `seq_cst` store is an XCHG on x86: {DRAINS}")
        }
        Primitive::Store(marking) => {
            format!(
                "{} store is a plain MOV on x86: it **waits in the buffer**, and later loads can pass it.",
                marked(marking)
            )
        }
        Primitive::Update => {
            format!(
                "a read-modify-write is a locked instruction on x86, at any ordering, failed or not: {DRAINS}"
            )
        }
        Primitive::Private => {
            "no other thread can reach this memory yet, so the access cannot race.".to_owned()
        }
        Primitive::Fence(None) => format!(
            "the fence's ordering is not known here, so it is taken for `seq_cst`: {DRAINS}"
        ),
        Primitive::Fence(Some(Ordering::SeqCst)) => {
            format!("a full fence is MFENCE or a locked instruction on x86: {DRAINS}")
        }
        Primitive::Fence(ordering) => format!(
            "{} fence is no instruction on x86: {DOES_NOT}.",
            marked(Marking::Atomic(ordering))
        ),
        Primitive::CompilerFence => {
            format!("this stops only the compiler from reordering a store and a load: {DOES_NOT}.")
        }
        Primitive::ProcessFence => {
            "an asymmetric fence **drains the buffers of all threads**.".to_owned()
        }
        Primitive::Lock => format!("taking a mutex is a locked instruction on x86: {DRAINS}"),
        Primitive::Unlock => {
            format!("releasing this mutex is a locked instruction on x86: {DRAINS}")
        }
        Primitive::DrainingCall => format!("this call synchronizes: {DRAINS}"),
    }
}

fn marked(marking: Marking) -> &'static str {
    match marking {
        Marking::Atomic(None) => "an atomic",
        Marking::Atomic(Some(Ordering::Relaxed)) => "a relaxed",
        Marking::Atomic(Some(Ordering::Acquire)) => "an acquire",
        Marking::Atomic(Some(Ordering::Release)) => "a release",
        Marking::Atomic(Some(Ordering::AcqRel)) => "an `acq_rel`",
        Marking::Atomic(Some(Ordering::SeqCst)) => "a `seq_cst`",
        Marking::Volatile => "a volatile",
        Marking::Plain => "an ordinary",
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::Fixture;

    const CODE: &str = "//- a.c
        #include <stdatomic.h>
        atomic_int x, y; void wake(void);
        int add(int a) { return a + 1; }
        void post(void) {
            atomic_store_explicit(&x, add(1), memory_order_release);
            atomic_thread_fence(memory_order_acq_rel);
            if (atomic_load(&y)) wake();
        }";

    fn hover(before: &str) -> Option<String> {
        let fixture = Fixture::new(&CODE.replacen(before, &format!("$0{before}"), 1));
        let (file, offset) = fixture.cursor();
        Some(fixture.analysis().hover(file, offset)?.markdown)
    }

    #[test]
    fn tells_what_a_primitive_is_on_x86() {
        expect![[r#"
            `atomic_load(&y)`: a `seq_cst` load is a plain MOV on x86: it **does not drain the buffer**, and can pass earlier stores.

            **May still be buffered when this starts:**

            - `atomic_store_explicit(&x, add(1), memory_order_r…` (line 5)"#]].assert_eq(&hover("atomic_load").unwrap());
        assert!(
            hover("atomic_thread_fence").unwrap().contains("`acq_rel` fence is no instruction")
        );
        assert!(hover("atomic_store").unwrap().contains("a release store is a plain MOV"));
    }

    #[test]
    fn tells_a_functions_facts_and_what_was_not_seen() {
        expect![[r#"
            `post` **is not a sync point**. It can return with a write still buffered.

            - `write_free`: **no**, since `atomic_store_explicit(&x, add(1), memory_order_r…` writes (line 5)
            - `sync_invocation`: **no**, since `atomic_store_explicit(&x, add(1), memory_order_r…` can come first, and is no sync (line 5)
            - `sync_response`: **no**, since `atomic_load(&y)` can come last, and is no sync (line 7)
            - `leaves_writes`: **yes**, since `atomic_store_explicit(&x, add(1), memory_order_r…` can return with no sync after it (line 5)
            - `reads_early`: **yes**, since `atomic_load(&y)` can read before any sync (line 7)

            **Not seen into**, and taken not to drain the buffer: `wake` (line 7)."#]].assert_eq(&hover("post").unwrap());
        assert!(hover("wake();").unwrap().contains("`wake` is out of sight"));
    }

    #[test]
    fn leaves_other_code_to_other_servers() {
        assert_eq!((hover("add(int"), hover("a + 1")), (None, None));
    }
}
