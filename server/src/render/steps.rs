//! The words for a trace's steps, marks and edges, the same in every format.

use orf_analysis::explore::{Action, CellValue, EdgeKind, Mark};

pub(super) fn kind(action: &Action) -> &'static str {
    match action {
        Action::Invoke { .. } => "invoke",
        Action::Respond { .. } => "respond",
        Action::Read { .. } => "read",
        Action::Write(_) => "write",
        Action::Flush(_) => "flush",
        Action::Barrier => "barrier",
        Action::Locked { .. } => "locked",
        Action::Choose(_) => "choose",
        Action::Fail(_) => "fail",
        Action::Stuck => "stuck",
        _ => "step",
    }
}

pub(crate) fn describe(action: &Action) -> String {
    match action {
        Action::Invoke { operation, args } => format!("{operation}({})", numbers(args)),
        Action::Respond { values, .. } => match values[..] {
            [] => "return".to_owned(),
            [value] => format!("return {value}"),
            _ => format!("return ({})", numbers(values)),
        },
        Action::Read { access, from_buffer: false } => format!("read {}", equation(access)),
        Action::Read { access, .. } => format!("read {} (own buffer)", equation(access)),
        Action::Write(access) | Action::Flush(access) => {
            format!("{} {}", kind(action), equation(access))
        }
        Action::Locked { reads, writes } => locked(reads, writes),
        Action::Choose(value) => format!("choose {value}"),
        Action::Fail(reason) => reason.clone(),
        Action::Stuck => "waits for ever".to_owned(),
        _ => kind(action).to_owned(),
    }
}

/// The cell of a step that touches just one.
pub(super) fn cell(action: &Action) -> Option<&str> {
    match action {
        Action::Read { access, .. } | Action::Write(access) | Action::Flush(access) => {
            Some(&access.cell)
        }
        Action::Locked { reads, writes } => {
            let mut cells = reads.iter().chain(writes).map(|access| access.cell.as_str());
            let first = cells.next()?;
            cells.all(|other| other == first).then_some(first)
        }
        _ => None,
    }
}

/// `x=1, y=2`
pub(super) fn contents(cells: &[CellValue]) -> String {
    let each: Vec<String> = cells.iter().map(|it| format!("{}={}", it.cell, it.value)).collect();
    each.join(", ")
}

/// The name that JSON uses.
pub(super) fn mark_name(mark: Mark) -> &'static str {
    match mark {
        Mark::BufferedWrite => "buffered-write",
        Mark::Overtakes => "overtakes",
        Mark::Stale => "stale",
        Mark::LateFlush => "late-flush",
        _ => "marked",
    }
}

pub(super) fn mark_label(mark: Mark, action: &Action) -> &'static str {
    match (mark, action) {
        (Mark::BufferedWrite, _) => "stays buffered",
        (Mark::Overtakes, _) => "overtakes it",
        (Mark::Stale, Action::Write(_) | Action::Flush(_)) => "gets there first",
        (Mark::Stale, _) => "stale read",
        (Mark::LateFlush, _) => "late flush",
        _ => mark_name(mark),
    }
}

/// The name that JSON uses.
pub(super) fn edge_name(kind: EdgeKind) -> &'static str {
    match kind {
        EdgeKind::ProgramOrder => "program-order",
        EdgeKind::BufferOrder => "buffer-order",
        EdgeKind::ReadsFrom => "reads-from",
        EdgeKind::ReadsBefore => "reads-before",
        EdgeKind::WriteOrder => "write-order",
        EdgeKind::Response => "response",
        _ => "order",
    }
}

fn equation(access: &CellValue) -> String {
    format!("{} = {}", access.cell, access.value)
}

fn numbers(values: &[i64]) -> String {
    values.iter().map(i64::to_string).collect::<Vec<_>>().join(", ")
}

fn locked(reads: &[CellValue], writes: &[CellValue]) -> String {
    let find = |among: &'_ [CellValue], cell: &str| among.iter().position(|it| it.cell == cell);
    let only_read = reads.iter().filter(|read| find(writes, &read.cell).is_none()).map(equation);
    let written = writes.iter().map(|write| match find(reads, &write.cell) {
        Some(read) if reads[read] == *write => equation(write),
        Some(read) => format!("{} = {} → {}", write.cell, reads[read].value, write.value),
        None => format!("{} → {}", write.cell, write.value),
    });
    format!("locked {}", only_read.chain(written).collect::<Vec<_>>().join(", ")).trim_end().into()
}
