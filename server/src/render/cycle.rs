//! A race's cycle in words.

use orf_analysis::explore::{Edge, EdgeKind, Mark, Trace};

use super::{Text, steps, style};

/// `numbers` gives each step the number by which the reader knows it.
pub(super) fn in_words(trace: &Trace, numbers: &[usize], width: usize) -> Text {
    let mut text = Text::default();
    let edges = essential_edges(trace);
    if edges.is_empty() {
        return text;
    }
    text.line();
    text.line().plain("  The cycle:");
    let digits = numbers.last().map_or(1, |last| last.to_string().len());
    for edge in edges.iter().filter(|edge| numbers[edge.from] != numbers[edge.to]) {
        let label = format!("  {:>digits$} → {:<digits$}  ", numbers[edge.from], numbers[edge.to]);
        text.paragraph((style::FAINT, &label), &reason(trace, edge), width);
    }
    text
}

/// The cycle with each run through one thread as one edge, and the late flush's edge last.
pub(super) fn essential_edges(trace: &Trace) -> Vec<Edge> {
    let is_late = |edge: &Edge| trace.steps[edge.from].mark == Some(Mark::LateFlush);
    let is_local = |edge: &Edge| {
        trace.steps[edge.from].thread == trace.steps[edge.to].thread && !is_late(edge)
    };
    let mut cycle = trace.cycle.clone();
    if let Some(late) = cycle.iter().position(is_late) {
        cycle.rotate_left(late + 1);
    }
    let join = |run: &[Edge]| match run {
        [first, .., last] => Edge { from: first.from, to: last.to, kind: EdgeKind::ProgramOrder },
        _ => run[0],
    };
    cycle.chunk_by(|a, b| is_local(a) && is_local(b)).map(join).collect()
}

pub(super) fn reason(trace: &Trace, edge: &Edge) -> String {
    let (from, to) = (&trace.steps[edge.from], &trace.steps[edge.to]);
    let (first, second) = (&trace.threads[from.thread], &trace.threads[to.thread]);
    let cell = steps::cell(&from.action).or(steps::cell(&to.action));
    let cell = cell.map_or("a cell".to_owned(), |cell| format!("`{cell}`"));
    match edge.kind {
        _ if from.mark == Some(Mark::LateFlush) => {
            format!("{first} goes on as if its write to {cell} had already reached memory")
        }
        EdgeKind::ReadsFrom => format!("{second} reads what {first} wrote to {cell}"),
        EdgeKind::ReadsBefore => {
            format!("{first} reads {cell} before {second}'s write reaches memory")
        }
        EdgeKind::WriteOrder => format!("{first}'s write to {cell} lands before {second}'s"),
        _ => format!("{first} does these in this order"),
    }
}
