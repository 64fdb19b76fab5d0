//! One trace as SVG: a lane for each thread, its buffer beside it, memory, and the cycle's arrows.

use std::fmt::Write;

use orf_analysis::explore::{Action, Edge, Mark, Step, Trace};
use unicode_width::UnicodeWidthStr;

use super::escaped;
use crate::render::text::shortened;
use crate::render::{View, cycle, steps};

// In pixels. A character of the font is a little narrower than `CHARACTER`.
const CHARACTER: usize = 8;
const ROW: usize = 30;
const BOX_HEIGHT: usize = 22;
const PADDING: usize = 8;
const MARGIN: usize = 20;
/// Room for arrows on each side of a lane's boxes.
const CHANNEL: usize = 34;
const FIRST_ROW: usize = MARGIN + 3 * ROW;
/// In characters.
const WIDEST_TEXT: usize = 48;

pub(super) struct Drawing {
    pub(super) body: String,
    pub(super) width: usize,
    pub(super) height: usize,
}

/// The horizontal extent of one thread's boxes and buffer.
struct Lane {
    left: usize,
    right: usize,
    end: usize,
}

impl Drawing {
    pub(super) fn new(view: View<'_>, title: &str, trace: &Trace) -> Drawing {
        let mut drawing = Drawing { body: String::new(), width: 0, height: 0 };
        drawing.text(MARGIN, MARGIN + PADDING, "heading", &format!("{title}, on {}", trace.model));
        let lanes = lanes(trace, MARGIN + widest([trace.steps.len().to_string()]));
        let memory = lanes.last().map_or(MARGIN, |lane| lane.end) + 2 * PADDING;
        let source = memory
            + widest((0..trace.steps.len()).map(|at| stored(trace, at)).chain(["memory".into()]));
        drawing.headings(trace, &lanes, [memory, source]);
        let cycle = cycle::essential_edges(trace);
        // Under the boxes, so that no arrow strikes out a step.
        cycle.iter().for_each(|&edge| drawing.arrow(trace, edge, &lanes));
        for (index, step) in trace.steps.iter().enumerate() {
            let y = row(index);
            drawing.text(MARGIN, y, "faint", &(index + 1).to_string());
            drawing.step(step, &lanes[step.thread], y);
            drawing.buffers(trace, index, &lanes);
            drawing.text(memory, y, "", &stored(trace, index));
            let line = shortened(view.source_line(step.span), WIDEST_TEXT);
            drawing.text(source, y, "faint", &format!("{}  {line}", view.short_place(step.span)));
        }
        drawing.legend(trace, &cycle);
        drawing
    }

