//! C, C++ and Rust, beside their own servers.

use std::fs;

use serde_json::{Value, json};

use crate::actions::titled;
use crate::disk::{report, watching};
use crate::editor::{Editor, modern, path_of, summary, text};
use crate::robustness::ask_everything;

const HEADER: &str =
    "#include <stdatomic.h>\nextern atomic_int work, asleep;\nvoid wake(void);\nvoid park(void);\n";
const PRODUCER: &str = "\
#include \"queue.h\"
void submit(void) {
    atomic_store_explicit(&work, 1, memory_order_release);
    if (atomic_load(&asleep))
        wake();
}
";
const CONSUMER: &str = "\
#include \"queue.h\"
void idle(void) {
    atomic_store(&asleep, 1);
    if (!atomic_load(&work))
        park();
}
";
const RACE: &[(&str, u64)] = &[("o-race", 2)];
const SPLIT: &[(&str, &str)] =
    &[("producer.c", PRODUCER), ("queue.h", HEADER), ("consumer.c", CONSUMER)];

#[test]
fn the_other_side_is_found_in_a_file_that_is_not_open() {
    let mut editor = Editor::with(modern(), SPLIT);
    let first = editor.diagnostics("producer.c");
    assert_eq!(summary(&first), RACE);
    assert!(first[0]["relatedInformation"].to_string().contains(&editor.uri("consumer.c")));
    editor.open("consumer.c");
    editor.replace("consumer.c", "!atomic_load(&work)", "1");
    editor.expect("producer.c", &[]);
}

#[test]
fn files_that_come_and_go_are_noticed_with_and_without_a_watcher() {
    for (capabilities, watches) in [(watching(), true), (modern(), false)] {
        let mut editor = Editor::with(capabilities, &SPLIT[..2]);
        editor.expect("producer.c", &[]);
        editor.write("consumer.c", CONSUMER);
        if watches {
            report(&mut editor, "consumer.c", 1);
        }
        editor.expect("producer.c", RACE);
        fs::remove_file(editor.path("consumer.c")).unwrap();
        if watches {
            report(&mut editor, "consumer.c", 3);
        }
        editor.expect("producer.c", &[]);
    }
}

#[test]
fn ignored_and_excluded_files_are_left_out() {
    for rule in [(".gitignore", "consumer.c\n"), ("orf.toml", "exclude = [\"consumer.c\"]\n")] {
        let mut editor = Editor::with(modern(), &[SPLIT, &[rule]].concat());
        assert_eq!(editor.diagnostics("producer.c"), json!([]));
        editor.write(rule.0, "");
        editor.expect("producer.c", RACE);
    }
}

#[test]
fn an_excluded_file_that_is_open_has_hovers_and_no_warnings() {
    let racy = [PRODUCER, CONSUMER].concat();
    let files = [
        ("vendor/a.c", &*racy),
        ("vendor/queue.h", HEADER),
        ("orf.toml", "exclude = [\"vendor\"]"),
    ];
    let mut editor = Editor::with(modern(), &files);
    assert_eq!(editor.diagnostics("vendor/a.c"), json!([]));
    assert!(editor.ask("hover", "vendor/a.c", "atomic_load").is_object());
    editor.write("orf.toml", "");
    editor.expect("vendor/a.c", RACE);
}

#[test]
fn a_warning_in_a_closed_file_shows_while_any_of_the_program_is_open() {
    let mut editor = Editor::with(modern(), &[SPLIT[2], SPLIT[1], SPLIT[0]]);
    editor.expect("producer.c", RACE);
    editor.close("consumer.c");
    editor.expect("producer.c", &[]);
    editor.open("queue.h");
    editor.expect("producer.c", RACE);
}

#[test]
fn a_folder_that_is_added_is_read() {
    let mut editor = Editor::uninitialized();
    SPLIT.iter().for_each(|(name, text)| editor.write(name, text));
    editor.initialize(json!({"capabilities": {}, "rootUri": null}));
    editor.open("producer.c");
    editor.expect("producer.c", &[]);
    let folder = json!([{"uri": editor.uri(""), "name": "project"}]);
    let change = "workspace/didChangeWorkspaceFolders";
    editor.notify(change, json!({"event": {"added": folder, "removed": []}}));
    editor.expect("producer.c", RACE);
    editor.notify(change, json!({"event": {"added": [], "removed": folder}}));
    editor.expect("producer.c", &[]);
}

#[test]
fn only_hover_and_actions_are_answered() {
    let mut editor = Editor::with(modern(), SPLIT);
    let store = editor.at("producer.c", "atomic_store")["position"].take();
    for (method, answer) in ask_everything(&mut editor, "producer.c", &store) {
        assert_eq!(
            answer.unwrap().is_null(),
            !["hover", "codeAction"].contains(&method),
            "{method}"
        );
    }
    assert!(
        text(&editor.ask("hover", "producer.c", "atomic_load")["contents"]["value"])
            .contains("MOV")
    );
}

#[test]
fn the_fix_clears_the_warning_in_each_language() {
    for (name, code) in [
        ("bug.c", include_str!("../source/parcel-shelf/bug.c")),
        ("bug.cpp", include_str!("../source/water-mark/bug.cpp")),
        ("bug.rs", include_str!("../source/job-board/bug.rs")),
    ] {
        let mut editor = Editor::with(modern(), &[(name, code)]);
        assert_eq!(editor.diagnostics(name)[0]["code"], "o-race");
        let actions = editor.actions(name, "", json!(["source.fixAll"]));
        editor.apply(name, &actions[0]["edit"]);
        assert_eq!(editor.diagnostics(name), json!([]));
    }
}

#[test]
fn saving_inserts_no_fence_unless_orf_is_named() {
    let mut editor = Editor::with(modern(), SPLIT);
    for (kind, offered) in [("source.fixAll", false), ("source.fixAll.orf", true)] {
        let mut params = editor.at("producer.c", "");
        params["range"] = json!({"start": params["position"], "end": params["position"]});
        params["context"] = json!({"diagnostics": [], "only": [kind], "triggerKind": 2});
        assert_eq!(editor.request("textDocument/codeAction", params)[0].is_object(), offered);
    }
}

#[test]
fn the_counterexample_points_into_both_files() {
    let mut editor = Editor::with(modern(), SPLIT);
    let report = editor.execute("orf.counterexample", "producer.c");
    assert_eq!(report["verdict"], "confirmed");
    let steps = report["traces"][0]["steps"].to_string();
    assert!(steps.contains(&editor.uri("producer.c")) && steps.contains(&editor.uri("consumer.c")));
}

#[test]
fn the_extracted_model_opens_and_has_the_race() {
    let mut editor = Editor::with(modern(), SPLIT);
    let actions = editor.actions("producer.c", "atomic_store", Value::Null);
    let command = titled(&actions, "Open as")["command"].clone();
    let model = editor.request("workspace/executeCommand", command);
    assert_eq!(editor.received("window/showDocument")["uri"], model["uri"]);
    assert_eq!(fs::read_to_string(path_of(&model["uri"])).unwrap(), text(&model["text"]));
    editor.open_text(text(&model["uri"]), text(&model["text"]));
    assert_eq!(editor.diagnostics(text(&model["uri"]))[0]["code"], "o-race");
}
