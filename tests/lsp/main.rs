//! The language server, driven over the stdio of the real binary.

mod actions;
mod client;
mod diagnostics;
mod disk;
mod editor;
mod language;
mod lifecycle;
mod random_edits;
mod robustness;
mod searches;
mod settings;
mod source_code;

/// Store buffering: a warning on lines 4 and 9, counted from 0.
const RACY: &str = include_str!("../store_buffering.orf");

/// Racy on lines 4 and 10, with more states than any test waits for. The guard on each read
/// keeps a search for the race going too.
const ENDLESS: &str = "\
shared count;
shared x;
shared y;
thread left {
    x = 1;
    if count == -1 {
        let saw = y;
    }
}
thread right {
    y = 1;
    if count == -1 {
        let saw = x;
    }
}
thread counter {
    loop { fetch_add(count, 2); }
}
";
