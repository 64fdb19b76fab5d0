//! The server stays up.

use serde_json::{Value, json};

use crate::editor::{Editor, items, modern, summary, text};
use crate::{ENDLESS, RACY};

const BOTH_RACES: &[(&str, u64)] = &[("o-race", 4), ("o-race", 9)];

const DOCUMENT_REQUESTS: &[&str] = &[
    "codeAction",
    "codeLens",
    "completion",
    "definition",
    "documentHighlight",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "hover",
    "inlayHint",
    "prepareRename",
    "references",
    "rename",
    "semanticTokens/full",
    "signatureHelp",
];

/// The answer to each of `DOCUMENT_REQUESTS` at `position`.
pub(crate) fn ask_everything(
    editor: &mut Editor,
    name: &str,
    position: &Value,
) -> Vec<(&'static str, Result<Value, Value>)> {
    let params = json!({
        "textDocument": {"uri": editor.uri(name)},
        "position": position,
        "range": {"start": position, "end": {"line": 0, "character": 0}},
        "context": {
            "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false,
        },
        "options": {"tabSize": 4, "insertSpaces": true},
        "newName": "renamed",
    });
    let begin = |&method| (method, editor.begin(&format!("textDocument/{method}"), params.clone()));
    let pending: Vec<_> = DOCUMENT_REQUESTS.iter().map(begin).collect();
    pending.into_iter().map(|(method, id)| (method, editor.response(id))).collect()
}

/// Only a rename may be refused, and nothing may fail.
pub(crate) fn assert_answered(answers: Vec<(&str, Result<Value, Value>)>) {
    for (method, answer) in answers {
        let refused = |error: &Value| method.ends_with("ename") && error["code"] == -32803;
        assert!(answer.as_ref().err().is_none_or(refused), "{method}: {answer:?}");
    }
}

fn assert_serving(editor: &mut Editor) {
    editor.open_text("probe.orf", RACY);
    assert_eq!(summary(&editor.diagnostics("probe.orf")), BOTH_RACES);
}

#[test]
fn bad_frames_get_an_error() {
    let mut editor = Editor::editing(RACY);
    let deep = "[".repeat(200_000);
    for (body, code) in [
        (&b"{\"jsonrpc\": "[..], -32700),
        (b"\xff\xfe", -32700),
        (b"", -32700),
        (deep.as_bytes(), -32700),
        (b"[1, 2]", -32600),
        (b"7", -32600),
        (br#"{"jsonrpc": "1.0", "id": 900, "method": "shutdown"}"#, -32600),
    ] {
        editor.send_frame(body);
        assert_eq!(editor.wait(|message| message["error"].is_object())["error"]["code"], code);
    }
    assert_serving(&mut editor);
}

#[test]
fn bad_headers_are_skipped() {
    let mut editor = Editor::editing(RACY);
    editor.send_bytes(b"hello\r\n\r\nContent-Length: many\r\n\r\n{}");
    editor.send_bytes(b"Content-Length: 2\r\nContent-Type: text/plain\r\n\r\n{\"too\": \"long\"}");
    assert_serving(&mut editor);
}

#[test]
fn unknown_methods_and_wrong_params_get_their_errors() {
    let mut editor = Editor::editing(RACY);
    assert_eq!(editor.error("orf/unheardOf", json!({}))["code"], -32601);
    assert_eq!(editor.error("$/unheardOf", json!({}))["code"], -32601);
    assert_eq!(editor.error("textDocument/hover", json!({"position": 1}))["code"], -32602);
    for params in [
        json!({"command": "orf.unheardOf", "arguments": [{"uri": editor.uri("a.orf")}]}),
        json!({"command": "orf.explore"}),
        json!({"command": "orf.explore", "arguments": [3]}),
    ] {
        assert_eq!(editor.error("workspace/executeCommand", params)["code"], -32602);
    }
    editor.notify("textDocument/didChange", json!({"textDocument": 1}));
    editor.notify("$/cancelRequest", json!({"id": "never sent"}));
    assert_serving(&mut editor);
}

#[test]
fn positions_past_the_end_mean_the_end() {
    let mut editor = Editor::editing(RACY);
    for position in [
        json!({"line": 4, "character": 9_007_199_254_740_991_u64}),
        json!({"line": 4_000_000, "character": 7}),
        json!({"line": -1, "character": -1}),
    ] {
        assert_answered(ask_everything(&mut editor, "a.orf", &position));
    }
    let end = |line| json!({"line": line, "character": 1000});
    let insert =
        |line, text| json!({"range": {"start": end(line), "end": end(line)}, "text": text});
    editor.change("a.orf", json!([insert(4, " barrier();"), insert(99, "const K = missing;")]));
    assert!(summary(&editor.diagnostics("a.orf")).contains(&("unknown-name", 12)));
    editor.change("a.orf", json!([insert(99, "const missing = 1;")]));
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 9)]);
}

#[test]
fn unknown_documents_answer_null() {
    let mut editor = Editor::editing(RACY);
    editor.open_text("notes.txt", RACY);
    for name in ["absent.orf", "untitled:Nowhere", "notes.txt"] {
        let document = json!({"uri": editor.uri(name), "version": 2});
        let params = json!({"textDocument": document, "contentChanges": [{"text": "x"}]});
        editor.notify("textDocument/didChange", params.clone());
        editor.notify("textDocument/didSave", params);
        let start = json!({"line": 0, "character": 0});
        for (method, answer) in ask_everything(&mut editor, name, &start) {
            assert_eq!(answer, Ok(Value::Null), "{method}");
        }
        assert_eq!(editor.pull(name), json!([]));
        assert_eq!(editor.execute("orf.explore", name), Value::Null);
        assert!(text(&editor.received("window/showMessage")["message"]).contains(name));
        editor.close(name);
    }
    assert_serving(&mut editor);
}

