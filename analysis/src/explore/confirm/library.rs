//! A file with no threads is a library. A few made-up callers can confirm its races, but no number
//! of them can refute one.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use text_size::TextRange;

use super::cycle::{Witness, counterexample};
use super::hunt::{Fate, hunt};
use crate::explore::code::Code;
use crate::explore::{Budget, Cost, Event, Limit, Trace, Verdict};
use crate::ir::{
    BinaryOp, Body, CalleeSlot, Expr, Function, FunctionId, FunctionKind, Instr, Local, Op, Pair,
    Pc, Program, Thread, VariableId,
};
use crate::settings::MemoryModel;

const MAX_CALLERS: u32 = 3;
/// Each argument is below this, and not negative.
const ARGUMENTS: i64 = 2;
const MAX_STATES: u64 = 100_000;

/// A function that nothing calls, with all that it runs and the top-level variables that it names.
struct Entry {
    function: FunctionId,
    runs: Vec<FunctionId>,
    names: FxHashSet<VariableId>,
}

pub(super) fn confirm(
    library: &Code<'_>,
    model: MemoryModel,
    pairs: &[Pair],
    budget: &Budget,
) -> Vec<Verdict> {
    let not_found = format!(
        "the file has no threads, and a short search with up to {MAX_CALLERS} callers of its \
         functions did not show the race"
    );
    let entries = entries(library);
    let mut verdicts = vec![Verdict::Unknown(not_found); pairs.len()];
    for callers in 2..=MAX_CALLERS {
        let mut groups: BTreeMap<Vec<FunctionId>, Vec<usize>> = BTreeMap::new();
        for (index, &pair) in pairs.iter().enumerate() {
            if let Verdict::Unknown(_) = verdicts[index] {
                groups.entry(involved(&entries, pair, callers)).or_default().push(index);
            }
        }
        for (called, open) in groups {
            let Some(program) = with_callers(library.program, &called, callers) else { continue };
            let Ok(code) = Code::new(&program) else { continue };
            let asked: Vec<Pair> = open.iter().map(|&index| pairs[index]).collect();
            let fates = hunt(&code, model, &asked, asked.len(), MAX_STATES, budget);
            for (index, fate) in open.into_iter().zip(fates) {
                verdicts[index] = match fate {
                    Fate::Raced(witness) => Verdict::Confirmed {
                        trace: Box::new(show(&code, model, &witness, &called)),
                        cost: Cost::Unknown,
                    },
                    Fate::Unknown(limit @ (Limit::Time | Limit::Cancelled)) => {
                        super::unknown(limit)
                    }
                    _ => continue,
                };
            }
        }
    }
    verdicts
}

fn entries(library: &Code<'_>) -> Vec<Entry> {
    let program = library.program;
    let called: FxHashSet<_> = program.functions.iter().flat_map(|f| &f.callees).collect();
    let is_entry = |f: &FunctionId| !called.contains(f) && program[*f].kind == FunctionKind::Client;
    let entry = |function| {
        let runs = library.reachable(function);
        let names = runs.iter().flat_map(|&run| &program[run].variables).copied();
        let names = names.filter(|&variable| program[variable].owner.is_none()).collect();
        Entry { function, runs, names }
    };
    program.function_ids().filter(is_entry).map(entry).collect()
}

/// The entries that run `pair`, and those that `callers` threads can join to them by variables.
fn involved(entries: &[Entry], pair: Pair, callers: u32) -> Vec<FunctionId> {
    let sites = [pair.write, pair.overtaker];
    let runs_pair = |entry: &&Entry| sites.iter().all(|site| entry.runs.contains(&site.function));
    let mut found: Vec<&Entry> = entries.iter().filter(runs_pair).collect();
    for _ in 1..callers {
        let names = found.iter().flat_map(|entry| &entry.names).copied().collect();
        found = entries.iter().filter(|entry| !entry.names.is_disjoint(&names)).collect();
    }
    found.iter().map(|entry| entry.function).collect()
}

/// Adds threads of which each calls any one entry with any small arguments.
fn with_callers(library: &Program, entries: &[FunctionId], callers: u32) -> Option<Program> {
    let model = &library[*entries.first()?];
    let mut program = Program { observed: Vec::new(), condition: None, ..library.clone() };
    let function = FunctionId(program.functions.len() as u32);
    program.threads = vec![Thread { function, copies: Some(callers) }];
    program.functions.push(Function {
        name: "caller".into(),
        kind: FunctionKind::Thread,
        body: Arc::new(caller(library, entries)),
        variables: Default::default(),
        callees: entries.into(),
        ..model.clone()
    });
    Some(program)
}

fn caller(library: &Program, entries: &[FunctionId]) -> Body {
    let choose =
        |to, high| Op::Choose { to: Local(to), low: Expr::Const(0), high: Expr::Const(high) };
    let mut ops = vec![choose(0, entries.len() as i64)];
    let mut locals = 1;
    for (index, &entry) in entries.iter().enumerate() {
        let params = library[entry].body.params;
        locals = locals.max(1 + params);
        let chosen =
            Expr::binary(BinaryOp::Equal, Expr::Local(Local(0)), Expr::Const(index as i64));
        let next = ops.len() as Pc + 1;
        ops.push(Op::Branch { condition: chosen, if_true: next, if_false: next + params + 2 });
        ops.extend((1..=params).map(|param| choose(param, ARGUMENTS)));
        let args = (1..=params).map(|param| Expr::Local(Local(param))).collect();
        let callee = CalleeSlot(index as u32);
        ops.push(Op::Call { callee, receiver: None, args, results: Vec::new() });
        ops.push(Op::Return(Vec::new()));
    }
    ops.push(Op::Return(Vec::new()));
    let instrs = ops.into_iter().map(|op| Instr { op, range: TextRange::default() }).collect();
    Body { params: 0, locals, instrs }
}

/// Names each thread after the call that it makes, like `push(1)`.
fn show(code: &Code<'_>, model: MemoryModel, witness: &Witness, entries: &[FunctionId]) -> Trace {
    let caller = code.threads[0].function;
    let (mut trace, moves) = counterexample(code, model, witness, Some(caller));
    let mut calls: Vec<String> = Vec::new();
    for thread in 0..code.threads.len() {
        let own = moves.iter().filter(|step| step.thread == thread);
        let mut choices = own.filter_map(|step| match step.event {
            Event::Choose(value) if step.client?.function == caller => Some(value),
            _ => None,
        });
        let name = code.thread_name(thread);
        let lane = trace.threads.iter_mut().find(|lane| **lane == name);
        let Some((lane, entry)) = lane.zip(choices.next()) else { continue };
        let args: Vec<String> = choices.map(|value| value.to_string()).collect();
        let call = format!("{}({})", code.program[entries[entry as usize]].name, args.join(", "));
        *lane = match calls.iter().filter(|&earlier| *earlier == call).count() {
            0 => call.clone(),
            earlier => format!("{call} #{}", earlier + 1),
        };
        calls.push(call);
    }
    trace
}
