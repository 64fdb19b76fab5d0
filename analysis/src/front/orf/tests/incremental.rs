//! An edit reruns little, and gives what a fresh analysis gives.

use fastrand::Rng;

use super::mutation::{cases, mutate};
use super::{linked, models};
use crate::fixture::Fixture;
use crate::ir::Op;

const MODEL: &str = "const N = 2;
shared x;
object Cell {
    shared value;
    op set(v) { value = v; }
    op get() { return value; }
}
shared cell: Cell;
fn first() { x = 1; return cell.get(); }
fn second() { return first(); }
thread worker[N] { let a = second(); }
";

/// How often the named queries run after `old` is replaced by `new`.
fn reruns<const N: usize>(old: &str, new: &str, queries: [&str; N]) -> [usize; N] {
    let mut fixture = Fixture::new(MODEL);
    linked(&fixture);
    let cold = fixture.analysis().db.take_executed();
    assert!(queries.iter().all(|query| cold.iter().any(|name| name == query)), "{cold:?}");
    assert!(MODEL.contains(old));
    fixture.set("main.orf", &MODEL.replacen(old, new, 1));
    linked(&fixture);
    let executed = fixture.analysis().db.take_executed();
    queries.map(|query| executed.iter().filter(|name| *name == query).count())
}

#[test]
fn an_edit_in_a_body_parses_and_lowers_that_body_alone() {
    for (old, new) in [
        ("x = 1;", "x = 1;\nbarrier();\n"),
        ("value = v;", "value = v + 1;"),
        ("let a", "let other"),
        ("x = 1;", "x = nowhere;"),
        ("value = v;", "if v {"),
    ] {
        assert_eq!(reruns(old, new, ["syntax", "lower", "scope"]), [1, 1, 0], "{new}");
    }
}

#[test]
fn moving_items_lowers_nothing() {
    assert_eq!(
        reruns("shared x;", "// Moved.\n\nshared x;", ["syntax", "lower", "scope"]),
        [0, 0, 0]
    );
}

#[test]
fn a_declaration_lowers_only_the_bodies_that_name_it() {
    assert_eq!(reruns("fn first", "fn added() {}\nfn first", ["lower"]), [1]);
    assert_eq!(reruns("shared x;", "shared x[2];", ["lower"]), [1]);
    assert_eq!(reruns("N = 2", "N = 3", ["lower"]), [1]);
}

const FILES: [(&str, &str); 3] = [
    (
        "main.orf",
        "import \"lock.orf\";\nimport \"client.orf\";\n// 😀 𝑥\nshared lock: Spinlock;\n\
         thread t[N] {\n    lock.acquire();\n    lock.release();\n    let (𝑥, b) = both();\n}\n\
         thread u {\n    x = 1;\n    let got = lock.try_acquire();\n    set(tid);\n}\n\
         exists t[0].𝑥 == 0;\n",
    ),
    ("lock.orf", include_str!("../../../../../tests/models/objects/spinlock.orf")),
    (
        "client.orf",
        "import \"lock.orf\";\nconst N = 2;\nshared x;\nshared é[N];\nfn set(i) {\n    é[i] = 1; /* 😀 */\n}\n\
         fn both() {\n    set(0);\n    return (x, é[1]);\n}\n",
    ),
];

#[test]
fn after_each_random_edit_the_result_equals_a_fresh_one() {
    let load = |texts: &[String; 3]| {
        let mut fixture = Fixture::new("");
        fixture.files =
            FILES.iter().zip(texts).map(|(file, text)| fixture.set(file.0, text)).collect();
        fixture
    };
    let mut rng = Rng::with_seed(1);
    let mut texts = FILES.map(|(_, text)| text.to_owned());
    let mut edited = load(&texts);
    let mut clean = 0;
    for step in 0..cases(2000) {
        let index = rng.usize(..FILES.len());
        match rng.u8(..10) {
            0..=3 => texts[index] = FILES[index].1.to_owned(),
            4 => {
                edited.workspace.remove_file(&std::path::Path::new("/").join(FILES[index].0));
                edited.analysis().diagnostics(crate::Unit::Model(edited.files[(index + 1) % 3]));
            }
            _ => mutate(&mut rng, &mut texts[index]),
        }
        edited.set(FILES[index].0, &texts[index]);
        let fresh = load(&texts);
        assert_eq!(linked(&edited).program, linked(&fresh).program, "step {step}: {texts:#?}");
        assert_eq!(edited.diagnostics(), fresh.diagnostics(), "step {step}: {texts:#?}");
        clean += u32::from(linked(&fresh).errors.is_empty());
    }
    assert!(clean > 0);
}

