//! Files that change under the server.

use std::fs;

use serde_json::{Value, json};

use crate::diagnostics::{CELLS, CLIENT, CLIENT_RACES};
use crate::editor::{Editor, PUBLISH, items, modern, modern_with, summary};

pub(crate) fn watching() -> Value {
    modern_with(&[("workspace.didChangeWatchedFiles.dynamicRegistration", json!(true))])
}

/// `kind` is 1 for created, 2 for changed and 3 for deleted.
pub(crate) fn report(editor: &mut Editor, name: &str, kind: u8) {
    let changes = json!({"changes": [{"uri": editor.uri(name), "type": kind}]});
    editor.notify("workspace/didChangeWatchedFiles", changes);
}

fn fenced_cells() -> String {
    CELLS.replace("value = 1;", "value = 1; barrier();")
}

fn misses_import(diagnostics: &Value) -> bool {
    summary(diagnostics).contains(&("missing-import", 0))
}

#[test]
fn a_reported_change_is_seen_by_the_next_request() {
    let mut editor = Editor::with(watching(), &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    let registered = editor.received("client/registerCapability");
    let watchers = &registered["registrations"][0]["registerOptions"]["watchers"];
    assert!(items(watchers).contains(&json!({"globPattern": "**/orf.toml"})));
    assert_eq!(summary(&editor.pull("a.orf")), CLIENT_RACES);
    editor.write("cells.orf", fenced_cells());
    report(&mut editor, "cells.orf", 2);
    assert_eq!(editor.pull("a.orf"), json!([]));
}

#[test]
fn a_client_that_cannot_watch_still_sees_changes() {
    let mut editor = Editor::with(modern(), &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    editor.expect("a.orf", CLIENT_RACES);
    editor.write("cells.orf", fenced_cells());
    editor.expect("a.orf", &[]);
    fs::remove_file(editor.path("cells.orf")).unwrap();
    editor.received_where(PUBLISH, |params| misses_import(&params["diagnostics"]));
    editor.write("cells.orf", CELLS);
    editor.expect("a.orf", CLIENT_RACES);
}

#[test]
fn an_import_outside_the_watched_folder_is_followed_too() {
    let client = CLIENT.replace("cells.orf", "../cells.orf");
    let mut editor = Editor::with(watching(), &[("a.orf", &client), ("../cells.orf", CELLS)]);
    editor.expect("a.orf", CLIENT_RACES);
    editor.write("../cells.orf", fenced_cells());
    editor.expect("a.orf", &[]);
}

#[test]
fn a_renamed_folder_takes_its_files_along() {
    let client = CLIENT.replace("cells.orf", "old/cells.orf");
    let mut editor = Editor::with(watching(), &[("a.orf", &client), ("old/cells.orf", CELLS)]);
    editor.expect("a.orf", CLIENT_RACES);
    fs::rename(editor.path("old"), editor.path("new")).unwrap();
    report(&mut editor, "old", 3);
    assert!(misses_import(&editor.pull("a.orf")));
    editor.replace("a.orf", "old/", "new/");
    assert_eq!(summary(&editor.pull("a.orf")), CLIENT_RACES);
}

#[test]
fn a_buffer_outlives_its_file_and_its_folder() {
    let mut editor = Editor::with(watching(), &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    editor.open("cells.orf");
    fs::remove_dir_all(editor.path("")).unwrap();
    report(&mut editor, "cells.orf", 3);
    assert_eq!(summary(&editor.pull("a.orf")), CLIENT_RACES);
    editor.close("cells.orf");
    assert!(misses_import(&editor.pull("a.orf")));
}

#[test]
fn an_import_is_decoded_as_it_was_saved() {
    let mut editor = Editor::with(modern(), &[]);
    let utf16 =
        format!("\u{feff}{CELLS}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    editor.write("été [1]/cells.orf", utf16);
    editor.open_text("été [1]/a.orf", CLIENT);
    editor.expect("été [1]/a.orf", CLIENT_RACES);
}

#[test]
fn an_unreadable_import_is_an_error_on_its_line() {
    let mut editor = Editor::with(modern(), &[("a.orf", CLIENT), ("cells.orf", "\0\0\x01binary")]);
    assert!(misses_import(&editor.diagnostics("a.orf")));
}
