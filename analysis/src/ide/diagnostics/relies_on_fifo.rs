//! `relies-on-fifo`: an operation's write that only the order of TSO's buffer keeps safe.

use super::{Context, o_race};
use crate::ide::{Code, Diagnostic, Severity};
use crate::races::model::ModelRace;

pub(super) fn report(context: &Context, strict: bool) -> Vec<Diagnostic> {
    let severity = if strict { Severity::Warning } else { Severity::Information };
    let diagnostic = |race: &ModelRace| {
        let message = format!(
            "safe on TSO only because buffers flush in order; a race on PSO, where {}. {}.",
            o_race::overtaking(context, race),
            o_race::consequence(context, race),
        );
        let span = context.check.program.span(race.pair.write);
        Diagnostic {
            related: o_race::related(context, &[race]),
            ..Diagnostic::new(Code::ReliesOnFifo, severity, span, message)
        }
    };
    context.findings.fifo_reliances.iter().map(diagnostic).collect()
}
