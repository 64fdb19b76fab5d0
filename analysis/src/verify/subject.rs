//! The program under verification, with all that its searches share.

use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::spec::Spec;
use crate::explore::{self, Budget, Code, Move, Trace};
use crate::ir::{FunctionId, Members, Program, VariableId};
use crate::settings::MemoryModel;
use crate::workspace::Model;

/// A top-level variable and an index into it.
pub(super) type Instance = (VariableId, u32);

pub(super) struct Subject<'a> {
    pub(super) model: &'a Model,
    pub(super) program: &'a Program,
    pub(super) code: Code<'a>,
    pub(super) abstraction: Abstraction,
    pub(super) machine: MemoryModel,
    pub(super) budget: &'a Budget,
    /// The functions that a thread can run, itself or through calls.
    used: FxHashSet<FunctionId>,
}

impl<'a> Subject<'a> {
    pub(super) fn new(
        model: &'a Model,
        code: Code<'a>,
        machine: MemoryModel,
        budget: &'a Budget,
    ) -> Subject<'a> {
        let program = &*model.program;
        let used =
            program.threads.iter().flat_map(|thread| code.reachable(thread.function)).collect();
        Subject {
            model,
            program,
            code,
            abstraction: Abstraction::new(program),
            machine,
            budget,
            used,
        }
    }

    pub(super) fn spec(&self) -> Spec<'_> {
        Spec::new(&self.abstraction, &self.code, self.budget)
    }

    pub(super) fn trace(&self, moves: &[Move]) -> Trace {
        explore::trace(&self.code, self.machine, moves)
    }

    pub(super) fn instance_name(&self, (variable, index): Instance) -> String {
        self.code.layout.element_name(variable, index)
    }

    /// The functions that can run within an operation.
    pub(super) fn within_operations(&self) -> FxHashSet<FunctionId> {
        let operations = self.used.iter().filter(|&&function| self.code.is_operation(function));
        operations.flat_map(|&operation| self.code.reachable(operation)).collect()
    }

    /// Whether an operation names anything but its own instance's fields.
    pub(super) fn operations_name_top_level(&self) -> bool {
        self.within_operations().into_iter().any(|function| self.names_top_level(function))
    }

    /// Whether a spec does. Then the specs have state in common, and the Composition theorem,
    /// which judges each alone, says nothing.
    pub(super) fn specs_name_top_level(&self) -> bool {
        let is_used = |code: &Members| code.operations.iter().any(|id| self.used.contains(id));
        let objects = self.program.objects.iter().filter(|object| is_used(&object.code));
        let operations = objects.flat_map(|object| &object.spec).flat_map(|spec| &spec.operations);
        let mut functions = operations.flat_map(|&operation| self.code.reachable(operation));
        functions.any(|function| self.names_top_level(function))
    }

    fn names_top_level(&self, function: FunctionId) -> bool {
        self.program[function].variables.iter().any(|&id| self.program[id].owner.is_none())
    }
}
