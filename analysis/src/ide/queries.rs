//! The salsa queries that join the front ends to the static check.

use crate::db::{Db, File};
use crate::front::orf;
use crate::front::source::{self, Sources};
use crate::ir::Pair;
use crate::latency::FreedAside;
use crate::races::source::{OtherSide, SourceRace};
use crate::races::{self, Check};
use crate::{Analysis, Unit};

#[salsa::tracked(no_eq)]
pub(super) fn model_check(db: &dyn Db, root: File) -> FreedAside<Check> {
    let program = orf::link(db, root).program.clone();
    Check::new(program, &mut db.flows()).into()
}

#[salsa::tracked(no_eq)]
fn source_check<'db>(db: &'db dyn Db, sources: Sources<'db>) -> FreedAside<Check> {
    let program = source::link(db, sources).program.clone();
    Check::new(program, &mut db.flows()).into()
}

#[salsa::tracked(no_eq)]
fn source_races<'db>(db: &'db dyn Db, sources: Sources<'db>, hints: bool) -> Vec<SourceRace> {
    let source::Linked { trusted, thread_locals, .. } = &**source::link(db, sources);
    races::source::races(source_check(db, sources), trusted, thread_locals, hints)
}

impl Analysis {
    pub(crate) fn check(&self, unit: Unit) -> &Check {
        match unit {
            Unit::Model(file) => model_check(&self.db, self.input(file)),
            Unit::C | Unit::Rust => {
                source::read_in_parallel(&self.db, unit);
                source_check(&self.db, Sources::new(&self.db, unit))
            }
        }
    }

    pub(crate) fn source_races(&self, unit: Unit) -> &[SourceRace] {
        source_races(&self.db, Sources::new(&self.db, unit), self.settings.hints)
    }

    /// The other thread's write of the cell that `pair` loads, and its later access to the cell
    /// that `pair` stores to.
    pub(crate) fn other_side(&self, unit: Unit, pair: Pair) -> Option<Pair> {
        self.source_races(unit).iter().find_map(|race| match race.other {
            OtherSide::Direct { pair: other, .. } if race.pair == pair => Some(other),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::db::Db;
    use crate::fixture::Fixture;

    /// How many bodies are lowered, and how many flows computed, when `leaf`'s body becomes `edited`.
    fn reruns(edited: &str) -> (usize, usize) {
        let text = |body| {
            format!(
                "shared x; shared y;\nfn leaf() {{ {body} }}\nfn middle() {{ leaf(); barrier(); }}\n\
                 fn top() {{ middle(); }}\nfn apart() {{ y = 1; }}\nthread t {{ top(); apart(); }}"
            )
        };
        let mut fixture = Fixture::new(&text("x = 1;"));
        fixture.diagnostics();
        fixture.analysis().db.take_executed();
        fixture.analysis().db.flows().computed = 0;
        fixture.set("main.orf", &text(edited));
        fixture.diagnostics();
        let executed = fixture.analysis().db.take_executed();
        let flows = fixture.analysis().db.flows().computed;
        (executed.iter().filter(|name| *name == "lower").count(), flows)
    }

    #[test]
    fn an_edit_that_keeps_the_facts_reruns_that_body_alone() {
        assert_eq!(reruns("\n let a = 2;\n y = a; x = a;"), (1, 1));
    }

    #[test]
    fn changed_facts_rerun_callers_only_as_far_as_they_show() {
        assert_eq!(reruns("x = 1; barrier();"), (1, 2));
        assert_eq!(reruns("let a = x;"), (1, 4));
    }
}
