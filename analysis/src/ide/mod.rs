//! What an editor or terminal shows, as plain data. Each feature is a method of [`crate::Analysis`].

mod allow_fix;
mod barriers;
mod code;
mod confirmation;
mod diagnostic;
mod diagnostics;
mod editing;
mod extraction;
mod facts;
mod hover;
mod inlay_hints;
mod queries;
mod wording;

pub use barriers::BarrierFix;
pub use code::Code;
pub use confirmation::Confirmation;
pub use diagnostic::*;
pub use editing::*;
pub use facts::{FunctionFacts, Reason};
pub use hover::Hover;
pub use inlay_hints::InlayHint;
