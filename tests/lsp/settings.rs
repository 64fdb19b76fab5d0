//! Settings from the editor and from `orf.toml`.

use serde_json::{Value, json};

use crate::editor::{Editor, modern, summary, text};
use crate::searches::drawing;

/// Safe on TSO. On PSO it has a race on line 5.
const MESSAGE_PASSING: &str = include_str!("../models/message_passing.orf");
const PSO_RACE: &[(&str, u64)] = &[("o-race", 5)];
const PSO: &str = "model = \"pso\"\n";

fn configure(editor: &mut Editor, settings: Value) {
    editor.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
}

#[test]
fn pushed_settings_take_effect_at_once() {
    let mut editor = Editor::with(json!({}), &[("a.orf", MESSAGE_PASSING)]);
    assert_eq!(editor.pull("a.orf"), json!([]));
    configure(&mut editor, json!({"orf": {"model": "pso"}}));
    assert_eq!(summary(&editor.pull("a.orf")), PSO_RACE);
    configure(&mut editor, json!({"orf": {"model": null}}));
    assert_eq!(editor.pull("a.orf"), json!([]));
}

#[test]
fn pushed_settings_outlast_an_empty_first_answer() {
    let mut editor = Editor::editing(MESSAGE_PASSING);
    configure(&mut editor, json!({"orf": {"model": "pso"}}));
    editor.received("workspace/configuration");
    editor.pull("a.orf");
    assert_eq!(summary(&editor.pull("a.orf")), PSO_RACE);
}

#[test]
fn settings_are_fetched_and_the_status_follows() {
    let mut editor = Editor::with(drawing(), &[("a.orf", MESSAGE_PASSING)]);
    assert_eq!(editor.received("workspace/configuration")["items"][0]["section"], "orf");
    assert_eq!(editor.received("orf/status"), json!({"model": "tso"}));
    editor.configuration = json!({"model": "pso", "server": {"path": "the plugin's own"}});
    configure(&mut editor, Value::Null);
    editor.expect("a.orf", PSO_RACE);
    assert_eq!(editor.received("orf/status"), json!({"model": "pso"}));
    assert!(editor.take("window/showMessage").is_empty());
}

#[test]
fn initialization_options_outlast_an_empty_configuration() {
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"capabilities": modern(), "initializationOptions": {"model": "pso"}}));
    editor.received("workspace/configuration");
    configure(&mut editor, json!({"another-server": {}}));
    editor.received("workspace/configuration");
    editor.open_text("a.orf", MESSAGE_PASSING);
    assert_eq!(summary(&editor.pull("a.orf")), PSO_RACE);
}

#[test]
fn orf_toml_is_followed_and_the_editor_overrides_it() {
    let mut editor = Editor::with(json!({}), &[("deep/a.orf", MESSAGE_PASSING)]);
    editor.expect("deep/a.orf", &[]);
    editor.write("orf.toml", PSO);
    editor.expect("deep/a.orf", PSO_RACE);
    configure(&mut editor, json!({"orf": {"model": "tso"}}));
    editor.expect("deep/a.orf", &[]);
    configure(&mut editor, json!({"orf": {}}));
    editor.expect("deep/a.orf", PSO_RACE);
    std::fs::remove_file(editor.path("orf.toml")).unwrap();
    editor.expect("deep/a.orf", &[]);
}

#[test]
fn each_file_follows_its_nearest_orf_toml() {
    let files =
        [("a.orf", MESSAGE_PASSING), ("weak/a.orf", MESSAGE_PASSING), ("weak/orf.toml", PSO)];
    let mut editor = Editor::with(modern(), &files);
    editor.open("weak/a.orf");
    assert_eq!(summary(&editor.pull("weak/a.orf")), PSO_RACE);
    assert_eq!(editor.pull("a.orf"), json!([]));
}

#[test]
fn strict_raises_relies_on_fifo() {
    let files = [
        ("a.orf", include_str!("../models/double_checked_unfenced.orf")),
        ("objects/spinlock.orf", include_str!("../models/objects/spinlock.orf")),
        ("objects/seqlock.orf", include_str!("../models/objects/seqlock.orf")),
    ];
    let mut editor = Editor::with(json!({}), &files);
    assert_eq!(editor.expect("a.orf", &[("relies-on-fifo", 14)])[0]["severity"], 3);
    configure(&mut editor, json!({"orf": {"strict": true}}));
    assert_eq!(editor.expect("a.orf", &[("relies-on-fifo", 14)])[0]["severity"], 2);
}

#[test]
fn a_wrong_setting_is_named_and_the_rest_still_hold() {
    let mut editor = Editor::with(json!({}), &[("a.orf", MESSAGE_PASSING)]);
    for (name, value) in [("timeout", json!(-1)), ("jobs", json!("all")), ("stirct", json!(true))] {
        configure(&mut editor, json!({"orf": {"model": "pso", name: value}}));
        assert!(text(&editor.received("window/showMessage")["message"]).contains(name));
        assert_eq!(summary(&editor.pull("a.orf")), PSO_RACE);
    }
}

#[test]
fn a_mistake_in_orf_toml_is_named() {
    let files = [("a.orf", MESSAGE_PASSING), ("orf.toml", "modle = \"pso\"\n")];
    let mut editor = Editor::with(modern(), &files);
    let message = editor.received("window/showMessage");
    assert!(
        text(&message["message"]).contains("orf.toml")
            && text(&message["message"]).contains("modle")
    );
    assert_eq!(editor.pull("a.orf"), json!([]));
}
