//! The C, C++ and Rust front ends. Each language's reader turns a file into the one [`syntax`].

pub(crate) mod syntax;
