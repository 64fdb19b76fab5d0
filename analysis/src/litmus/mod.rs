//! x86 litmus tests in the format of herd7.
