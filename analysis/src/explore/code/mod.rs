//! One thread at a time: where its cells lie, how it runs, and what it may still touch.

mod cursor;
mod footprint;
mod interpreter;
mod layout;
mod liveness;
mod rules;
mod window;

use std::cell::LazyCell;
use std::sync::OnceLock;

pub(crate) use cursor::{Action, Cursor, Fault};
pub(crate) use footprint::{Footprint, Footprints};
pub(crate) use interpreter::Interpreter;
pub(crate) use layout::{CellSet, HISTORY, Layout};
use liveness::Liveness;
pub(crate) use rules::{Bound, Boundaries, Rules};
pub(crate) use window::{Width, Window};

use super::Limit;
use crate::ir::{FunctionId, FunctionKind, Observed, ObservedSource, Program};

/// A program made ready to run.
pub(crate) struct Code<'p> {
    pub(crate) program: &'p Program,
    pub(crate) layout: Layout<'p>,
    /// Every copy of every thread.
    pub(crate) threads: Vec<ThreadCopy>,
    /// What must be kept until the end.
    observed: &'p [Observed],
    liveness: Vec<OnceLock<Liveness>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ThreadCopy {
    /// An index into [`Program::threads`].
    pub(crate) declaration: usize,
    pub(crate) function: FunctionId,
    pub(crate) tid: u32,
}

const MAX_THREADS: u64 = 1 << 16;

impl<'p> Code<'p> {
    pub(crate) fn new(program: &'p Program) -> Result<Code<'p>, Limit> {
        let copies = program.threads.iter().map(|thread| thread.copies.unwrap_or(1));
        if copies.clone().map(u64::from).sum::<u64>() > MAX_THREADS {
            return Err(Limit::Memory);
        }
        let mut threads = Vec::new();
        for (declaration, copies) in copies.enumerate() {
            let function = program.threads[declaration].function;
            threads.extend((0..copies).map(|tid| ThreadCopy { declaration, function, tid }));
        }
        let liveness = program.functions.iter().map(|_| OnceLock::new()).collect();
        let (layout, observed) = (Layout::new(program)?, &program.observed);
        Ok(Code { program, layout, threads, observed, liveness })
    }

    /// For a search that wants no outcomes. More locals are dead in it, and more threads alike.
    pub(crate) fn without_outcomes(program: &'p Program) -> Result<Code<'p>, Limit> {
        Ok(Code { observed: &[], ..Code::new(program)? })
    }

    pub(crate) fn thread_name(&self, thread: usize) -> String {
        let ThreadCopy { declaration, function, tid } = self.threads[thread];
        let name = &self.program[function].name;
        match self.program.threads[declaration].copies {
            Some(_) => format!("{name}[{tid}]"),
            None => name.to_string(),
        }
    }

    /// The index in `threads` of a declaration's copy.
    pub(crate) fn thread_index(&self, declaration: usize, copy: u32) -> usize {
        self.threads.partition_point(|thread| thread.declaration < declaration) + copy as usize
    }

    /// The declaration of each of `threads`. Searches exchange copies in different ways, but agree
    /// on this.
    pub(crate) fn kinds(&self, threads: &[usize]) -> Vec<usize> {
        threads.iter().map(|&thread| self.threads[thread].declaration).collect()
    }

    /// For each thread, whether nothing tells it from its other copies: not `tid`, nor an outcome.
    pub(crate) fn anonymous_threads(&self) -> Vec<bool> {
        let uses_tid = |root| self.reachable(root).iter().any(|&f| self.liveness(f).uses_tid);
        let specs = self.program.objects.iter().flat_map(|object| &object.spec);
        let specs_use_tid =
            LazyCell::new(|| specs.flat_map(|it| &it.operations).any(|&f| uses_tid(f)));
        let by_declaration: Vec<bool> = (self.program.threads.iter())
            .map(|thread| {
                thread.copies.is_some_and(|copies| copies > 1)
                    && !uses_tid(thread.function)
                    && !*specs_use_tid
            })
            .collect();
        let mut anonymous: Vec<bool> =
            self.threads.iter().map(|thread| by_declaration[thread.declaration]).collect();
        for observed in self.observed {
            if let ObservedSource::Local { thread, copy, .. } = observed.source {
                anonymous[self.thread_index(thread, copy)] = false;
            }
        }
        anonymous
    }

    /// `root` and all that it calls.
    pub(crate) fn reachable(&self, root: FunctionId) -> Vec<FunctionId> {
        let mut seen = vec![false; self.program.functions.len()];
        let mut found = vec![root];
        let mut next = 0;
        while let Some(&function) = found.get(next) {
            next += 1;
            for &callee in &self.program[function].callees {
                if !std::mem::replace(&mut seen[callee.index()], true) {
                    found.push(callee);
                }
            }
        }
        found
    }

    pub(crate) fn is_operation(&self, function: FunctionId) -> bool {
        matches!(self.program[function].kind, FunctionKind::Operation | FunctionKind::SpecOperation)
    }

    fn liveness(&self, function: FunctionId) -> &Liveness {
        self.liveness[function.index()]
            .get_or_init(|| Liveness::new(self.program, self.observed, function))
    }
}
