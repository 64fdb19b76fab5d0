//! Finds operation races: stores that are still buffered when a later load runs.
//!
//! Put files in a [`Workspace`], take an [`Analysis`] of it, and ask that for diagnostics, hovers,
//! fixes or a [`Model`] to explore. The library knows nothing of LSP, terminals or the file system.

mod db;
pub mod explore;
#[cfg(test)]
mod fixture;
mod front;
pub mod ide;
mod ir;
mod latency;
pub mod litmus;
#[cfg(test)]
mod properties;
mod races;
#[cfg(test)]
mod reference;
mod settings;
mod text;
pub mod verify;
mod workspace;

pub use races::Facts;
pub use settings::{FunctionRole, MemoryModel, Settings};
pub use text::{FileId, Files, Language, SourceFile, Span, TextEdit};
pub use text_size::{TextRange, TextSize};
pub use workspace::{Analysis, Model, Unit, Workspace};
