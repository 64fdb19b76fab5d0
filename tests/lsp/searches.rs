//! Counterexamples, exploration and verification.

use std::fs;

use serde_json::{Value, json};

use crate::actions::titled;
use crate::editor::{Editor, PUBLISH, items, modern_with, path_of, summary, text};
use crate::{ENDLESS, RACY};

const GUARDED: &str = include_str!("../models/guarded_away.orf");
const EXECUTE: &str = "workspace/executeCommand";

pub(crate) fn drawing() -> Value {
    modern_with(&[("experimental.orfReports", json!(true))])
}

#[test]
fn the_action_beside_the_fix_reports_a_counterexample() {
    let mut editor = Editor::with(drawing(), &[("a.orf", RACY)]);
    let actions = editor.actions("a.orf", "y = 1", Value::Null);
    let report =
        editor.request(EXECUTE, titled(&actions, "Find counterexample")["command"].clone());
    assert_eq!(editor.received("orf/report"), report);
    assert!(editor.take("window/showDocument").is_empty());
    assert_eq!((text(&report["verdict"]), &report["version"]), ("confirmed", &json!(1)));

    let steps = items(&report["traces"][0]["steps"]);
    let buffered = steps.iter().find(|step| step["mark"] == "buffered-write").unwrap();
    assert_eq!((&buffered["line"], text(&buffered["source"])), (&json!(10), "y = 1;"));
    assert_eq!(buffered["location"]["uri"], editor.uri("a.orf"));
    assert_eq!(buffered["location"]["range"]["start"]["line"], 9);
    assert!(!items(&report["traces"][0]["cycle"]).is_empty());

    let lines: Vec<_> = text(&report["text"]).lines().collect();
    let to_the_write = |link: &&Value| link["location"] == buffered["location"];
    let mut linked = items(&report["links"]).iter().filter(to_the_write);
    assert!(
        linked.any(|link| lines[link["line"].as_u64().unwrap() as usize].contains("write y = 1"))
    );

    editor.apply("a.orf", &report["fix"]);
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 4)]);
}

#[test]
fn a_client_with_no_plugin_is_shown_the_text() {
    let mut editor = Editor::editing(RACY);
    let report = editor.execute("orf.counterexample", "a.orf");
    let shown = editor.received("window/showDocument");
    assert_eq!(fs::read_to_string(path_of(&shown["uri"])).unwrap(), text(&report["text"]));
}

#[test]
fn a_client_that_cannot_show_documents_is_told_the_file() {
    let mut editor = Editor::with(json!({}), &[("a.orf", RACY)]);
    let report = editor.execute("orf.counterexample", "a.orf");
    let message = editor.take("window/showMessage").pop().expect("it comes before the result");
    assert!(text(&message["message"]).starts_with(text(&report["summary"])));
    let file = text(&message["message"]).rsplit(' ').next().unwrap();
    assert_eq!(fs::read_to_string(file).unwrap(), text(&report["text"]));
}

#[test]
fn a_verdict_shows_until_an_edit_outdates_it() {
    for (model, verdict, severity) in [(RACY, "confirmed", 2), (GUARDED, "refuted", 4)] {
        let mut editor = Editor::editing(model);
        let plain = editor.diagnostics("a.orf");
        assert_eq!(editor.execute("orf.counterexample", "a.orf")["verdict"], verdict);
        let decided = editor.diagnostics("a.orf");
        assert_eq!(decided[0]["severity"], severity);
        assert!(text(&decided[0]["message"]).to_lowercase().contains(verdict));
        assert_eq!(decided[1], plain[1]);

        editor.open_text("unrelated.orf", RACY);
        editor.replace("unrelated.orf", "x = 1", "x = 2");
        assert_eq!(editor.pull("a.orf"), decided);
        editor.replace("a.orf", "y = 1", "y = 2");
        assert_eq!(editor.diagnostics("a.orf")[0]["message"], plain[0]["message"]);
    }
}

#[test]
fn saving_confirms_when_asked_to() {
    let mut editor = Editor::uninitialized();
    editor
        .initialize(json!({"capabilities": {}, "initializationOptions": {"confirmOnSave": true}}));
    editor.open_text("a.orf", GUARDED);
    let document = editor.document("a.orf");
    editor.notify("textDocument/didSave", document);
    let severities = |params: &Value| {
        json!([params["diagnostics"][0]["severity"], params["diagnostics"][1]["severity"]])
    };
    editor.received_where(PUBLISH, |params| severities(params) == json!([4, 4]));
}

#[test]
fn explore_and_verify_report_their_findings() {
    let failing = format!("{RACY}forall left.saw == 1 || right.saw == 1;\n");
    let mut editor = Editor::editing(&failing);
    for (command, word) in [("orf.explore", "left.saw"), ("orf.verify", "race")] {
        let report = editor.execute(command, "a.orf");
        assert!(text(&report["text"]).contains(word), "{report:#}");
        assert!(!text(&report["summary"]).is_empty());
        assert!(report["traces"][0]["steps"][0]["location"].is_object(), "{report:#}");
    }
}

#[test]
fn a_search_that_cannot_start_says_why() {
    for (model, command, cause) in [
        ("thread t { x = 1; }", "orf.explore", "`x`"),
        ("shared x;", "orf.verify", "no threads"),
        ("thread t {}", "orf.counterexample", "no race"),
        (RACY, "orf.extract", "already a model"),
    ] {
        let mut editor = Editor::editing(model);
        assert_eq!(editor.execute(command, "a.orf"), Value::Null);
        let told = editor.received("window/showMessage");
        assert!(text(&told["message"]).contains(cause), "{told}");
    }
}

#[test]
fn the_progress_bar_cancels_a_search_that_edits_do_not_wait_for() {
    let mut editor = Editor::editing(ENDLESS);
    let params = editor.command("orf.counterexample", "a.orf");
    let search = editor.begin(EXECUTE, params);
    let token = editor.received("window/workDoneProgress/create")["token"].take();
    assert_eq!(editor.received("$/progress")["value"]["cancellable"], true);
    editor.replace("a.orf", "x = 1;", "x = 1; barrier();");
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 10)]);
    editor.received_where("$/progress", |params| params["value"]["kind"] == "report");

    editor.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_eq!(editor.response(search).unwrap_err()["code"], -32800);
    editor.received_where("$/progress", |params| params["value"]["kind"] == "end");
}

#[test]
fn cancelling_the_request_ends_the_clients_own_progress_token() {
    let mut editor = Editor::with(json!({}), &[("a.orf", ENDLESS)]);
    let mut params = editor.command("orf.explore", "a.orf");
    params["workDoneToken"] = json!(7);
    let search = editor.begin(EXECUTE, params);
    assert_eq!(editor.received("$/progress")["token"], 7);
    editor.notify("$/cancelRequest", json!({"id": search}));
    assert_eq!(editor.response(search).unwrap_err()["code"], -32800);
    editor.received_where("$/progress", |params| params["value"]["kind"] == "end");
}

#[test]
fn a_search_that_meets_its_limit_says_so() {
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"capabilities": {}, "initializationOptions": {"timeout": 0.2}}));
    editor.open_text("a.orf", ENDLESS);
    let report = editor.execute("orf.counterexample", "a.orf");
    assert_eq!(report["verdict"], "unknown");
    assert!(text(&report["summary"]).contains("time limit"), "{report:#}");
    assert_eq!(editor.pull("a.orf")[0]["severity"], 2);
}
