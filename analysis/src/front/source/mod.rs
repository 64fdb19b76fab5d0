//! The C, C++ and Rust front ends. Each language's reader turns a file into the one [`syntax`].

mod asm;
pub(crate) mod c;
mod expanded;
pub(crate) mod reader;
pub(crate) mod rust;
pub(crate) mod syntax;
