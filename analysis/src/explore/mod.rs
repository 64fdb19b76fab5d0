//! The explorer: runs a program on a machine in every way that matters. IR in, traces out.
//!
//! `code` runs one thread, `search` interleaves them, `traces` shows what it found, and `confirm`
//! is one monitor on top of the search.

mod budget;
mod code;
mod confirm;
mod event;
mod monitor;
mod results;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod trace;
mod traces;

pub use crate::ir::Quantifier;
pub use budget::{Budget, Limit, Progress};
pub(crate) use code::Code;
pub(crate) use confirm::{confirm, first_race};
pub(crate) use event::*;
pub(crate) use monitor::{Monitor, Twins, View};
pub use results::*;
pub use survey::explore;
pub(crate) use survey::{Survey, Watched, survey, watch};
pub use trace::*;
pub(crate) use traces::trace;
