//! A test as a program of the IR: a thread for each column, a variable for each location.

use std::ops::Range;
use std::sync::Arc;

use text_size::TextRange;

use super::memory::Memory;
use super::register::Register;
use super::semantics::Translator;
use super::syntax::{Location, Proposition, Test, Type};
use super::{Checked, mistake};
use crate::ir::{
    Content, Function, FunctionId, FunctionKind, Observed, ObservedSource, Program, Thread,
    Variable, VariableId,
};
use crate::settings::MemoryModel;
use crate::text::{FileId, Span};

pub(super) struct Lowered<'a> {
    pub(super) program: Program,
    pub(super) memory: Memory<'a>,
    /// Sorted by location.
    pub(super) watched: Vec<Watched<'a>>,
}

/// A location whose final value the question needs.
pub(super) struct Watched<'a> {
    pub(super) location: Location<'a>,
    pub(super) kind: Type,
    /// Its values in an outcome. Only a whole array has several.
    pub(super) slots: Range<usize>,
    pub(super) is_array: bool,
    /// False if only the filter mentions it.
    pub(super) is_shown: bool,
}

pub(super) fn lower<'a>(test: &Test<'a>, machine: MemoryModel) -> Checked<Lowered<'a>> {
    let mut memory = Memory::new(&test.initial, test.arch)?;
    let mentioned = mentioned(test);
    let start = starting_registers(test, &mut memory)?;
    // No trace is made of a litmus test, so nothing needs a name or a place of its own.
    let name: Arc<str> = Arc::from("");
    let span = Span { file: FileId(0), range: TextRange::default() };
    let mut program = Program::default();
    let mut translators = Vec::new();
    for (thread, code) in test.threads.iter().enumerate() {
        let own = start.iter().filter(|(owner, ..)| owner.is_none_or(|owner| owner == thread));
        let shows_flags = (mentioned.iter())
            .any(|(location, _)| matches!(location, Location::Register(_, Register::Flag(_))));
        let mut translator = Translator::new(test.arch, machine, code, shows_flags);
        translator.translate(&mut memory, own.map(|&(_, register, bits)| (register, bits)))?;
        translators.push(translator);
    }
    let mut watched = Vec::with_capacity(mentioned.len());
    for (location, is_shown) in mentioned {
        let first = program.observed.len();
        let mut observe = |source| program.observed.push(Observed { name: name.clone(), source });
        let (kind, is_array) = watch(test, location, &mut memory, &mut translators, &mut observe)?;
        let slots = first..program.observed.len();
        watched.push(Watched { location, kind, slots, is_array, is_shown });
    }
    let variable = |&initial| {
        let content = Content::Cell { initial };
        Variable { name: name.clone(), span, owner: None, length: None, content }
    };
    program.variables = memory.initial.iter().map(variable).collect();
    for (thread, translator) in translators.into_iter().enumerate() {
        program.threads.push(Thread { function: FunctionId(thread as u32), copies: None });
        program.functions.push(Function {
            name: name.clone(),
            kind: FunctionKind::Thread,
            span,
            name_range: span.range,
            body: Arc::new(translator.finish()),
            variables: (0..memory.initial.len() as u32).map(VariableId).collect(),
            callees: Default::default(),
        });
    }
    Ok(Lowered { program, memory, watched })
}

type Start<'a> = (Option<usize>, Register<'a>, i64);

fn starting_registers<'a>(test: &Test<'a>, memory: &mut Memory<'a>) -> Checked<Vec<Start<'a>>> {
    let mut start = Vec::new();
    for it in &test.initial {
        if let (Location::Register(thread, register), Some(value)) = (it.location, &it.value) {
            if let Some(thread) = thread.filter(|&thread| thread >= test.threads.len()) {
                return mistake(it.at, format!("there is no thread P{thread}"));
            }
            start.push((thread, register, memory.bits(it.at, value)?));
        }
    }
    Ok(start)
}

/// Each location of the question, once, with whether the report shows it.
fn mentioned<'a>(test: &Test<'a>) -> Vec<(Location<'a>, bool)> {
    let question = &test.question;
    let mut found: Vec<_> = question.locations.iter().map(|&location| (location, true)).collect();
    question.proposition.each_location(&mut |location| found.push((location, true)));
    if let Some(filter) = &question.filter {
        filter.each_location(&mut |location| found.push((location, false)));
    }
    found.sort_unstable_by_key(|&(location, is_shown)| (location, !is_shown));
    found.dedup_by_key(|(location, _)| *location);
    found
}

/// Observes each value of `location`, and gives its type and whether it is a whole array.
fn watch<'a>(
    test: &Test<'a>,
    location: Location<'a>,
    memory: &mut Memory<'a>,
    translators: &mut [Translator<'_, 'a>],
    observe: &mut impl FnMut(ObservedSource),
) -> Checked<(Type, bool)> {
    let at = test.question.at;
    let (name, element) = match location {
        Location::Register(None, _) => return mistake(at, "a register here needs its thread"),
        Location::Register(Some(thread), register) => {
            let Some(translator) = translators.get_mut(thread) else {
                return mistake(at, format!("there is no thread P{thread}"));
            };
            observe(ObservedSource::Local { thread, copy: 0, local: translator.local(register) });
            let declared = test.initial.iter().filter(|it| it.location == location);
            let kind = declared.filter_map(|it| it.kind_on(test.arch)).next();
            return Ok((kind.unwrap_or(Type::INT), false));
        }
        Location::Global(name) => (name, None),
        Location::Element(name, element) => (name, Some(element)),
    };
    let index = memory.intern(at, name)?;
    let global = &memory.globals[index];
    let elements = element.map_or(0..global.length, |element| element..element + 1);
    if elements.end > global.length {
        return mistake(at, format!("`{name}` has no element {}", elements.start));
    }
    for element in elements {
        let variable = VariableId(global.first_variable + element);
        observe(ObservedSource::Cell { variable, index: 0 });
    }
    Ok((global.kind, global.is_array && element.is_none()))
}

impl<'a> Proposition<'a> {
    fn each_location(&self, visit: &mut impl FnMut(Location<'a>)) {
        match self {
            Proposition::Is(location, _) => visit(*location),
            Proposition::Same(left, right) => [*left, *right].into_iter().for_each(visit),
            Proposition::Not(inner) => inner.each_location(visit),
            Proposition::All(parts) | Proposition::Any(parts) => {
                parts.iter().for_each(|part| part.each_location(visit));
            }
            Proposition::Implies(parts) => parts.iter().for_each(|part| part.each_location(visit)),
        }
    }
}
