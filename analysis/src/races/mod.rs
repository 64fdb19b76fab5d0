//! The static check: facts, pending writes, cycles and barrier placement. It reads the IR alone,
//! whatever language that came from, and explores nothing.

mod cells;
mod chains;
mod check;
mod effect;
mod flow;
mod flow_cache;
pub(crate) mod model;
mod pending;
mod placement;
mod reasons;
mod runners;
pub(crate) mod source;
mod timeline;

pub(crate) use cells::CellId;
pub(crate) use chains::Link;
pub(crate) use check::Check;
pub use effect::Facts;
pub(crate) use flow_cache::FlowCache;
pub(crate) use placement::{GapSpan, place_barriers};
pub(crate) use reasons::Fact;
