//! Race freedom: the static check lists the pairs that can race, and the explorer decides each.

use super::subject::Subject;
use super::{Answer, Basis};
use crate::explore::{self, Move};
use crate::races::model::possible_pairs;

/// Gives no search more than `max_states`, and adds a race's history to `suspects`.
pub(super) fn answer(
    subject: &Subject<'_>,
    max_states: u64,
    suspects: &mut Vec<Vec<Move>>,
) -> Answer {
    let pairs = possible_pairs(&subject.model.program, subject.machine);
    if pairs.is_empty() {
        return Answer::yes(Basis::Inspection, "the static check finds no race");
    }
    match explore::first_race(&subject.code, subject.machine, &pairs, max_states, subject.budget) {
        Err(limit) => Answer::unknown(limit),
        Ok(None) => Answer::yes(
            Basis::Search,
            "no execution confirms a race that the static check suspects",
        ),
        Ok(Some((pair, trace, moves))) => {
            suspects.push(moves);
            let place = |site, label: &str| (subject.program.span(site), label.to_owned());
            let places = vec![
                place(pair.write, "this leaves a write buffered"),
                place(pair.overtaker, "this overtakes it"),
            ];
            let reason = "an operation overtakes a buffered write, and another thread can tell";
            Answer { places, ..Answer::no(reason, Some(trace)) }
        }
    }
}
