//! The counterexample of a race: a short execution, with its cycle drawn in.

use super::attack::Attack;
use super::graph::{Graph, Race, response};
use crate::explore::code::Code;
use crate::explore::traces::{Annotations, Editor, Record, Replay, Stage, render};
use crate::explore::{Edge, EdgeKind, Event, Machine, Mark, Move, Trace};
use crate::ir::{FunctionId, Pair};
use crate::settings::MemoryModel;

/// The most moves that are tidied, in all, in the hope of a plainer execution.
const MAX_MOVES: usize = 2000;

/// Executions in which `attacker` has the race of `pair`.
pub(super) struct Witness {
    pub(super) attacker: usize,
    pub(super) pair: Pair,
    pub(super) executions: Vec<Vec<Move>>,
}

/// The plainest of the executions, as a trace and as moves. Steps in `hidden` are not shown.
pub(super) fn counterexample(
    code: &Code<'_>,
    model: MemoryModel,
    witness: &Witness,
    hidden: Option<FunctionId>,
) -> (Trace, Vec<Move>) {
    let Witness { attacker, pair, .. } = *witness;
    let buffering = Machine::from(model).buffering;
    let stage = Stage::new(code, |thread| super::machine_of(thread, attacker, model));
    let attack = Attack { attacker, buffering, folded: false, pairs: &[pair] };
    let mut moves = 0;
    let executions = witness.executions.iter().take_while(|execution| {
        moves += execution.len();
        moves == execution.len() || moves < MAX_MOVES
    });
    let replays = executions.map(|moves| tidy(&stage, &attack, moves));
    let mut replay = replays.min_by_key(clutter).expect("a witness has an execution");
    let graph = Graph { records: &replay.records, attacker, buffering };
    let race = graph.race(pair).expect("the monitor found a race");
    let mut notes = close(&mut replay, race);
    let records = replay.records.iter().enumerate();
    notes.hidden = records
        .filter(|(_, record)| {
            Some(record.site.function) == hidden && !record.step.event.is_boundary()
        })
        .map(|(index, _)| index)
        .collect();
    (render(&replay, model, notes), replay.moves())
}

fn tidy<'a>(stage: &'a Stage<'a>, attack: &Attack<'_>, moves: &[Move]) -> Replay<'a> {
    let flushes = |records: &[Record]| {
        records.iter().filter(|r| r.step.thread == attack.attacker && r.write.is_some()).count()
    };
    let shows = |replay: &mut Replay<'_>| attack.succeeds(replay.records.iter().map(|r| &r.step));
    let short = Editor::new(stage, moves, shows).trim().without_spinning().trim().finish();
    // The late flush comes last, so the attacker flushes nothing more while the rest is tidied.
    let flushed = flushes(&short.records);
    let holds = |replay: &mut Replay<'_>| flushes(&replay.records) == flushed && shows(replay);
    Editor::new(stage, &short.moves(), holds).in_few_turns().with_responses().finish()
}

/// A change of thread costs a reader as much as several steps, and so does an unanswered call.
fn clutter(replay: &Replay<'_>) -> usize {
    let records = &replay.records;
    let turns = records.chunk_by(|a, b| a.step.thread == b.step.thread).count();
    let count = |is: fn(&Event) -> bool| records.iter().filter(|r| is(&r.step.event)).count();
    let open =
        count(|e| matches!(e, Event::Invoke(_))) - count(|e| matches!(e, Event::Respond(Some(_))));
    records.len() + 6 * (turns + open)
}

/// Adds the late flush, and with it the edges that make the chain a cycle.
fn close(replay: &mut Replay<'_>, Race { write, chain }: Race) -> Annotations {
    let (overtaker, stale) = (chain[0].from, chain[chain.len() - 1].to);
    let (cell, last) = (replay.written(write).0, replay.records[stale].step.clone());
    if matches!(last.event, Event::Read { queued: 1.., .. }) {
        replay.drain(last.thread);
    }
    replay.flush_up_to(write);
    let records = &replay.records;
    let late = records.iter().position(|record| record.write == Some(write));
    let late = late.expect("the write was flushed");
    let response = response(records, write)
        .filter(|&response| records[response].step.event != Event::Respond(None))
        .unwrap_or(write);
    let edge = |from, to, kind| Edge { from, to, kind };
    let issued = records[overtaker].write;
    let mut cycle = vec![edge(response, issued.unwrap_or(overtaker), EdgeKind::ProgramOrder)];
    cycle.extend(issued.map(|issued| edge(issued, overtaker, EdgeKind::BufferOrder)));
    cycle.extend(chain);
    let reads = last.event.parts().iter().any(|part| part.read() == Some(cell));
    cycle.push(edge(stale, late, if reads { EdgeKind::ReadsBefore } else { EdgeKind::WriteOrder }));
    cycle.push(edge(late, response, EdgeKind::Response));
    let marks = vec![
        (write, Mark::BufferedWrite),
        (overtaker, Mark::Overtakes),
        (stale, Mark::Stale),
        (late, Mark::LateFlush),
    ];
    Annotations { marks, cycle, ..Annotations::default() }
}
