use std::path::Path;
use std::process::Command;

use crate::Language;
use crate::fixture::{Fixture, programs};

fn fixed(text: &str) -> Fixture {
    let mut fixture = Fixture::new(text);
    let fix = fixture.analysis().barrier_fix(fixture.unit(), &fixture.races());
    fixture.apply(&fix.edits);
    fixture
}

/// The compiler's complaints about the fixture's files.
fn errors(fixture: &Fixture, folder: &Path) -> String {
    let files = fixture.files.iter().map(|&file| &fixture.analysis().files()[file]);
    let path = |file: &crate::SourceFile| folder.join(file.path().strip_prefix("/").unwrap());
    for file in files.clone() {
        std::fs::create_dir_all(path(file).parent().unwrap()).unwrap();
        std::fs::write(path(file), file.text()).unwrap();
    }
    let units =
        files.filter(|file| !file.path().extension().unwrap().to_string_lossy().starts_with('h'));
    let complaints = units.map(|file| {
        let command: &[&str] = match file.language() {
            Language::C => &["cc", "-fsyntax-only", "-I.", "-Werror=implicit-function-declaration"],
            Language::Cpp => &["c++", "-fsyntax-only", "-I.", "-std=c++20"],
            _ => &["rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata"],
        };
        let output = Command::new(command[0])
            .args(&command[1..])
            .arg(path(file))
            .current_dir(folder)
            .output()
            .unwrap();
        if output.status.success() {
            String::new()
        } else {
            String::from_utf8_lossy(&output.stderr).into()
        }
    });
    complaints.collect()
}

#[test]
fn every_fixed_program_is_quiet_and_compiles() {
    let folder = std::env::temp_dir().join(format!("orf-fixed-{}", std::process::id()));
    let mut problems = Vec::new();
    for (name, text) in ["source", "c-family"].into_iter().flat_map(programs) {
        // No fence can be written between a store and a load that one macro gives.
        if !name.ends_with("one_macro.c") && !Fixture::new(&text).races().is_empty() {
            let fixture = fixed(&text);
            problems
                .extend(fixture.diagnostics().iter().map(|it| format!("{name}: {}", it.message)));
            problems.extend(Some(errors(&fixture, &folder)).filter(|errors| !errors.is_empty()));
        }
    }
    std::fs::remove_dir_all(folder).unwrap();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

/// Fixing a race that follows `start` gives a text with each of `expected`.
#[track_caller]
fn check(file: &str, start: &str, expected: &[&str]) {
    let race = match file.ends_with(".rs") {
        true => "pub fn left(s: &S) -> bool { s.x.store(1, RELEASE); s.y.load(RELAXED) == 0 }
            pub fn right(s: &S) -> bool { s.y.swap(1, RELAXED); s.x.load(RELAXED) == 0 }
            pub struct S { x: std::sync::atomic::AtomicU8, y: std::sync::atomic::AtomicU8 }"
            .replace("RELEASE", "std::sync::atomic::Ordering::Release")
            .replace("RELAXED", "std::sync::atomic::Ordering::Relaxed"),
        false => "volatile int x, y;
            int left(void) { x = 1; return !y; }
            int right(void) { y = 1; __asm__ volatile(\"mfence\"); return !x; }"
            .to_owned(),
    };
    let fixture = fixed(&format!("//- {file}\n{start}\n{race}"));
    for part in expected {
        assert!(fixture.text().contains(part), "{}", fixture.text());
    }
}

#[test]
fn c_gets_the_fence_of_its_own_vocabulary() {
    check("a.c", "", &[" __atomic_thread_fence(__ATOMIC_SEQ_CST);"]);
    check("a.c", "#include <stdatomic.h>", &[" atomic_thread_fence(memory_order_seq_cst);"]);
    check(
        "a.c",
        "#include <a.h>\r\n_Atomic int z;",
        &["<a.h>\r\n#include <stdatomic.h>\r\n_Atomic"],
    );
    check("a.c", "#define inc(p) __sync_fetch_and_add(p, 1)", &[" __sync_synchronize();"]);
    check("a.c", "#include <linux/a.h>\nint f(int a) { return READ_ONCE(a); }", &[" smp_mb();"]);
    check(
        "a.cc",
        "int z;",
        &["#include <atomic>\nint z;", " std::atomic_thread_fence(std::memory_order_seq_cst);"],
    );
}

#[test]
fn c_gets_the_projects_full_barrier_and_no_weaker_one() {
    let weak = "#define barrier() __asm__(\"\")\n#define smp_mb() barrier()\n";
    check("a.c", &format!("{weak}#define MY_FENCE() __asm__(\"mfence\")"), &[" MY_FENCE(); "]);
    check("a.c", weak, &[" __atomic_thread_fence("]);
    check(
        "a.c",
        "static void full_barrier(void) { __sync_synchronize(); }\nvolatile int z; void f(void) { z = 1; full_barrier(); }",
        &["x = 1; full_barrier(); "],
    );
}

#[test]
fn rust_gets_the_names_that_it_imports() {
    check("a.rs", "", &[" std::sync::atomic::fence(std::sync::atomic::Ordering::SeqCst);"]);
    check("a.rs", "use core::sync::atomic::{self, Ordering::*};", &[" atomic::fence(SeqCst);"]);
    check(
        "a.rs",
        "use std::sync::atomic::{AtomicU8, Ordering as O};",
        &["::{fence, AtomicU8", " fence(O::SeqCst);"],
    );
    check("a.rs", "use crate::sync::{fence, Ordering};", &[" fence(Ordering::SeqCst);"]);
    check(
        "a.rs",
        "use core::sync::atomic::Ordering;",
        &["Ordering;\nuse core::sync::atomic::fence;\n"],
    );
    check(
        "a.rs",
        "use std::sync::atomic::Ordering;\nfn fence() {}",
        &[" std::sync::atomic::fence(Ordering::SeqCst);"],
    );
}
