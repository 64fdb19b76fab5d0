//! `o-race` in `.orf`: one warning for each write that a later operation may overtake.

use super::Context;
use crate::ide::wording::{cite, code};
use crate::ide::{Code, Diagnostic, Race, Related, Severity};
use crate::races::model::ModelRace;
use crate::races::{CellId, Link};

/// More would bury the warning. `Diagnostic::races` has them all.
const MOST_RACES_RELATED: usize = 8;

pub(super) fn report(context: &Context) -> Vec<Diagnostic> {
    let by_write = context.findings.races.chunk_by(|a, b| a.pair.write == b.pair.write);
    by_write.map(|races| warning(context, races)).collect()
}

fn warning(context: &Context, races: &[ModelRace]) -> Diagnostic {
    let program = &context.check.program;
    let write = program.span(races[0].pair.write);
    // The reader looks forward from the write, and a cycle of two threads is the plainest.
    let mut races: Vec<&ModelRace> = races.iter().collect();
    races.sort_by_key(|race| {
        let overtaker = program.span(race.pair.overtaker).order();
        (!race.chain.is_direct, overtaker <= write.order(), overtaker)
    });
    let first = races[0];
    let more = match races.len() - 1 {
        0 => String::new(),
        1 => " One more operation may overtake it.".to_owned(),
        count => format!(" {count} more operations may overtake it."),
    };
    let message = format!("{}. {}.{more}", overtaking(context, first), consequence(context, first));
    let race = |race: &&ModelRace| Race {
        write,
        overtaken_by: program.span(race.pair.overtaker),
        pairs: vec![race.pair],
    };
    Diagnostic {
        related: related(context, &races[..races.len().min(MOST_RACES_RELATED)]),
        races: races.iter().map(race).collect(),
        ..Diagnostic::new(Code::ORace, Severity::Warning, write, message)
    }
}

pub(super) fn overtaking(context: &Context, race: &ModelRace) -> String {
    let program = &context.check.program;
    let overtaker = program.span(race.pair.overtaker);
    let from = program.span(race.pair.write).file;
    let cell = context.cell(race.overtaking);
    let place = || crate::ide::wording::place(context.files, overtaker, from);
    let event = match (context.check.callee(race.pair.overtaker), race.by_write) {
        (Some(_), false) => format!("{} reads {cell}", cite(context.files, overtaker, from)),
        (Some(_), true) => {
            format!("{} stores {cell} to memory", cite(context.files, overtaker, from))
        }
        (None, false) => format!("{} reads {cell}", place()),
        (None, true) => format!("the write to {cell} on {} reaches memory", place()),
    };
    format!("the write to {} may still be buffered when {event}", context.cell(race.buffered))
}

pub(super) fn consequence(context: &Context, race: &ModelRace) -> String {
    let (start, end) = (race.chain.start, race.chain.end);
    let (overtaking, buffered) = (context.cell(race.overtaking), context.cell(race.buffered));
    let begins = match start.writes {
        true => format!("write {overtaking}"),
        false => format!("see the new {overtaking}"),
    };
    let ends = match end.writes {
        true => format!("get to {buffered} before the buffered write does"),
        false => format!("still see the old {buffered}"),
    };
    if race.chain.is_direct {
        return format!(
            "{} could then {begins} and {ends}",
            capitalized(&who(context, start, race))
        );
    }
    format!(
        "{} could then {begins}, and after that {} could {ends}",
        capitalized(&who(context, start, race)),
        if start.runner == end.runner {
            "a third thread".to_owned()
        } else {
            who(context, end, race)
        },
    )
}

pub(super) fn related(context: &Context, races: &[&ModelRace]) -> Vec<Related> {
    let program = &context.check.program;
    let verb = |writes| if writes { "writes" } else { "reads" };
    let overtakers = races.iter().map(|race| Related {
        span: program.span(race.pair.overtaker),
        message: format!(
            "this {} {} ahead of the write",
            verb(race.by_write),
            context.cell(race.overtaking)
        ),
    });
    let race = races[0];
    let other = |link: Link, cell, remark| Related {
        span: program.span(link.site),
        message: format!(
            "{} {} {}{remark}",
            who(context, link, race),
            verb(link.writes),
            context.cell(cell)
        ),
    };
    let others = [
        other(race.chain.start, race.overtaking, ""),
        other(race.chain.end, race.buffered, " before the write arrives"),
    ];
    overtakers.chain(others).collect()
}

fn who(context: &Context, link: Link, race: &ModelRace) -> String {
    let program = &context.check.program;
    let name = code(&program[link.runner].name);
    if program.threads.is_empty() {
        format!("a thread in {name}")
    } else if race.delaying == Some(link.runner) {
        format!("another {name} thread")
    } else {
        format!("thread {name}")
    }
}

fn capitalized(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}

impl Context<'_> {
    pub(super) fn cell(&self, cell: CellId) -> String {
        code(&self.findings.cells.name(&self.check.program, cell))
    }
}