#[test]
fn any_text_lowers_to_well_formed_bodies() {
    let models = models();
    let mut fixture = Fixture::new("");
    models.iter().for_each(|(path, text)| _ = fixture.set(path, text));
    let path =
        models.iter().find(|(path, _)| path.ends_with("models/peterson.orf")).unwrap().0.clone();
    for seed in 0..cases(1500) {
        let mut rng = Rng::with_seed(seed);
        let mut text = models[rng.usize(..models.len())].1.clone();
        (0..rng.u8(1..5)).for_each(|_| mutate(&mut rng, &mut text));
        fixture.files = vec![fixture.set(&path, &text)];
        let (files, linked) = (fixture.analysis().files(), linked(&fixture));
        for diagnostic in fixture.diagnostics() {
            assert!(
                files[diagnostic.span.file]
                    .text()
                    .get(std::ops::Range::<usize>::from(diagnostic.span.range))
                    .is_some()
            );
            let is_vague = diagnostic.message.starts_with("unexpected");
            assert!(
                !is_vague || text.contains('😀') || text.contains('\u{feff}'),
                "{text}\n{diagnostic:?}"
            );
        }
        for function in &linked.program.functions {
            let instrs = &function.body.instrs;
            for (pc, instr) in (0..).zip(instrs) {
                assert!(
                    function.body.successors(pc).all(|next| (next as usize) < instrs.len()),
                    "{text}"
                );
                assert!(instr.range.end() <= function.span.range.len(), "{text}");
                assert!(!matches!(instr.op, Op::Note(_)) || !linked.errors.is_empty(), "{text}");
            }
        }
    }
}

/// Statements, some of them in a long loop and a long `else`.
fn long_body() -> String {
    let lines = |from: usize| -> String {
        (from..from + 120)
            .map(|i| format!("let v = x + {i}; // {i}\nif v {{ x = v; }} else {{ barrier(); }}\n"))
            .collect()
    };
    format!(
        "{} while x {{ {} if x {{}} else {{ {} }} }} {}",
        lines(0),
        lines(200),
        lines(400),
        lines(600)
    )
}

#[test]
fn an_edit_in_a_long_body_reparses_little_of_it() {
    let text = format!("shared x; thread t {{ {} }}", long_body());
    let mut fixture = Fixture::new(&text);
    let parses = |fixture: &Fixture| {
        let instrs = &linked(fixture).program.functions[0].body.instrs;
        let writes = instrs.iter().filter(|instr| matches!(instr.op, Op::Write { .. }));
        let start = linked(fixture).program.functions[0].span.range.start();
        assert!(writes.map(|write| &fixture.text()[write.range + start]).eq(["x = v"; 480]));
        fixture.analysis().db.take_executed().iter().filter(|name| *name == "parse_run").count()
    };
    assert!(parses(&fixture) > 12);
    fixture.set("main.orf", &text.replace("// 450", "barrier();"));
    assert!(parses(&fixture) <= 2);
}

#[test]
fn a_long_body_has_a_syntax_error_just_if_the_grammar_rejects_it() {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_orf::LANGUAGE.into()).unwrap();
    let mut fixture = Fixture::new("shared x;");
    for seed in 0..cases(30) {
        let (mut rng, mut body) = (Rng::with_seed(seed), long_body());
        (0..rng.u8(1..3)).for_each(|_| mutate(&mut rng, &mut body));
        let text = format!("shared x; thread t {{ {body} }}");
        fixture.set("main.orf", &text);
        let has_error =
            linked(&fixture).errors.iter().any(|error| error.code == crate::ide::Code::Syntax);
        assert_eq!(
            has_error,
            parser.parse(&text, None).unwrap().root_node().has_error(),
            "seed {seed}"
        );
    }
}
