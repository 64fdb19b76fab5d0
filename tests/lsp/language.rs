//! What people expect of any language.

use std::fs;

use serde_json::{Value, json};

use crate::RACY;
use crate::diagnostics::{CELLS, CLIENT};
use crate::editor::{Editor, items, modern, modern_with, path_of, text};

const LOCKING: &str =
    "import \"std/spinlock.orf\";\nshared lock: Spinlock;\nthread t { lock.acquire(); }\n";

fn names(list: &Value, field: &str) -> Vec<String> {
    items(list).iter().map(|item| text(&item[field]).to_owned()).collect()
}

fn in_cells() -> Editor {
    Editor::with(
        modern(),
        &[("cells.orf", CELLS), ("deep/a.orf", &CLIENT.replace("cells", "../cells"))],
    )
}

#[test]
fn hover_tells_the_sync_points_in_the_clients_markup() {
    let files = [("a.orf", CLIENT), ("cells.orf", CELLS)];
    let rich = Editor::with(modern(), &files).ask("hover", "a.orf", "set()");
    let plain = Editor::with(json!({}), &files).ask("hover", "a.orf", "set()");
    assert_eq!(
        (text(&rich["contents"]["kind"]), text(&plain["contents"]["kind"])),
        ("markdown", "plaintext")
    );
    assert_eq!(rich["range"]["start"]["line"], 2);
    let (rich, plain) = (text(&rich["contents"]["value"]), text(&plain["contents"]["value"]));
    assert!(rich.contains("Cell.set") && rich.contains('`'), "{rich}");
    assert!(
        plain.contains("Cell.set") && plain.contains("sync") && !plain.contains(['`', '*', '\\']),
        "{plain}"
    );
}

#[test]
fn inlay_hints_mark_buffered_writes_and_follow_imports() {
    let capabilities = modern_with(&[("workspace.inlayHint.refreshSupport", json!(true))]);
    let mut editor = Editor::with(capabilities, &[("a.orf", CLIENT), ("cells.orf", CELLS)]);
    let mut params = editor.document("a.orf");
    params["range"] =
        json!({"start": {"line": 0, "character": 0}, "end": {"line": 4, "character": 0}});
    let before = editor.request("textDocument/inlayHint", params.clone());
    assert_eq!(before[0]["position"]["line"], 2);
    assert!(items(&before).iter().all(|hint| hint["position"]["line"].as_u64() < Some(5)));
    editor.open_text("cells.orf", &CELLS.replace("value = 1;", ""));
    editor.received("workspace/inlayHint/refresh");
    assert_eq!(editor.request("textDocument/inlayHint", params), json!([]));
}

#[test]
fn completion_uses_snippets_only_where_they_work() {
    let snippets =
        modern_with(&[("textDocument.completion.completionItem.snippetSupport", json!(true))]);
    for (capabilities, inserted) in [(snippets, "release()"), (json!({}), "release")] {
        let mut editor =
            Editor::with(capabilities, &[("a.orf", &LOCKING.replace("acquire();", "re"))]);
        let found = editor.ask("completion", "a.orf", " }");
        assert_eq!(names(&found, "label"), ["acquire", "release", "try_acquire"]);
        assert_eq!(editor.slice("a.orf", &found[1]["textEdit"]["range"]), "re");
        assert_eq!(found[1]["textEdit"]["newText"], inserted);
    }
}

#[test]
fn signature_help_marks_the_argument() {
    let path =
        "textDocument.signatureHelp.signatureInformation.parameterInformation.labelOffsetSupport";
    for (capabilities, second) in
        [(modern_with(&[(path, json!(true))]), json!([8, 9])), (json!({}), json!("n"))]
    {
        let mut editor =
            Editor::with(capabilities, &[("a.orf", "fn f(é, n) {}\nthread t { f(1, 2); }")]);
        let help = editor.ask("signatureHelp", "a.orf", "2)");
        assert_eq!(
            (text(&help["signatures"][0]["label"]), &help["activeParameter"]),
            ("fn f(é, n)", &json!(1))
        );
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], second);
    }
}

#[test]
fn a_definition_in_std_is_a_read_only_file_that_works_when_opened() {
    let mut editor = Editor::editing(LOCKING);
    let found = editor.ask("definition", "a.orf", "acquire");
    let (uri, path) = (text(&found["uri"]), path_of(&found["uri"]));
    assert!(fs::metadata(&path).unwrap().permissions().readonly());
    editor.open_text(uri, &fs::read_to_string(&path).unwrap());
    assert_eq!(editor.slice(uri, &found["range"]), "acquire");
    assert_eq!(editor.diagnostics(uri), json!([]));
    assert!(editor.ask("hover", uri, "release()").is_object());
    let on_name = editor.at(uri, "release()");
    assert_eq!(editor.error("textDocument/prepareRename", on_name)["code"], -32803);
}

#[test]
fn references_reach_importers_that_are_not_open() {
    let mut editor = in_cells();
    let (own, importer) = (editor.uri("cells.orf"), editor.uri("deep/a.orf"));
    for (include_declaration, expected) in
        [(true, vec![&own, &importer, &importer]), (false, vec![&importer; 2])]
    {
        let mut params = editor.at("cells.orf", "set()");
        params["context"] = json!({"includeDeclaration": include_declaration});
        let mut found = names(&editor.request("textDocument/references", params), "uri");
        found.sort();
        assert_eq!(json!(found), json!(expected));
    }
}

