//! Code actions and code lenses.

use serde_json::{Value, json};

use crate::RACY;
use crate::editor::{Editor, items, modern, summary, text};

pub(crate) fn titled<'a>(actions: &'a [Value], start: &str) -> &'a Value {
    let found = actions.iter().find(|action| text(&action["title"]).starts_with(start));
    found.unwrap_or_else(|| panic!("no `{start}` in {actions:#?}"))
}

#[test]
fn the_quick_fix_clears_one_warning_in_any_client() {
    for capabilities in [modern(), json!({})] {
        let mut editor = Editor::with(capabilities, &[("a.orf", RACY)]);
        let actions = editor.actions("a.orf", "    x = 1", Value::Null);
        assert_eq!(text(&actions[0]["kind"]), "quickfix");
        assert_eq!(summary(&actions[0]["diagnostics"]), [("o-race", 4)]);
        editor.apply("a.orf", &actions[0]["edit"]);
        assert_eq!(editor.buffer("a.orf"), RACY.replace("x = 1;\n", "x = 1;\n    barrier();\n"));
        assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 10)]);
    }
}

#[test]
fn fix_all_clears_the_file_from_anywhere_in_it() {
    let mut editor = Editor::editing(&RACY.replace('\n', "\r\n"));
    let actions = editor.actions("a.orf", "shared x", json!(["source.fixAll"]));
    let [fix_all] = &actions[..] else { panic!("{actions:?}") };
    editor.apply("a.orf", &fix_all["edit"]);
    assert_eq!(editor.buffer("a.orf").matches("\r\n    barrier();\r\n").count(), 2);
    assert_eq!(editor.diagnostics("a.orf"), json!([]));
    assert!(editor.actions("a.orf", "x = 1", Value::Null).is_empty());
}

#[test]
fn the_fix_all_command_sends_its_edit() {
    let mut editor = Editor::editing(RACY);
    assert_eq!(editor.execute("orf.fixAll", "a.orf"), Value::Null);
    let edit = editor.received("workspace/applyEdit")["edit"].take();
    editor.apply("a.orf", &edit);
    assert_eq!(editor.diagnostics("a.orf"), json!([]));
}

#[test]
fn only_the_kinds_asked_for_are_offered() {
    let mut editor = Editor::editing(RACY);
    let actions = editor.actions("a.orf", "x = 1", json!(["quickfix"]));
    assert!(actions.len() > 1 && actions.iter().all(|action| action["kind"] == "quickfix"));
    assert!(editor.actions("a.orf", "x = 1", json!(["refactor", "source.fix"])).is_empty());
    assert!(editor.actions("a.orf", "shared x", json!(["quickfix"])).is_empty());
}

#[test]
fn allow_silences_one_warning_with_a_reason() {
    let mut editor = Editor::editing(RACY);
    let actions = editor.actions("a.orf", "y = 1", Value::Null);
    editor.apply("a.orf", &titled(&actions, "Allow")["edit"]);
    let (_, after) = editor.buffer("a.orf").split_once("    // orf: allow(o-race) ").unwrap();
    assert!(after.starts_with(|first: char| !first.is_whitespace()));
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 4)]);
}

#[test]
fn a_diagnostics_own_fix_is_offered() {
    let mut editor = Editor::editing("shared count;\nthread t { let n = cuont; }\n");
    let actions = editor.actions("a.orf", "cuont", Value::Null);
    editor.apply("a.orf", &actions[0]["edit"]);
    assert_eq!(editor.buffer("a.orf"), "shared count;\nthread t { let n = count; }\n");
}

#[test]
fn lenses_run_the_searches() {
    let mut editor = Editor::editing(RACY);
    let lenses = editor.ask("codeLens", "a.orf", "");
    let placed = |lens: &'_ Value| {
        (lens["command"]["title"].clone(), lens["range"]["start"]["line"].clone())
    };
    assert_eq!(
        json!(items(&lenses).iter().map(placed).collect::<Vec<_>>()),
        json!([
            ["Explore", 3],
            ["Verify", 3],
            ["Find counterexample", 4],
            ["Find counterexample", 9]
        ])
    );
    for (lens, kind) in items(&lenses).iter().zip(["explore", "verify", "counterexample"]) {
        assert_eq!(
            editor.request("workspace/executeCommand", lens["command"].clone())["kind"],
            kind
        );
    }
}

#[test]
fn a_library_has_nothing_to_explore() {
    let mut editor = Editor::editing("shared x;\nfn set() { x = 1; }\n");
    assert_eq!(editor.ask("codeLens", "a.orf", ""), json!([]));
}
