//! Turns the records of a replay into a trace, with names in place of numbers.

use std::collections::BTreeMap;

use super::replay::{Record, Replay};
use crate::explore::code::Code;
use crate::explore::{Action, Call, Cell, CellValue, Edge, Event, Mark, Step, Trace};
use crate::ir::Site;
use crate::settings::MemoryModel;

/// Each step lists all cells and buffers, so a longer execution loses its beginning.
const MAX_VALUES: usize = 200_000;

/// What a trace says beyond its records. Indices are those of records.
#[derive(Default)]
pub(crate) struct Annotations {
    pub(crate) marks: Vec<(usize, Mark)>,
    pub(crate) cycle: Vec<Edge>,
    /// Last steps: a thread, where it is, and its failure or that it is stuck.
    pub(crate) endings: Vec<(usize, Site, Action)>,
    /// Records that are not shown.
    pub(crate) hidden: Vec<usize>,
}

struct Renderer<'a> {
    code: &'a Code<'a>,
    threads: Vec<usize>,
    memory: BTreeMap<Cell, CellValue>,
    buffers: Vec<Vec<(Cell, i64)>>,
}

pub(crate) fn render(replay: &Replay<'_>, model: MemoryModel, notes: Annotations) -> Trace {
    let (code, records) = (replay.code(), &replay.records);
    let mut renderer = Renderer::new(replay, &notes);
    let room = (MAX_VALUES / (renderer.memory.len() + renderer.threads.len()).max(1)).max(16);
    let marked = notes.marks.iter().map(|mark| mark.0);
    let first = marked.fold(records.len().saturating_sub(room), usize::min);
    records[..first].iter().for_each(|record| renderer.apply(record));
    let mut trace = Trace {
        model,
        threads: renderer.threads.iter().map(|&thread| code.thread_name(thread)).collect(),
        memory: renderer.memory.values().cloned().collect(),
        omitted: records[..first].iter().filter(|r| r.step.event != Event::Respond(None)).count(),
        steps: Vec::new(),
        cycle: notes.cycle,
    };
    let mut step_of = vec![0; records.len()];
    for (index, record) in records.iter().enumerate().skip(first) {
        renderer.apply(record);
        let shown = !notes.hidden.contains(&index);
        for action in renderer.actions(&record.step.event).into_iter().filter(|_| shown) {
            let mark = notes.marks.iter().find(|mark| mark.0 == index).map(|mark| mark.1);
            let is_call = record.step.event.is_boundary();
            let site = record.step.client.filter(|_| is_call).unwrap_or(record.site);
            let mark =
                mark.filter(|_| !matches!(action, Action::Invoke { .. } | Action::Respond { .. }));
            if mark.is_some() || step_of[index] == 0 {
                step_of[index] = trace.steps.len();
            }
            trace.steps.push(Step { mark, ..renderer.step(record.step.thread, site, action) });
        }
    }
    for (thread, site, action) in notes.endings {
        trace.steps.push(renderer.step(thread, site, action));
    }
    for edge in &mut trace.cycle {
        (edge.from, edge.to) = (step_of[edge.from], step_of[edge.to]);
    }
    trace
}

impl<'a> Renderer<'a> {
    fn new(replay: &Replay<'a>, notes: &Annotations) -> Renderer<'a> {
        let code = replay.code();
        let steps = || replay.records.iter().map(|record| &record.step);
        let ending = notes.endings.iter().map(|ending| ending.0);
        let mut threads: Vec<usize> = steps().map(|step| step.thread).chain(ending).collect();
        threads.sort_unstable();
        threads.dedup();
        let mut memory = BTreeMap::new();
        for part in steps().flat_map(|step| step.event.parts()) {
            if let Event::Read { cell, .. }
            | Event::Write { cell, .. }
            | Event::Store { cell, .. } = *part
            {
                let value = code.layout.initial(cell);
                memory
                    .entry(cell)
                    .or_insert_with(|| CellValue { cell: code.layout.name(cell), value });
            }
        }
        Renderer { code, buffers: vec![Vec::new(); threads.len()], threads, memory }
    }

    fn lane(&self, thread: usize) -> usize {
        self.threads.partition_point(|&other| other < thread)
    }

    fn apply(&mut self, record: &Record) {
        let lane = self.lane(record.step.thread);
        let buffer = &mut self.buffers[lane];
        for part in record.step.event.parts() {
            if let Event::Write { cell, value, .. } = *part {
                buffer.push((cell, value));
            }
            if let Event::Flush { cell, value } | Event::Store { cell, value } = *part {
                if let Some(oldest) = buffer.iter().position(|write| write.0 == cell) {
                    buffer.remove(oldest);
                }
                self.memory.entry(cell).and_modify(|held| held.value = value);
            }
        }
    }

    fn step(&self, thread: usize, site: Site, action: Action) -> Step {
        let buffers = self.buffers.iter();
        let buffers = buffers.map(|writes| writes.iter().map(|&(c, v)| self.named(c, v)).collect());
        Step {
            thread: self.lane(thread),
            action,
            span: self.code.program.span(site),
            mark: None,
            buffers: buffers.collect(),
            memory: self.memory.values().cloned().collect(),
        }
    }

    fn named(&self, cell: Cell, value: i64) -> CellValue {
        CellValue { cell: self.memory[&cell].cell.clone(), value }
    }

    fn actions(&self, event: &Event) -> Vec<Action> {
        vec![match *event {
            Event::Invoke(ref call) => {
                Action::Invoke { operation: self.operation(call), args: call.values.clone() }
            }
            Event::Respond(Some(ref call)) => {
                Action::Respond { operation: self.operation(call), values: call.values.clone() }
            }
            Event::Respond(None) => return Vec::new(),
            Event::Read { cell, value, queued } => {
                Action::Read { access: self.named(cell, value), from_buffer: queued > 0 }
            }
            Event::Write { cell, value, .. } | Event::Store { cell, value } => {
                Action::Write(self.named(cell, value))
            }
            Event::Flush { cell, value } => Action::Flush(self.named(cell, value)),
            Event::Barrier => Action::Barrier,
            Event::Choose(value) => Action::Choose(value),
            Event::Locked(ref parts) => return self.locked(parts),
        }]
    }

    /// The accesses as one step, then what else happened inside the block.
    fn locked(&self, parts: &[Event]) -> Vec<Action> {
        let (mut reads, mut writes, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts.iter().take(MAX_VALUES) {
            match *part {
                Event::Read { cell, value, .. } => reads.push(self.named(cell, value)),
                Event::Store { cell, value } => writes.push(self.named(cell, value)),
                _ => others.extend(self.actions(part)),
            }
        }
        others.insert(0, Action::Locked { reads, writes });
        others
    }

    /// Like `forks[1].release`.
    fn operation(&self, call: &Call) -> String {
        let name = &self.code.program[call.function].name;
        let Some((variable, index)) = call.instance else { return name.to_string() };
        let method = name.rsplit('.').next().unwrap_or(name);
        format!("{}.{method}", self.code.layout.element_name(variable, index))
    }
}