#[test]
fn references_reach_importers_in_other_projects() {
    let importer = CLIENT.replace("cells", "../lib/cells");
    for has_root in [true, false] {
        let mut editor = Editor::uninitialized();
        editor.write("lib/orf.toml", "");
        editor.write("lib/cells.orf", CELLS);
        editor.write("app/a.orf", &importer);
        editor.initialize(json!({"capabilities": {}, "rootUri": has_root.then(|| editor.uri(""))}));
        editor.open("lib/cells.orf");
        if !has_root {
            editor.open("app/a.orf");
        }
        let mut params = editor.at("lib/cells.orf", "set()");
        params["context"] = json!({"includeDeclaration": false});
        let found = editor.request("textDocument/references", params);
        assert_eq!(names(&found, "uri"), vec![editor.uri("app/a.orf"); 2]);
    }
}

#[test]
fn highlights_tell_reads_from_writes() {
    let found = Editor::editing(RACY).ask("documentHighlight", "a.orf", "x = 1");
    let placed = |each: &Value| json!([each["range"]["start"]["line"], each["kind"]]);
    assert_eq!(
        items(&found).iter().map(placed).collect::<Value>(),
        json!([[0, 1], [4, 3], [10, 2]])
    );
}

#[test]
fn rename_changes_importers_too_or_says_why_not() {
    let mut editor = in_cells();
    let range = editor.ask("prepareRename", "cells.orf", "et()");
    assert_eq!(editor.slice("cells.orf", &range), "set");
    let mut params = editor.at("cells.orf", "set()");
    params["newName"] = json!("while");
    assert!(
        text(&editor.error("textDocument/rename", params.clone())["message"]).contains("keyword")
    );

    params["newName"] = json!("store");
    let edit = editor.request("textDocument/rename", params);
    editor.apply("cells.orf", &edit);
    assert_eq!(editor.buffer("cells.orf"), CELLS.replace("set", "store"));
    let closed =
        items(&edit["documentChanges"]).iter().find(|it| it["textDocument"]["version"].is_null());
    editor.open("deep/a.orf");
    editor.apply_edits("deep/a.orf", &closed.unwrap()["edits"]);
    assert_eq!(editor.buffer("deep/a.orf").matches(".store();").count(), 2);
}

#[test]
fn document_symbols_nest_only_for_clients_that_know_how() {
    let nested = in_cells().ask("documentSymbol", "cells.orf", "");
    assert_eq!(names(&nested, "name"), ["Cell", "x", "y"]);
    assert_eq!(names(&nested[0]["children"], "name"), ["value", "set", "get"]);
    let flat = Editor::with(json!({}), &[("a.orf", CELLS)]).ask("documentSymbol", "a.orf", "");
    assert_eq!(names(&flat, "name"), ["Cell", "value", "set", "get", "x", "y"]);
    assert_eq!(flat[2]["containerName"], "Cell");
}

#[test]
fn workspace_symbols_come_from_closed_files() {
    let mut editor = in_cells();
    for _open_then_closed in 0..2 {
        let found = editor.request("workspace/symbol", json!({"query": "right"}));
        assert_eq!(found[0]["location"]["uri"], editor.uri("deep/a.orf"));
        editor.close("cells.orf");
    }
}

#[test]
fn semantic_tokens_decode_to_names() {
    let mut editor = Editor::editing("const N = 1; /* 𝄞 */ shared é;\nfn f(p) { é = p; }");
    let legend = editor.capabilities["semanticTokensProvider"]["legend"].clone();
    let tokens = editor.ask("semanticTokens/full", "a.orf", "");
    let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut column, mut decoded) = (0, 0, Vec::new());
    for token in numbers.chunks(5) {
        line += token[0];
        column = if token[0] == 0 { column + token[1] } else { token[1] };
        let at = |character| json!({"line": line, "character": character});
        let name =
            editor.slice("a.orf", &json!({"start": at(column), "end": at(column + token[2])}));
        let modifiers = (0..8)
            .filter(|bit| token[4] >> bit & 1 == 1)
            .map(|bit| text(&legend["tokenModifiers"][bit]));
        let words = [name, text(&legend["tokenTypes"][token[3]])].into_iter().chain(modifiers);
        decoded.push(words.collect::<Vec<_>>().join(" "));
    }
    let expected = [
        "N variable declaration readonly",
        "é property declaration static",
        "f function declaration",
        "p parameter declaration",
        "é property modification static",
        "p parameter",
    ];
    assert_eq!(decoded, expected);
}

#[test]
fn folds_leave_the_closing_brace_in_sight() {
    let folds = Editor::editing("// a\n// b\nfn f() {\n    barrier();\n}\nfn g() {\n}\n").ask(
        "foldingRange",
        "a.orf",
        "",
    );
    assert_eq!(
        folds,
        json!([{"startLine": 0, "endLine": 1, "kind": "comment"}, {"startLine": 2, "endLine": 3}])
    );
}

#[test]
fn formatting_edits_only_what_changes_and_spares_a_broken_file() {
    for line_end in ["\n", "\r\n", "\r"] {
        let tidy = RACY.replace('\n', line_end);
        let mut editor = Editor::editing(tidy.replace("    x = 1;", "x=1 ;").trim_end());
        let mut params = editor.document("a.orf");
        params["options"] = json!({"tabSize": 4, "insertSpaces": true});
        let edits = editor.request("textDocument/formatting", params.clone());
        assert_eq!(
            names(&edits, "newText"),
            [format!("    x = 1;{line_end}"), format!("}}{line_end}")]
        );
        editor.apply_edits("a.orf", &edits);
        assert_eq!(editor.buffer("a.orf"), tidy);
        assert_eq!(editor.request("textDocument/formatting", params.clone()), json!([]));
        editor.replace("a.orf", "x = 1;", "x =   (");
        assert_eq!(editor.request("textDocument/formatting", params), Value::Null);
    }
}
