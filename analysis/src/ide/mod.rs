//! What an editor or terminal shows, as plain data. Each feature is a method of [`crate::Analysis`].

mod allow_fix;
mod barriers;
mod code;
mod confirmation;
mod diagnostic;
mod diagnostics;
mod editing;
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

use crate::{Analysis, Unit};

impl Analysis {
    /// The two sides of a race in C, C++ or Rust, as the text of a `.orf` model; or why not.
    pub fn extract(&self, _unit: Unit, _race: &Race) -> Result<String, String> {
        todo!()
    }
}