    fn text(&mut self, x: usize, y: usize, class: &str, text: &str) {
        if !text.is_empty() {
            let content = escaped(text);
            let _ =
                writeln!(self.body, r#"<text x="{x}" y="{y}" class="{class}">{content}</text>"#);
            self.width = self.width.max(x + text.width() * CHARACTER + MARGIN);
            self.height = self.height.max(y + ROW + MARGIN);
        }
    }

    fn rectangle(&mut self, (x, y): (usize, usize), (width, height): (usize, usize), class: &str) {
        let _ = writeln!(
            self.body,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" class="{class}"/>"#
        );
    }

    fn headings(&mut self, trace: &Trace, lanes: &[Lane], [memory, source]: [usize; 2]) {
        let y = FIRST_ROW - ROW;
        for (name, lane) in trace.threads.iter().zip(lanes) {
            let left = lane.left - CHANNEL;
            let size = (lane.end - left, (trace.steps.len() + 1) * ROW + PADDING);
            self.rectangle((left, y - ROW / 2), size, "lane");
            self.text(lane.left + PADDING, y, "heading", name);
            if lane.end > lane.right + CHANNEL {
                self.text(lane.right + CHANNEL, y, "held", "buffer");
            }
        }
        self.text(memory, y, "heading", "memory");
        self.text(source, y, "heading", "source");
    }

    fn step(&mut self, step: &Step, lane: &Lane, y: usize) {
        let class = match (step.mark, &step.action) {
            (Some(Mark::Stale), _) | (_, Action::Fail(_) | Action::Stuck) => "bad",
            (Some(_), _) => "mark",
            _ => "",
        };
        if !matches!(step.action, Action::Invoke { .. } | Action::Respond { .. }) {
            let size = (lane.right - lane.left, BOX_HEIGHT);
            self.rectangle((lane.left, y - BOX_HEIGHT / 2), size, &format!("box {class}"));
        }
        self.text(lane.left + PADDING, y, class, &label(step));
    }

    /// A bar for as long as a buffer holds a write, and its contents wherever they change.
    fn buffers(&mut self, trace: &Trace, index: usize, lanes: &[Lane]) {
        for (thread, lane) in lanes.iter().enumerate() {
            let x = lane.right + CHANNEL;
            if !trace.steps[index].buffers[thread].is_empty() {
                let height = if index + 1 < trace.steps.len() { ROW } else { ROW / 2 };
                self.rectangle((x, row(index)), (3, height), "held");
            }
            self.text(x + PADDING, row(index), "held", &buffered(trace, index, thread));
        }
    }

    fn legend(&mut self, trace: &Trace, cycle: &[Edge]) {
        let mut y = row(trace.steps.len()) + PADDING;
        let start = shortened(&steps::contents(&trace.memory), 3 * WIDEST_TEXT);
        self.text(MARGIN, y, "faint", &format!("Memory starts as [{start}]."));
        for edge in cycle {
            y += BOX_HEIGHT;
            self.text(MARGIN, y, "cycle", &format!("{} → {}", edge.from + 1, edge.to + 1));
            self.text(MARGIN + 11 * CHARACTER, y, "", &cycle::reason(trace, edge));
        }
    }

    /// Within a lane, an arrow goes down on the right and back up on the left.
    fn arrow(&mut self, trace: &Trace, edge: Edge, lanes: &[Lane]) {
        let (from, to) = (trace.steps[edge.from].thread, trace.steps[edge.to].thread);
        let (y1, y2) = (row(edge.from), row(edge.to));
        let is_closing = trace.steps[edge.from].mark == Some(Mark::LateFlush);
        let left = |thread: usize| (lanes[thread].left, lanes[thread].left - CHANNEL);
        let right = |thread: usize| (lanes[thread].right, lanes[thread].right + CHANNEL);
        let ((x1, bend1), (x2, bend2)) = match from.cmp(&to) {
            std::cmp::Ordering::Less => (right(from), left(to)),
            std::cmp::Ordering::Greater => (left(from), right(to)),
            _ if is_closing => (left(from), left(to)),
            _ => (right(from), right(to)),
        };
        let class = if is_closing { "edge closing" } else { "edge" };
        let path = format!("M{x1} {} C{bend1} {y1} {bend2} {y2} {x2} {}", y1 + 3, y2 - 3);
        let _ = writeln!(self.body, r#"<path class="{class}" d="{path}"/>"#);
    }
}

fn row(step: usize) -> usize {
    FIRST_ROW + step * ROW
}

fn widest(texts: impl IntoIterator<Item = String>) -> usize {
    texts.into_iter().map(|text| text.width() * CHARACTER + 2 * PADDING).max().unwrap_or(0)
}

fn lanes(trace: &Trace, mut x: usize) -> Vec<Lane> {
    let lane = |(thread, name): (usize, &String)| {
        let own = trace.steps.iter().filter(|step| step.thread == thread);
        let left = x + CHANNEL;
        let right = left + widest(own.map(label).chain([name.clone()]));
        let contents = (0..trace.steps.len()).map(|index| buffered(trace, index, thread));
        let end = right + CHANNEL + widest(contents.filter(|it| !it.is_empty()));
        x = end + PADDING;
        Lane { left, right, end }
    };
    trace.threads.iter().enumerate().map(lane).collect()
}

fn label(step: &Step) -> String {
    let text = shortened(&steps::describe(&step.action), WIDEST_TEXT);
    match step.mark {
        Some(mark) => format!("{text} · {}", steps::mark_label(mark, &step.action)),
        None => text,
    }
}

/// What a thread's buffer holds after a step that changed it.
fn buffered(trace: &Trace, index: usize, thread: usize) -> String {
    let now = &trace.steps[index].buffers[thread];
    let before = index.checked_sub(1).map_or(&[][..], |last| &trace.steps[last].buffers[thread]);
    if now == before {
        return String::new();
    }
    format!("[{}]", shortened(&steps::contents(now), WIDEST_TEXT))
}

/// The cells that a step changed in memory.
fn stored(trace: &Trace, index: usize) -> String {
    let before = index.checked_sub(1).map_or(&trace.memory, |last| &trace.steps[last].memory);
    let now = trace.steps[index].memory.iter().zip(before);
    let changed: Vec<_> = now.filter(|(now, old)| now != old).map(|(now, _)| now.clone()).collect();
    shortened(&steps::contents(&changed), WIDEST_TEXT)
}
