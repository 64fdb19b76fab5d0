//! The `orf` binary: a command line and a language server over one analysis library.

mod allocator;
mod cli;
mod config;
mod files;
mod lsp;
mod render;
mod search;

use std::process::ExitCode;
use std::{panic, thread};

/// For every thread that analyses code: the front ends recurse as deep as their nesting limit.
const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    match thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::run) {
        Ok(worker) => worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
        Err(_) => cli::run(),
    }
}
