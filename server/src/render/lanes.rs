//! A trace as a table with a lane for each thread. A bar runs down a lane for as long as that
//! thread's buffer holds a write.

use orf_analysis::FileId;
use orf_analysis::explore::{Action, Mark, Step, Trace};
use unicode_width::UnicodeWidthStr;

use super::text::{Line, shortened};
use super::{Text, View, cycle, steps, style};

const GAP: usize = 2;
/// The bar and the space after it.
const GUTTER: usize = 2;
/// Lanes may overlap to fit, since a row has text in just one, but never by more than this allows.
const NARROWEST_LANE: usize = 8;
const WIDEST_STEP: usize = 70;
const WIDEST_BUFFER: usize = 30;
/// A longer trace loses the unmarked rows of its middle.
const MOST_ROWS: usize = 200;

struct Row<'a> {
    /// The last of the steps that it shows.
    step: &'a Step,
    place: String,
    text: String,
    mark: String,
    /// What the thread's buffer now holds, if this row changed it.
    buffer: String,
    /// One for each thread.
    bars: Vec<&'static str>,
}

/// The columns at which things start.
struct Layout {
    number_width: usize,
    place_width: usize,
    lanes: Vec<usize>,
    buffer: usize,
    width: usize,
}

impl View<'_> {
    /// Lines of `home` are shown as bare numbers.
    pub(super) fn trace(&self, trace: &Trace, home: FileId) -> Text {
        let (rows, row_numbers) = self.rows(trace, home);
        let mut text = Text::default();
        if rows.is_empty() {
            text.line().add(style::FAINT, "  (no thread touches shared memory on the way)");
            return text;
        }
        let layout = Layout::fit(trace, &rows, self.width);
        layout.header(text.line(), trace, rows.iter().any(|row| !row.buffer.is_empty()));
        let middle = MOST_ROWS / 2..rows.len().saturating_sub(MOST_ROWS / 2);
        let is_shown = |index: usize| !middle.contains(&index) || rows[index].step.mark.is_some();
        for (index, row) in rows.iter().enumerate() {
            if is_shown(index) {
                layout.row(text.line(), index + 1, row);
            } else if is_shown(index - 1) {
                text.line().add(style::FAINT, "  … (--format json has every step)");
            }
        }
        text.append(cycle::in_words(trace, &row_numbers, self.width));
        text
    }

    /// The rows, and for each step the number of its row.
    fn rows<'t>(&self, trace: &'t Trace, home: FileId) -> (Vec<Row<'t>>, Vec<usize>) {
        let mut rows = Vec::new();
        let mut numbers = Vec::new();
        let mut in_operation = vec![false; trace.threads.len()];
        let empty = vec![Vec::new(); trace.threads.len()];
        let mut before = &empty;
        for group in trace.steps.chunk_by(is_flushed_at_once) {
            let (first, step) = (&group[0], &group[group.len() - 1]);
            let nested = in_operation[step.thread];
            match step.action {
                Action::Invoke { .. } => in_operation[step.thread] = true,
                Action::Respond { .. } => in_operation[step.thread] = false,
                _ => {}
            }
            let indent = if nested { "  " } else { "" };
            let suffix = if group.len() > 1 { ", flush" } else { "" };
            let described = shortened(&steps::describe(&first.action), WIDEST_STEP);
            let label = step.mark.map(|mark| steps::mark_label(mark, &step.action));
            let buffer = &step.buffers[step.thread];
            let contents = shortened(&steps::contents(buffer), WIDEST_BUFFER);
            let bars = before.iter().zip(&step.buffers);
            rows.push(Row {
                step,
                place: self.row_place(first, home, nested),
                text: format!("{indent}{described}{suffix}"),
                mark: label.map(|label| format!("  ← {label}")).unwrap_or_default(),
                buffer: if *buffer == before[step.thread] {
                    "".into()
                } else {
                    format!("[{contents}]")
                },
                bars: bars.map(|(old, new)| bar(!old.is_empty(), !new.is_empty())).collect(),
            });
            numbers.extend(group.iter().map(|_| rows.len()));
            before = &step.buffers;
        }
        (rows, numbers)
    }

    fn row_place(&self, step: &Step, home: FileId, in_operation: bool) -> String {
        if step.span.file == home {
            self.files.line(step.span).to_string()
        } else if in_operation || matches!(step.action, Action::Flush(_)) {
            // The line of the call, or of the write, says enough.
            String::new()
        } else {
            self.short_place(step.span)
        }
    }
}

