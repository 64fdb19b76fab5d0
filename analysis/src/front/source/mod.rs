//! The C, C++ and Rust front ends.
