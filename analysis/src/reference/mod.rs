//! The definitions of docs/theory.md, written as plainly as possible, for tests to hold the real
//! analyses against. It reduces nothing, and shares no code with the explorer or with `verify`.

mod causality;
mod cells;
mod generator;
mod histories;
mod interpreter;
mod machine;
mod objects;
mod outcomes;
mod races;
mod replay;
mod shrink;

pub(crate) use generator::random_program;
pub(crate) use interpreter::{Action, Event};
pub(crate) use machine::Machine;
pub(crate) use objects::*;
pub(crate) use outcomes::{behaviour, is_small};
pub(crate) use races::{confirmed_pairs, has_rs_cycle, pairs_of_history};
pub(crate) use replay::replay;
pub(crate) use shrink::shrink;