fn is_flushed_at_once(write: &Step, next: &Step) -> bool {
    matches!((&write.action, &next.action), (Action::Write(a), Action::Flush(b)) if a == b)
        && write.thread == next.thread
        && write.mark.is_none()
}

fn bar(was_buffering: bool, is_buffering: bool) -> &'static str {
    match (was_buffering, is_buffering) {
        (false, true) => "┌",
        (true, true) => "│",
        (true, false) => "└",
        (false, false) => "",
    }
}

impl Row<'_> {
    /// Of what it puts in its lane.
    fn width(&self) -> usize {
        GUTTER + self.text.width() + self.mark.width()
    }
}

impl Layout {
    /// The widest layout that fits `width`, or else the narrowest.
    fn fit(trace: &Trace, rows: &[Row<'_>], width: usize) -> Layout {
        (NARROWEST_LANE..=WIDEST_STEP)
            .rev()
            .map(|widest_lane| Layout::new(trace, rows, widest_lane))
            .find(|layout| layout.width <= width)
            .unwrap_or_else(|| Layout::new(trace, rows, NARROWEST_LANE))
    }

    fn new(trace: &Trace, rows: &[Row<'_>], widest_lane: usize) -> Layout {
        let number_width = GAP + rows.len().to_string().len();
        let place_width = rows.iter().map(|row| row.place.width()).fold("line".len(), usize::max);
        let mut lanes = Vec::new();
        let mut next = number_width + GAP + place_width + GAP;
        let mut buffer = next;
        for (thread, name) in trace.threads.iter().enumerate() {
            let own = rows.iter().filter(|row| row.step.thread == thread);
            let needed = own.map(Row::width).max().unwrap_or(0) + GAP;
            lanes.push(next);
            buffer = next + GUTTER + name.width() + GAP;
            next += needed.min(widest_lane).max(name.width() + GAP);
        }
        let end = |row: &Row<'_>| lanes[row.step.thread] + row.width();
        // A mark may run on into the buffer's column where that is empty.
        let overhang = |row: &Row<'_>| if row.buffer.is_empty() { row.mark.width() } else { 0 };
        buffer = rows.iter().map(|row| end(row) - overhang(row) + GAP).fold(buffer, usize::max);
        let width = rows.iter().map(|row| end(row).max(buffer + row.buffer.width())).max();
        Layout { number_width, place_width, buffer, width: width.unwrap_or(0), lanes }
    }

    fn margin(&self, line: &mut Line, number: &str, place: &str) {
        let padding = " ".repeat(GAP + self.place_width - place.width());
        line.add(style::FAINT, &format!("{number:>0$}{padding}{place}", self.number_width));
    }

    fn header(&self, line: &mut Line, trace: &Trace, has_buffers: bool) {
        self.margin(line, "#", "line");
        for (name, &start) in trace.threads.iter().zip(&self.lanes) {
            line.pad(start + GUTTER).add(style::BOLD, name);
        }
        if has_buffers {
            line.pad(self.buffer).add(style::FAINT, "buffer");
        }
    }

    fn row(&self, line: &mut Line, number: usize, row: &Row<'_>) {
        self.margin(line.link(row.step.span), &number.to_string(), &row.place);
        for (thread, (&start, bar)) in self.lanes.iter().zip(&row.bars).enumerate() {
            if !bar.is_empty() && line.width() < start {
                line.pad(start).add(style::BUFFER, bar);
            }
            if thread == row.step.thread {
                let emphasis = match (row.step.mark, &row.step.action) {
                    (Some(Mark::Stale), _) | (_, Action::Fail(_) | Action::Stuck) => style::BAD,
                    (Some(_), _) => style::NOTABLE,
                    _ => style::PLAIN,
                };
                line.pad(start + GUTTER).add(emphasis, &row.text).add(emphasis, &row.mark);
            }
        }
        if !row.buffer.is_empty() {
            line.pad(self.buffer).add(style::BUFFER, &row.buffer);
        }
    }
}
