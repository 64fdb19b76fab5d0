//! After any edits, a server that has followed them answers as one that reads the files afresh.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::diagnostics::{CELLS, CLIENT};
use crate::editor::{Editor, PUBLISH, items, modern_with, places};
use crate::robustness::{ask_everything, assert_answered};

const OUTER: &str = "\
import \"client.orf\"; /* 𝄞 é */ shared z;
fn peek() { /* 🙂 */ z = 1; return x.get(); }
fn poke() { x.set(); /* 𐍈 */ return z; }
";
const FILES: &[(&str, &str)] =
    &[("outer.orf", OUTER), ("client.orf", CLIENT), ("cells.orf", CELLS)];

/// Each keeps a valid program valid after a `;`, or nearly so.
const STATEMENTS: &[&str] = &[
    " barrier();",
    " x.set();",
    " y.get();",
    " z = 1;",
    " value = 2;",
    " /* 𝄞🙂 */",
    "\n",
    "\r\n",
    "\r",
    " // é𐍈\n",
    "\n// orf: allow(o-race) 🙂\n",
];
const SCRAPS: &[&str] =
    &["", "", "{", "}", "(", ";", "\"", "𝄞", "é", "/*", "x", ".", "import \"outer.orf\";"];

#[test]
fn in_utf8() {
    follow_edits("utf-8", 8);
}

#[test]
fn in_utf16() {
    follow_edits("utf-16", 16);
}

fn follow_edits(encoding: &str, seed: u64) {
    let edits = std::env::var("ORF_CASES").map_or(1000, |cases| cases.parse().unwrap());
    let capabilities = modern_with(&[("general.positionEncodings", json!([encoding]))]);
    let mut editor = Editor::with(capabilities.clone(), &[]);
    let mut reference = Editor::with(capabilities, &[]);
    FILES.iter().for_each(|(name, text)| editor.open_text(name, text));
    let mut rng = Rng::with_seed(seed);
    let mut with_races = 0;
    for edit in 0..edits {
        let (name, original) = *rng.choice(FILES).unwrap();
        edit_at_random(&mut editor, &mut rng, name, original);
        let followed = all_diagnostics(&mut editor, "");
        let texts: Vec<_> = FILES.iter().map(|(name, _)| editor.buffer(name)).collect();
        assert_eq!(
            followed,
            fresh_diagnostics(&mut reference, edit, &texts),
            "edit {edit}: {texts:#?}"
        );
        with_races += usize::from(followed.contains("\"o-race\""));

        let pushed = editor.diagnostics(name);
        assert_eq!(pushed, editor.pull(name));
        editor.take(PUBLISH);
        if edit % 10 == 0 {
            let somewhere = json!({"line": rng.u32(..8), "character": rng.u32(..40)});
            let position =
                items(&pushed).first().map_or(&somewhere, |first| &first["range"]["start"]);
            assert_answered(ask_everything(&mut editor, name, position));
        }
    }
    assert!(with_races > edits / 10, "only {with_races} of the programs had a race");
}

fn edit_at_random(editor: &mut Editor, rng: &mut Rng, name: &str, original: &str) {
    let text = editor.buffer(name);
    let places = places(text);
    let (bytes, new) = match rng.u8(..10) {
        0..3 => (0..text.len(), original),
        3..8 => {
            let after_statements: Vec<_> = text.match_indices(';').map(|(at, _)| at + 1).collect();
            let at = rng.choice(after_statements).unwrap_or(0);
            (at..at, *rng.choice(STATEMENTS).unwrap())
        }
        _ => {
            let start = rng.usize(..places.len());
            let end = (start + rng.usize(..6)).min(places.len() - 1);
            (places[start]..places[end], *rng.choice(SCRAPS).unwrap())
        }
    };
    editor.splice(name, bytes, new);
}

/// A new folder with its own `orf.toml` is a new project, which shares nothing with the last.
fn fresh_diagnostics(reference: &mut Editor, edit: usize, texts: &[&str]) -> String {
    let folder = format!("{edit}/");
    reference.write(&format!("{folder}orf.toml"), "");
    let names: Vec<_> = FILES.iter().map(|(name, _)| format!("{folder}{name}")).collect();
    names.iter().zip(texts).rev().for_each(|(name, text)| reference.open_text(name, text));
    let diagnostics = all_diagnostics(reference, &folder);
    names.iter().for_each(|name| reference.close(name));
    reference.take(PUBLISH);
    std::fs::remove_dir_all(reference.path(&folder)).unwrap();
    diagnostics
}

fn all_diagnostics(editor: &mut Editor, folder: &str) -> String {
    let lists: Value =
        FILES.iter().map(|(name, _)| editor.pull(&format!("{folder}{name}"))).collect();
    let path = editor.path(folder).display().to_string();
    format!("{lists:#}").replace(&editor.uri(folder), "").replace(&path, "")
}
