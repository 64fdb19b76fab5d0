//! A trace in the shape that docs/protocol.md gives.

use orf_analysis::explore::{CellValue, Step, Trace};
use serde_json::{Value, json};

use super::{View, steps};

impl View<'_> {
    pub(crate) fn trace_json(&self, title: &str, trace: &Trace) -> Value {
        let edges = trace.cycle.iter().map(
            |edge| json!({"from": edge.from, "to": edge.to, "kind": steps::edge_name(edge.kind)}),
        );
        json!({
            "title": title,
            "model": trace.model.name(),
            "threads": trace.threads,
            "memory": cells(&trace.memory),
            "steps": trace.steps.iter().map(|step| self.step_json(step)).collect::<Value>(),
            "cycle": edges.collect::<Value>(),
        })
    }

    fn step_json(&self, step: &Step) -> Value {
        let (line, column) = self.line_and_column(step.span);
        json!({
            "thread": step.thread,
            "kind": steps::kind(&step.action),
            "text": steps::describe(&step.action),
            "mark": step.mark.map(steps::mark_name),
            "file": self.path(step.span),
            "line": line,
            "column": column,
            "source": self.source_line(step.span),
            "buffers": step.buffers.iter().map(|buffer| cells(buffer)).collect::<Value>(),
            "memory": cells(&step.memory),
        })
    }
}

fn cells(cells: &[CellValue]) -> Value {
    cells.iter().map(|it| json!({"cell": it.cell, "value": it.value})).collect()
}
