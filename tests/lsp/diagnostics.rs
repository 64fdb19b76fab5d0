//! Diagnostics, pushed and pulled.

use serde_json::{Value, json};

use crate::RACY;
use crate::editor::{Editor, PUBLISH, items, modern, modern_with, summary, text};

pub(crate) const CLIENT: &str = "\
import \"cells.orf\";
thread left {
    x.set();
    y.get();
}
thread right {
    y.set();
    x.get();
}
";
pub(crate) const CELLS: &str = "\
object Cell {
    shared value;
    op set() { value = 1; }
    op get() { return value; }
}
shared x: Cell;
shared y: Cell;
";
pub(crate) const CLIENT_RACES: &[(&str, u64)] = &[("o-race", 2), ("o-race", 6)];

fn pulling() -> Value {
    modern_with(&[
        ("textDocument.diagnostic", json!({})),
        ("workspace.diagnostics.refreshSupport", json!(true)),
    ])
}

fn importer_and_half() -> [(&'static str, &'static str); 2] {
    let importer = "import \"half.orf\";\nthread one { half(); }\nthread two { y = 1; barrier(); let saw = x; }\n";
    let library = "shared x;\nshared y;\nfn half() {\n    x = 1;\n    return y;\n}\n";
    [("a.orf", importer), ("half.orf", library)]
}

#[test]
fn a_warning_stands_on_the_write_and_names_the_other_accesses() {
    let mut editor = Editor::editing(RACY);
    let warning = &editor.diagnostics("a.orf")[0];
    assert_eq!((&warning["severity"], text(&warning["source"])), (&json!(2), "orf"));
    assert!(editor.slice("a.orf", &warning["range"]).starts_with('x'));
    let line = |related: &Value| related["location"]["range"]["start"]["line"].as_u64().unwrap();
    let lines: Vec<_> = items(&warning["relatedInformation"]).iter().map(line).collect();
    assert!(lines.contains(&5) && lines.contains(&10), "{lines:?}");
}

#[test]
fn each_version_is_published_and_closing_clears() {
    let mut editor = Editor::editing(RACY);
    let before = editor.diagnostics("a.orf");
    editor.replace("a.orf", "saw = x", "saw = x + 1");
    assert_eq!(summary(&editor.diagnostics("a.orf")), summary(&before));
    editor.change("a.orf", json!([{"text": format!("\n{RACY}")}]));
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 5), ("o-race", 10)]);
    editor.close("a.orf");
    assert_eq!(editor.received(PUBLISH), json!({"uri": editor.uri("a.orf"), "diagnostics": []}));
}

#[test]
fn a_redundant_barrier_is_faded_only_for_clients_that_know_tags() {
    for (capabilities, tags) in [(modern(), json!([1])), (json!({}), Value::Null)] {
        let mut editor = Editor::with(capabilities, &[("a.orf", "thread t { barrier(); }")]);
        let hint = &editor.expect("a.orf", &[("redundant-barrier", 0)])[0];
        assert_eq!((&hint["severity"], &hint["tags"]), (&json!(4), &tags));
    }
}

#[test]
fn every_kind_of_line_end_counts() {
    for line_end in ["\r\n", "\r"] {
        let mut editor = Editor::editing(&format!("\u{feff}{}", RACY.replace('\n', line_end)));
        editor.expect("a.orf", &[("o-race", 4), ("o-race", 9)]);
        editor.replace("a.orf", "y = 1;", "y = 1; barrier();");
        editor.expect("a.orf", &[("o-race", 4)]);
    }
}

#[test]
fn importers_follow_the_buffer_and_then_the_disk_again() {
    let mut editor = Editor::with(modern(), &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    editor.expect("a.orf", CLIENT_RACES);
    editor.open("cells.orf");
    editor.replace("cells.orf", "value = 1;", "value = 1; barrier();");
    editor.expect("a.orf", &[]);
    editor.close("cells.orf");
    editor.expect("a.orf", CLIENT_RACES);
}

#[test]
fn what_an_importer_causes_shows_in_the_imported_file_and_clears() {
    let mut editor = Editor::with(modern(), &importer_and_half());
    editor.expect("half.orf", &[("o-race", 3)]);
    editor.replace("a.orf", "y = 1; barrier(); ", "");
    editor.expect("half.orf", &[]);
    editor.replace("a.orf", "let saw", "y = 1; barrier(); let saw");
    editor.expect("half.orf", &[("o-race", 3)]);
    editor.close("a.orf");
    editor.expect("half.orf", &[]);
}

#[test]
fn two_importers_show_one_warning() {
    let [(_, importer), half] = importer_and_half();
    let mut editor = Editor::with(modern(), &[("a.orf", importer), ("b.orf", importer), half]);
    editor.open("b.orf");
    editor.open("half.orf");
    assert_eq!(summary(&editor.diagnostics("half.orf")), [("o-race", 3)]);
}

#[test]
fn a_client_that_pulls_is_told_when_an_import_changes() {
    let mut editor = Editor::with(pulling(), &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    assert_eq!(editor.capabilities["diagnosticProvider"]["interFileDependencies"], true);
    assert_eq!(summary(&editor.pull("a.orf")), CLIENT_RACES);
    editor.open("cells.orf");
    editor.replace("cells.orf", "value = 1;", "value = 1; barrier();");
    editor.received("workspace/diagnostic/refresh");
    assert_eq!(editor.pull("a.orf"), json!([]));
    assert_eq!(editor.take(PUBLISH), [] as [Value; 0]);
}

#[test]
fn a_client_that_pulls_is_pushed_what_stands_in_closed_files() {
    let mut editor = Editor::with(pulling(), &importer_and_half());
    editor.expect("half.orf", &[("o-race", 3)]);
    editor.open("half.orf");
    editor.expect("half.orf", &[]);
    assert_eq!(summary(&editor.pull("half.orf")), [("o-race", 3)]);
}

#[test]
fn a_client_that_cannot_be_told_to_pull_again_is_pushed_to() {
    let capabilities = modern_with(&[("textDocument.diagnostic", json!({}))]);
    let mut editor = Editor::with(capabilities, &[("a.orf", RACY)]);
    assert_eq!(editor.capabilities["diagnosticProvider"], Value::Null);
    assert_eq!(items(&editor.diagnostics("a.orf")).len(), 2);
}
