//! `orf lsp`: the language server.
//!
//! A message goes `transport` → `server` → `session`, which owns all state on one thread and hands
//! out snapshots. `requests` answer from a snapshot on other threads; `commands` take what a
//! search needs out of one and let it go, so that an edit never waits for them.

mod barriers;
mod boundary;
mod cache;
mod capabilities;
mod commands;
mod from_proto;
mod markup;
mod position;
mod profile;
mod progress;
mod requests;
mod server;
mod session;
mod settings;
mod to_proto;
mod transport;
mod uri;

use std::process::ExitCode;

use crate::STACK_SIZE;

/// Requests, checks and folder walks that may run at once.
const ANALYSIS_THREADS: usize = 8;

pub(crate) fn run() -> ExitCode {
    // The library reads files in parallel on this pool. Searches have threads of their own.
    rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build_global().ok();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(ANALYSIS_THREADS)
        .thread_stack_size(STACK_SIZE)
        .thread_name("analysis")
        .build()
        .expect("a runtime with no I/O driver needs nothing that can fail");
    let (service, socket) = server::service();
    let status = runtime.block_on(transport::serve(service, socket));
    runtime.shutdown_background();
    status
}
