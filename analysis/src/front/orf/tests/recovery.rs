//! A half-typed line is one error, and leaves every other body as it was.

use super::{errors, linked};
use crate::fixture::Fixture;
use crate::ir::{Note, Op};

const MODEL: &str = "shared x;
object Cell {
    shared value;

    op set(v) {
        @
        value = v;
    }

    op get() {
        @
        return value;
    }

    spec {
        shared value;

        op set(v) {
            value = v;
        }

        op get() {
            @
            return value;
        }
    }
}

shared cell: Cell;

fn publish() {
    @
    x = 1;
}

thread worker[2] {
    publish();
    let a = cell.get();
    @
}

thread last {
    cell.set(1);
}
";

#[test]
fn a_half_typed_line_harms_no_other_function() {
    let whole = Fixture::new(&MODEL.replace('@', ""));
    let lines = [
        "if x {",
        "while (x",
        "cell.",
        "cell.get(",
        "let b",
        "let (a,",
        "x = ",
        "x[",
        "/* note",
        "\"text",
        "for i in",
        "locked {",
        "if x { if x {",
        "}",
        "else",
        "return (",
        "x = 1 +",
        "#",
        "fn",
        "op",
    ];
    for (line, (at, _)) in
        lines.iter().flat_map(|line| MODEL.match_indices('@').map(move |at| (line, at)))
    {
        let text =
            format!("{}{line}{}", MODEL[..at].replace('@', ""), MODEL[at..].replace('@', ""));
        let broken = Fixture::new(&text);
        let (before, after) = (&linked(&whole).program, &linked(&broken).program);
        assert_eq!(before.functions.len(), after.functions.len(), "{text}");
        let pairs = before.functions.iter().zip(&after.functions);
        let changed = pairs.filter(|(old, new)| {
            (&old.name, old.kind, &old.body) != (&new.name, new.kind, &new.body)
        });
        assert!(changed.count() <= 1, "{text}{}", errors(&broken));
        assert!(
            before
                .variables
                .iter()
                .map(|it| it.owner)
                .eq(after.variables.iter().map(|it| it.owner)),
            "{text}"
        );
        assert_eq!(errors(&broken).lines().count(), 1, "{text}{}", errors(&broken));
    }
}

#[test]
fn a_half_typed_item_harms_no_function() {
    let model = MODEL.replace('@', "");
    let whole = Fixture::new(&model);
    for line in [
        "fn",
        "fn new(",
        "fn new() {",
        "thread t[",
        "object",
        "object New {",
        "shared",
        "shared y:",
        "const M =",
        "import \"std/",
        "exists",
        "/*",
        "}",
    ] {
        for before in ["object Cell", "fn publish", "thread worker"] {
            let text = model.replace(before, &format!("{line}\n{before}"));
            let broken = Fixture::new(&text);
            let functions = &linked(&broken).program.functions;
            for old in &linked(&whole).program.functions {
                assert!(
                    functions.iter().any(|new| new.name == old.name && new.body == old.body),
                    "{text}"
                );
            }
            assert_eq!(errors(&broken).lines().count(), 1, "{text}{}", errors(&broken));
        }
    }
}

#[test]
fn the_rest_of_a_broken_body_stays() {
    let fixture = Fixture::new("shared x; fn f() { x = 1; let = ; let a = x; }");
    let instrs = &linked(&fixture).program.functions[0].body.instrs;
    let has = |wanted: fn(&Op) -> bool| instrs.iter().any(|instr| wanted(&instr.op));
    assert!(has(|op| matches!(op, Op::Write { .. })));
    assert!(has(|op| *op == Op::Note(Note::Broken)));
    assert!(has(|op| matches!(op, Op::Read { .. })));
}
