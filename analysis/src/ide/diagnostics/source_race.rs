//! `o-race` in C, C++ and Rust: one warning for each store, naming both sides of its cycle.

use crate::front::source::syntax::{Limit, MAX_DEPTH};
use crate::ide::wording::{code, place};
use crate::ide::{Code, Diagnostic, Race, Related, Severity};
use crate::ir::{FunctionId, Op, Program, Site};
use crate::races::source::{OtherSide, SourceRace};
use crate::{Files, Span};

/// More would bury the warning. `Diagnostic::races` has them all.
const MOST_LOADS_RELATED: usize = 4;

struct Writer<'a> {
    program: &'a Program,
    files: &'a Files,
}

pub(super) fn report(program: &Program, files: &Files, races: &[SourceRace]) -> Vec<Diagnostic> {
    let writer = Writer { program, files };
    let store = |race: &SourceRace| program.span(race.pair.write).order();
    let mut races = races.to_vec();
    // Stable, so that among one store's races the plainest stay first.
    races.sort_by_key(|race| (store(race), !is_direct(race)));
    races.chunk_by(|a, b| store(a) == store(b)).map(|races| writer.diagnostic(races)).collect()
}

/// Says that some code was not looked at, so that silence about it is not taken for an answer.
pub(super) fn limit_met(limit: Limit, span: Span) -> Diagnostic {
    let message = match limit {
        Limit::Nesting => {
            format!("code here that is nested more than {MAX_DEPTH} deep is not checked")
        }
        Limit::Expansion => "this macro expands too far, so its code is not checked, and that of \
                             later macros in the file may not be"
            .to_owned(),
        Limit::Grammar => "this code could not be parsed, so it may not be checked".to_owned(),
    };
    Diagnostic::new(Code::Limit, Severity::Information, span, message)
}

fn is_direct(race: &SourceRace) -> bool {
    matches!(race.other, OtherSide::Direct { .. })
}

impl Writer<'_> {
    fn diagnostic(&self, found: &[SourceRace]) -> Diagnostic {
        let first = &found[0];
        let write = self.program.span(first.pair.write);
        let (mut races, mut related) = (Vec::<Race>::new(), Vec::new());
        for race in found.iter().filter(|race| is_direct(race) == is_direct(first)) {
            let overtaken_by = self.program.span(race.pair.overtaker);
            if let Some(known) = races.iter_mut().find(|it| it.overtaken_by == overtaken_by) {
                known.pairs.push(race.pair);
                continue;
            }
            races.push(Race { write, overtaken_by, pairs: vec![race.pair] });
            let message =
                format!("this loads {} ahead of the store", self.cell(race.pair.overtaker));
            related.push(Related { span: overtaken_by, message });
        }
        related.truncate(MOST_LOADS_RELATED);
        related.extend(self.other_side(first));
        let message = format!(
            "the store to {} may still be buffered when {} loads {} ({}). {}",
            self.cell(first.pair.write),
            self.name(first.within),
            self.cell(first.pair.overtaker),
            self.place(first.pair.overtaker, first),
            self.consequence(first),
        );
        let severity = if is_direct(first) { Severity::Warning } else { Severity::Hint };
        Diagnostic { related, races, ..Diagnostic::new(Code::ORace, severity, write, message) }
    }

    fn consequence(&self, race: &SourceRace) -> String {
        let (stored, loaded) = (self.cell(race.pair.write), self.cell(race.pair.overtaker));
        let ending = |end: Site| match self.program[end].op {
            Op::Write { .. } => format!("have its write to {stored} overwritten"),
            _ => format!("still see the old {stored}"),
        };
        match race.other {
            OtherSide::Direct { pair, within } => format!(
                "Another thread in {} could then write {loaded} ({}) and {} ({}), so each misses \
                 the other.",
                self.name(within),
                self.place(pair.write, race),
                ending(pair.overtaker),
                self.place(pair.overtaker, race),
            ),
            OtherSide::Longer { start, end } => format!(
                "Another thread could then write {loaded} ({}), and after that a third could {} ({}).",
                self.place(start, race),
                ending(end),
                self.place(end, race),
            ),
            OtherSide::Outside => format!(
                "Nothing here writes {loaded}. If the kernel or another process does, and then \
                 reads {stored}, each could miss the other."
            ),
        }
    }

    fn other_side(&self, race: &SourceRace) -> Vec<Related> {
        let (start, end) = match race.other {
            OtherSide::Direct { pair, .. } => (pair.write, pair.overtaker),
            OtherSide::Longer { start, end } => (start, end),
            OtherSide::Outside => return Vec::new(),
        };
        let verb =
            if matches!(self.program[end].op, Op::Write { .. }) { "writes" } else { "reads" };
        let messages = [
            (start, format!("another thread writes {}", self.cell(start))),
            (end, format!("another thread {verb} {} before the store arrives", self.cell(end))),
        ];
        messages.map(|(site, message)| Related { span: self.program.span(site), message }).into()
    }

    fn cell(&self, site: Site) -> String {
        let slot = self.program[site].op.place().map(|place| place.variable);
        slot.map_or_else(String::new, |slot| {
            code(&self.program[self.program[site.function].variable(slot)].name)
        })
    }

    fn name(&self, function: FunctionId) -> String {
        code(&self.program[function].name)
    }

    fn place(&self, site: Site, race: &SourceRace) -> String {
        place(self.files, self.program.span(site), self.program.span(race.pair.write).file)
    }
}
