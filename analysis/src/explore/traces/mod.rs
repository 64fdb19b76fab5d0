//! From the moves that a search found to the trace that a user reads.

mod render;
mod replay;
mod shorten;

pub(super) use render::{Annotations, render};
pub(super) use replay::{Record, Replay, Stage};
pub(super) use shorten::Editor;

use super::code::{Code, Fault};
use super::search::Path;
use super::{Action, Move, Trace};
use crate::settings::MemoryModel;

/// The most steps of a stuck thread's loop that are shown.
const MAX_ROUND: usize = 16;

/// Shows `moves` just as they are. They must be an execution of `model`.
pub(crate) fn trace(code: &Code<'_>, model: MemoryModel, moves: &[Move]) -> Trace {
    let stage = Stage::new(code, |_| model.into());
    let replay = stage.play(moves).expect("the moves are an execution");
    render(&replay, model, Annotations::default())
}

pub(super) fn of_failure(code: &Code<'_>, model: MemoryModel, path: &Path, fault: Fault) -> Trace {
    let stage = Stage::new(code, |_| model.into());
    let mut replay = stage.play(&path.moves).expect("the search's moves replay");
    let mut candidates =
        path.moves.last().map(|last| last.thread).into_iter().chain(0..code.threads.len());
    let thread = candidates.find(|&thread| replay.is_about_to_fail(thread, fault));
    let thread = thread.expect("the path ends at the fault");
    let fails = |replay: &mut Replay<'_>| {
        replay.is_about_to_fail(thread, fault) && replay.pass_boundaries(thread).is_some()
    };
    let editor = Editor::new(&stage, &path.moves, fails);
    let mut replay = editor.trim().without_spinning().trim().in_few_turns().finish();
    replay.pass_boundaries(thread);
    let endings = vec![(thread, fault.site, Action::Fail(fault.reason.to_owned()))];
    render(&replay, model, Annotations { endings, ..Annotations::default() })
}

/// The way to a final state, or to a hang with one round of each loop that never ends.
pub(super) fn of_ending(code: &Code<'_>, model: MemoryModel, path: &Path) -> Trace {
    let stage = Stage::new(code, |_| model.into());
    let editor = Editor::new(&stage, &path.moves, |_| true);
    let mut replay = editor.without_spinning().in_few_turns().finish();
    for thread in 0..code.threads.len() {
        replay.drain(thread);
        if path.stuck.is_empty() {
            replay.pass_boundaries(thread);
        }
    }
    for &thread in &path.stuck {
        replay.run_alone(thread, MAX_ROUND, |_| false);
        replay.drain(thread);
    }
    let stuck = path.stuck.iter().map(|&thread| (thread, replay.site(thread), Action::Stuck));
    let endings = stuck.collect();
    render(&replay, model, Annotations { endings, ..Annotations::default() })
}
