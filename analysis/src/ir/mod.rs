//! The one form that every front end lowers to: functions as control-flow graphs of reads, writes,
//! syncs and calls. It knows nothing of syntax or salsa.

mod body;
mod expr;
mod primitive;
mod program;

pub(crate) use body::*;
pub(crate) use expr::*;
pub(crate) use primitive::*;
pub use program::Quantifier;
pub(crate) use program::*;

/// Declares an index type, so that one table's index cannot be used in another.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;
