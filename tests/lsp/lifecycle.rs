//! Starting and ending.

use serde_json::{Value, json};

use crate::editor::{Editor, items, modern, modern_with};
use crate::{ENDLESS, RACY};

#[test]
fn exit_succeeds_only_after_shutdown() {
    for (shutdown_params, code) in [(Some(Value::Null), 0), (Some(json!({})), 0), (None, 1)] {
        let mut editor = Editor::editing(RACY);
        if let Some(params) = shutdown_params {
            assert_eq!(editor.request("shutdown", params), Value::Null);
        }
        editor.notify("exit", Value::Null);
        assert_eq!(editor.exit_code(), Some(code));
    }
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut editor = Editor::uninitialized();
    let query = json!({"query": ""});
    assert_eq!(editor.error("workspace/symbol", query.clone())["code"], -32002);
    editor.initialize(json!({"capabilities": {}}));
    assert_eq!(editor.error("initialize", json!({"capabilities": {}}))["code"], -32600);
    editor.request("shutdown", Value::Null);
    assert_eq!(editor.error("workspace/symbol", query)["code"], -32600);
}

#[test]
fn it_ends_during_a_search_when_stdin_closes() {
    let mut editor = Editor::editing(ENDLESS);
    let explore = editor.command("orf.explore", "a.orf");
    editor.begin("workspace/executeCommand", explore);
    editor.received("$/progress");
    editor.close_stdin();
    assert_eq!(editor.exit_code(), Some(1));
}

#[cfg(unix)]
#[test]
fn it_ends_when_the_clients_process_dies() {
    let mut parent = std::process::Command::new("sleep").arg("100").spawn().unwrap();
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"capabilities": {}, "processId": parent.id()}));
    parent.kill().unwrap();
    parent.wait().unwrap();
    assert_eq!(editor.exit_code(), Some(1));
}

#[test]
fn a_client_in_another_container_is_not_taken_for_dead() {
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"capabilities": {}, "processId": i32::MAX, "rootUri": null}));
    editor.open_text("a.orf", RACY);
    editor.expect("a.orf", &[("o-race", 4), ("o-race", 9)]);
}

#[test]
fn it_counts_columns_as_the_client_prefers() {
    for (offered, chosen) in [
        (Value::Null, "utf-16"),
        (json!(["utf-8", "utf-16"]), "utf-8"),
        (json!(["utf-7", "utf-32", "utf-16"]), "utf-32"),
    ] {
        let capabilities = modern_with(&[("general.positionEncodings", offered)]);
        let racy = RACY.replace("    x = 1", "/*é𝄞*/ x = 1");
        let mut editor = Editor::with(capabilities, &[("a.orf", &racy)]);
        assert_eq!(editor.capabilities["positionEncoding"], chosen);
        let column = &editor.diagnostics("a.orf")[0]["range"]["start"]["character"];
        assert_eq!(column, &json!({"utf-8": 11, "utf-16": 8, "utf-32": 7})[chosen]);
    }
}

#[test]
fn language_features_are_registered_for_models_alone_where_the_client_allows() {
    assert_eq!(Editor::with(modern(), &[]).capabilities["documentFormattingProvider"], true);

    let dynamic = [("textDocument.formatting.dynamicRegistration", json!(true))];
    let mut editor = Editor::with(modern_with(&dynamic), &[]);
    assert_eq!(editor.capabilities["documentFormattingProvider"], Value::Null);
    assert!(editor.capabilities["completionProvider"].is_object());
    let registered = editor.received("client/registerCapability");
    let [formatting] = items(&registered["registrations"]) else { panic!("{registered}") };
    assert_eq!(formatting["method"], "textDocument/formatting");
    assert_eq!(formatting["registerOptions"]["documentSelector"][0], json!({"language": "orf"}));
}