#[test]
fn a_file_that_is_not_open_is_read_from_disk() {
    let mut editor = Editor::with(modern(), &[("a.orf", ""), ("closed.orf", RACY)]);
    assert_eq!(editor.execute("orf.counterexample", "closed.orf")["version"], Value::Null);
    assert_eq!(summary(&editor.pull("closed.orf")), BOTH_RACES);
}

#[test]
fn odd_uris_are_answered_in_the_clients_spelling() {
    let mut editor = Editor::with(json!({}), &[]);
    let root = editor.uri("");
    for uri in [
        "untitled:Untitled-1".to_owned(),
        "untitled:Sans titre é".to_owned(),
        "git:/a.orf?{\"ref\":\"HEAD\"}".to_owned(),
        format!("{root}raw space é [1] 100%.orf"),
        format!("{root}%5Bescaped%5d%20%C3%A9.orf"),
        format!("{root}not-utf-8-%E9.orf"),
        format!("{root}folder/../dots#1.orf"),
        root.replace("file://", "file:") + "one-slash.orf",
    ] {
        editor.open_text(&uri, RACY);
        assert_eq!(summary(&editor.diagnostics(&uri)), BOTH_RACES, "{uri}");
        let fix = editor.actions(&uri, "x = 1", json!(["source.fixAll"])).remove(0);
        editor.apply(&uri, &fix["edit"]);
        assert_eq!(editor.diagnostics(&uri), json!([]), "{uri}");
    }
}

#[test]
fn an_untitled_document_does_not_stand_in_for_a_file() {
    let files = [("a.orf", "import \"b.orf\"; const A = B;"), ("b.orf", "const B = 1;")];
    let mut editor = Editor::with(modern(), &files);
    editor.open_text(&editor.uri("b.orf").replace("file://", "untitled:"), "");
    assert_eq!(editor.pull("a.orf"), json!([]));
}

#[test]
fn text_that_is_not_unicode_still_syncs() {
    let mut editor = Editor::editing(RACY);
    let start = json!({"line": 0, "character": 0});
    let changes = json!([{"range": {"start": start, "end": start}, "text": "// \\ STRAY\n"}]);
    for (version, stray) in [(2, &br"\ud834"[..]), (3, b"\xe9")] {
        let document = json!({"uri": editor.uri("a.orf"), "version": version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        let body = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
        let body = body.to_string();
        let (before, after) = body.split_once("STRAY").unwrap();
        editor.send_frame(&[before.as_bytes(), stray, after.as_bytes()].concat());
    }
    editor.expect("a.orf", &[("o-race", 6), ("o-race", 11)]);
}

#[test]
fn deep_nesting_is_an_error_in_the_file() {
    let nested = format!("const N = {}1{};", "(".repeat(200_000), ")".repeat(200_000));
    let mut editor = Editor::editing(&nested);
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("limit", 0)]);
    assert_answered(ask_everything(
        &mut editor,
        "a.orf",
        &json!({"line": 0, "character": 200_010}),
    ));
}

#[test]
fn a_buffer_past_the_size_limit_is_refused_until_it_shrinks() {
    let mut editor = Editor::editing(&(RACY.to_owned() + &" ".repeat(32 << 20)));
    assert!(text(&editor.received("window/showMessage")["message"]).contains("32 MB"));
    assert_eq!(editor.ask("hover", "a.orf", "x = 1"), Value::Null);
    editor.change("a.orf", json!([{"text": RACY}]));
    editor.expect("a.orf", BOTH_RACES);
}

/// Only a debug build has a request that panics.
#[cfg(debug_assertions)]
#[test]
fn a_panic_fails_one_request() {
    let mut editor = Editor::editing(RACY);
    for thread in ["protocol", "session", "analysis"] {
        let params = json!({"thread": thread, "uri": editor.uri("a.orf")});
        let error = editor.error("orf/panic", params);
        assert_eq!(error["code"], -32603);
        assert!(text(&error["message"]).ends_with(thread), "{error}");
    }
    editor.replace("a.orf", "x = 1;", "x = 1; barrier();");
    editor.expect("a.orf", &[("o-race", 9)]);
}

#[test]
fn a_flood_of_edits_and_cancellations_during_searches_is_served_in_order() {
    let mut editor = Editor::editing(ENDLESS);
    let explore = editor.command("orf.explore", "a.orf");
    let mut searches = vec![editor.begin("workspace/executeCommand", explore.clone())];
    editor.received("$/progress");
    let mut hovers = Vec::new();
    for round in 0..500 {
        editor.replace("a.orf", "shared x;", "\nshared x;");
        let hover = editor.at("a.orf", "x = 1");
        hovers.push(editor.begin("textDocument/hover", hover));
        if round % 2 == 0 {
            editor.notify("$/cancelRequest", json!({"id": hovers[round]}));
        }
        if round % 50 == 0 {
            searches.push(editor.begin("workspace/executeCommand", explore.clone()));
        }
    }
    assert_eq!(summary(&editor.diagnostics("a.orf")), [("o-race", 504), ("o-race", 510)]);
    for id in hovers {
        let code = editor.response(id).err().map(|error| error["code"].as_i64().unwrap());
        assert!(matches!(code, None | Some(-32800 | -32801)), "{code:?}");
    }
    for id in searches {
        editor.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(editor.response(id).unwrap_err()["code"], -32800);
    }
    editor.open_text("b.orf", RACY);
    assert!(!items(&editor.execute("orf.counterexample", "b.orf")["traces"]).is_empty());
}
