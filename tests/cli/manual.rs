//! Runs the examples of README.md and docs/*.md.
//!
//! - In a block marked `console`, each line that starts with `$ ` is run by `sh`, with `orf` on the
//!   PATH. The lines after it are what it prints, on either stream. A line that is just `…` stands
//!   for any lines. `$?` is the status of the command before.
//! - A block whose opening fence has `title=NAME` is first saved as that file.
//! - Each page has a folder of its own, with a copy of examples, tests/models or tests/source if a
//!   command names it.
//! - No other block is run.
//!
//! `UPDATE_EXPECT=1` rewrites the outputs that differ, and `ORF_PAGE=tutorial` picks one page.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use expect_test::expect_file;

use crate::sandbox::{Sandbox, repository};

#[test]
fn every_example_prints_what_its_page_shows() {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let is_wanted = |page: &Path| {
        page.is_file()
            && page.extension().is_some_and(|extension| extension == "md")
            && env::var_os("ORF_PAGE").is_none_or(|name| page.file_stem() == Some(&name))
    };
    let mut commands = 0;
    for page in docs.chain([repository().join("README.md")]).filter(|page| is_wanted(page)) {
        let text = fs::read_to_string(&page).unwrap();
        commands += text.matches("\n$ ").count();
        expect_file![page].assert_eq(&replayed(&text));
    }
    assert!(commands > 0);
}

#[test]
fn the_diagnostics_page_is_what_explain_prints() {
    let sandbox = Sandbox::new(&[]);
    let codes = sandbox.orf("explain --format json").exits(0).json()["explanations"].take();
    let mut index = String::from("| Code | Meaning |\n|---|---|\n");
    let mut sections = String::new();
    for code in codes.as_object().unwrap().keys() {
        let page = sandbox.orf(&format!("explain {code}")).exits(0).stdout;
        writeln!(index, "| [`{code}`](#{code}) | {} |", page.lines().next().unwrap()).unwrap();
        write!(sections, "\n## {code}\n\n{}", page.replace("\n## ", "\n### ")).unwrap();
    }
    let head = "# Diagnostics\n\n<!-- Generated from analysis/src/ide/explanations by \
        `UPDATE_EXPECT=1 cargo test --test cli manual`. -->\n\n\
        `orf explain CODE` prints each of these sections.\n\n";
    expect_file![repository().join("docs/diagnostics.md")]
        .assert_eq(&(head.to_owned() + &index + &sections));
}

/// The page, with the true output of each command whose output differs from what it shows.
fn replayed(page: &str) -> String {
    let sandbox = Sandbox::new(&[]);
    let is_used = |folder| page.lines().any(|line| line.starts_with("$ ") && line.contains(folder));
    for folder in ["examples", "tests/models", "tests/source"] {
        if is_used(folder) {
            sandbox.copy(folder);
        }
    }
    let mut result = String::new();
    let mut lines = page.split_inclusive('\n');
    while let Some(line) = lines.next() {
        result += line;
        let Some(info) = line.strip_prefix("```") else { continue };
        let block: Vec<&str> = lines.by_ref().take_while(|line| line.trim_end() != "```").collect();
        if let Some(name) = info.split_whitespace().find_map(|word| word.strip_prefix("title=")) {
            sandbox.write(name.trim_matches('"'), block.concat());
        }
        result +=
            &if info.trim() == "console" { session(&sandbox, &block) } else { block.concat() };
        result += "```\n";
    }
    result
}

fn session(sandbox: &Sandbox, block: &[&str]) -> String {
    let mut result = String::new();
    let mut status = 0;
    for exchange in block.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = exchange[0].strip_prefix("$ ").expect("a console block starts with `$ `");
        let run = sandbox.shell(&format!("exec 2>&1; (exit {status}); {command}"));
        status = run.status.expect("the command ends by itself");
        let printed: Vec<&str> = run.stdout.lines().collect();
        result += exchange[0];
        result +=
            &if shows(&exchange[1..], &printed) { exchange[1..].concat() } else { run.stdout };
    }
    result
}

fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["…\n", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| shows(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [same, others @ ..]) => {
            line.trim_end() == same.trim_end() && shows(rest, others)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}
