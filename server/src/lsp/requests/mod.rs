//! One request to a file. Each is a function of a snapshot, and runs on an analysis thread.

pub(super) mod code_action;
pub(super) mod code_lens;
pub(super) mod hover;
pub(super) mod inlay_hint;
