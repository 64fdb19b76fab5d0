//! Each feature on a small text, and all of them at every offset of damaged ones.

use expect_test::expect;
use fastrand::Rng;

use crate::fixture::Fixture;
use crate::front::orf::tests::models;
use crate::front::orf::tests::mutation::{cases, mutate};
use crate::{TextRange, TextSize};

const LIBRARY: &str = "
//- lib/cell.orf
// One value.
const START = 1 + 1;
object Cell {
    shared value = START;

    // Stores it,
    // unfenced.
    op set(new, unused) { value = new; check(); }
    op check() {}
    spec { op set(new, unused) {} }
}
";

fn fixture(text: &str) -> Fixture {
    Fixture::new(&format!(
        "import \"lib/cell.orf\"; shared cells[2]: Cell; shared flag;\n{text}{LIBRARY}"
    ))
}

fn completions(text: &str) -> String {
    let fixture = fixture(text);
    let (file, offset) = fixture.cursor();
    let labels = fixture.analysis().completions(file, offset).into_iter().map(|it| it.label);
    labels.collect::<Vec<_>>().join(" ")
}

#[test]
fn completion_fits_the_place() {
    assert_eq!(completions("thread t { cells[flag].$0"), "set");
    assert_eq!(completions("thread t { cells[0].s$0\n flag = 1; }"), "set");
    assert_eq!(completions("shared other: $0"), "Cell");
    assert_eq!(completions("shared other[$0];"), "START true false null");
    assert_eq!(completions("thread t { let a = 1; { let b = 2; } } exists t.$0"), "a");
    assert_eq!(completions("thread t {} exists $0"), "t START flag");
    assert_eq!(
        completions("fn f() {}\nth$0"),
        "import const shared object fn thread exists forall"
    );
    assert_eq!(completions("object O { shared x; $0 }"), "shared op spec");
    assert_eq!(
        completions("fn f(p) { { let gone = 1; } let flag = 1; let own = 1 + $0 }"),
        "flag p START cells tid f barrier cas swap fetch_add assert assume choose true false null"
    );
    assert!(completions("fn f() { for i in 0..2 {\n $0").starts_with("i START"));
    assert!(completions("fn f() { $0 }").ends_with("locked break continue return"));
    assert!(completions("import \"$0\";").starts_with("lib/cell.orf std/"));
    for text in ["fn f() { let $0", "fn f(a, $0", "fn $0", "// a $0", "fn f() { 1$0 }"] {
        assert_eq!(completions(text), "", "{text}");
    }
}

#[test]
fn a_call_is_completed_with_its_parameters() {
    let fixture = fixture("thread t { cells[0].se$0 }");
    let (file, offset) = fixture.cursor();
    let completion = fixture.analysis().completions(file, offset).remove(0);
    assert_eq!(&fixture.text()[completion.range], "se");
    assert_eq!(completion.snippet.unwrap(), "set(${1:new}, ${2:unused})");
    assert_eq!(completion.documentation, "Stores it,\nunfenced.");
}

#[test]
fn signature_help_follows_the_innermost_call() {
    let help = |text: &str| {
        let fixture = fixture(text);
        let (file, offset) = fixture.cursor();
        let help = fixture.analysis().signature_help(file, offset)?;
        Some(format!("{} at {}", help.label, &help.label[help.parameters[help.active]]))
    };
    assert_eq!(
        help("thread t { cells[0].set(cas(flag, 0, 1), ($0").unwrap(),
        "op Cell.set(new, unused) at unused"
    );
    assert_eq!(
        help("thread t { cells[0].set(cas(flag, $0, 1)); }").unwrap(),
        "cas(cell, old, new) at old"
    );
    assert_eq!(help("thread t { assert(1)$0; }"), None);
    assert_eq!(help("fn f(a$0) {}"), None);
}

#[test]
fn names_are_described() {
    let describe = |text: &str| {
        let fixture = fixture(text);
        let (file, offset) = fixture.cursor();
        let (_, description) = fixture.analysis().describe_at(file, offset).unwrap();
        format!("{}: {}", description.declaration, description.documentation)
    };
    assert_eq!(describe("shared a = ST$0ART;"), "const START = 2: One value.");
    assert_eq!(describe("shared a; // Of a.\nshared $0b[START];"), "shared b[2] = 0: ");
    assert_eq!(
        describe("// Far.\n\n/** Near,\n * in two. */\nfn $0f() {}"),
        "fn f(): Near,\nin two."
    );
}

#[test]
fn definitions_are_found_in_any_file() {
    let definition = |text: &str| {
        let fixture = fixture(text);
        let ((file, offset), files) = (fixture.cursor(), fixture.analysis().files());
        let span = fixture.analysis().definition(file, offset).unwrap();
        format!("{}:{} {}", files[span.file].path().display(), files.line(span), files.text(span))
    };
    assert_eq!(definition("thread t { cells[0].$0set(1, 2); }"), "/lib/cell.orf:8 set");
    assert_eq!(definition("import \"std/spin$0lock.orf\";"), "std/spinlock.orf:1 ");
    assert!(definition("import \"std/spinlock.orf\"; shared l: Spinlock$0;").starts_with("std/"));
    assert_eq!(definition("thread t {\nlet flag = $0flag; }"), "/main.orf:1 flag");
    assert_eq!(definition("thread t { let a = 1;\nlet a = 2; }\nexists t.$0a;"), "/main.orf:3 a");
}

#[test]
fn highlights_tell_writes_from_reads() {
    let fixture = fixture("fn f() { $0flag = flag; swap(flag, 1); let flag = 0; flag = 1; }");
    let (file, offset) = fixture.cursor();
    let uses = fixture
        .analysis()
        .highlights(file, offset)
        .into_iter()
        .map(|it| (it.is_declaration, it.is_write));
    assert!(uses.eq([(true, false), (false, true), (false, false), (false, true)]));
}

fn rename(text: &str, new_name: &str) -> Result<Fixture, String> {
    let mut fixture = fixture(text);
    let (file, offset) = fixture.cursor();
    let edits = fixture.analysis().rename(file, offset, new_name)?;
    fixture.apply(&edits);
    Ok(fixture)
}

#[test]
fn rename_reaches_importers_specs_and_conditions() {
    let renamed = rename("fn set() { cells[0].$0set(1, 2); set(); }", "store").unwrap();
    assert!(renamed.text().contains("fn set() { cells[0].store(1, 2); set(); }"));
    assert_eq!(renamed.analysis().files()[renamed.files[1]].text().matches("op store(").count(), 2);
    let renamed = rename("thread t { let $0a = 1; { let b = 2; } } exists t.a;", "b").unwrap();
    assert!(renamed.text().contains("thread t { let b = 1; { let b = 2; } } exists t.b;"));
}

#[test]
fn rename_refuses_to_change_a_meaning() {
    let refusals = [
        ("fn f() { let $0a = 1; return flag; }", "flag"),
        ("fn f(a) { return $0flag; }", "a"),
        ("shared $0a;", "START"),
        ("shared $0a;", "two words"),
        ("shared $0a;", "😀"),
        ("shared $0a;", "while"),
        ("fn $0f() {}", "cas"),
        ("fn f() { $0barrier(); }", "fence"),
        ("import \"std/spinlock.orf\"; shared l: $0Spinlock;", "Mine"),
    ];
    let refusals = refusals.map(|(text, name)| rename(text, name).err().unwrap() + "\n");
    expect![[r#"
        this would hide, or be hidden by, another `flag`
        this would hide, or be hidden by, another `a`
        `START` is already defined
        `two words` is not a valid name
        `😀` is not a valid name here
        `while` is a keyword
        `cas` is built in
        `barrier` is built in
        `Spinlock` belongs to the built-in library
    "#]]
    .assert_eq(&refusals.concat());
}

#[test]
fn the_structure_of_a_file() {
    let fixture = fixture("thread t {}\nthread u {}");
    let (analysis, library) = (fixture.analysis(), fixture.files[1]);
    let text = analysis.files()[library].text();

    let symbols = analysis.document_symbols(library);
    let members: Vec<_> =
        symbols[1].children.iter().map(|it| (&*it.name, it.children.len())).collect();
    assert_eq!(members, [("value", 0), ("set", 0), ("check", 0), ("spec", 1)]);

    let found = analysis.workspace_symbols("CELL");
    assert_eq!([&found[0].detail, &found[1].detail], ["object Cell", "shared cells[2]: Cell"]);

    let folds = analysis.folds(library).into_iter().map(|it| text[it.range].lines().count());
    assert_eq!(folds.collect::<Vec<_>>(), [9, 2]);

    let lenses = analysis.code_lenses(fixture.files[0]);
    assert!(lenses.iter().map(|lens| &fixture.text()[lens.range]).eq(["t", "t"]));
    assert_eq!(analysis.code_lenses(library), []);

    let tokens = analysis.semantic_tokens(library).into_iter().take(11);
    let tokens: Vec<_> = tokens.map(|it| format!("{} {:?}", &text[it.range], it.kind)).collect();
    expect!["START Constant, Cell Object, value Field, START Constant, set Operation, new Parameter, unused Parameter, value Field, new Parameter, check Operation, check Operation"].assert_eq(&tokens.join(", "));
}

#[test]
fn every_name_of_the_examples_is_resolved() {
    use crate::front::orf::syntax::{ItemKind, Lexer, RESERVED, TokenKind};
    let mut fixture = Fixture::new("");
    let files: Vec<_> = models().iter().map(|(path, text)| fixture.set(path, text)).collect();
    for file in files {
        let words = Lexer::new(fixture.analysis().files()[file].text())
            .filter(|it| it.kind == TokenKind::Word);
        let names = words.filter(|it| {
            !RESERVED.contains(&it.text)
                && ItemKind::of_keyword(it.text).is_none()
                && !matches!(it.text, "in" | "locked" | "_")
        });
        let tokens = fixture.analysis().semantic_tokens(file).into_iter();
        assert!(tokens.map(|it| it.range).eq(names.map(|it| it.range())));
    }
}

#[test]
fn every_query_answers_at_every_offset_of_any_text() {
    let original = format!(
        "{}\nshared c[2]: Cell;\nthread t[2] {{\n let (a, é) = (1, tid);\n for i in 0..a {{ c[i].set(cas(x, é, 1), 2); }}\n}}\nexists t[0].a;",
        LIBRARY.replace("//- lib/cell.orf", "import \"std/parker.orf\";")
    );
    let mut fixture = Fixture::new("");
    for seed in 0..cases(40) {
        let (mut rng, mut text) = (Rng::with_seed(seed), original.clone());
        (0..rng.u8(..12)).for_each(|_| mutate(&mut rng, &mut text));
        let file = fixture.set("main.orf", &text);
        let analysis = fixture.analysis();
        let mut ranges: Vec<TextRange> =
            analysis.semantic_tokens(file).iter().map(|it| it.range).collect();
        assert!(ranges.is_sorted_by(|a, b| a.end() <= b.start()), "{text}");
        ranges.extend(analysis.folds(file).iter().map(|it| it.range));
        ranges.extend(analysis.document_symbols(file).iter().map(|it| it.span.range));
        for offset in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let offset = TextSize::from(offset as u32);
            ranges.extend(analysis.completions(file, offset).first().map(|it| it.range));
            ranges.extend(analysis.highlights(file, offset).iter().map(|it| it.span.range));
            ranges.extend(analysis.hover(file, offset).map(|it| it.range));
            ranges.extend(analysis.describe_at(file, offset).map(|it| it.0));
            ranges.extend(
                analysis.definition(file, offset).filter(|it| it.file == file).map(|it| it.range),
            );
            let help = analysis.signature_help(file, offset);
            assert!(
                help.iter()
                    .all(|help| help.parameters.iter().all(|&it| !help.label[it].is_empty()))
            );
            if rng.u8(..40) == 0 {
                let edits = analysis.rename(file, offset, "fresh").unwrap_or_default();
                ranges.extend(edits.iter().map(|edit| edit.span.range));
            }
        }
        assert!(
            ranges.into_iter().all(|it| text.get(std::ops::Range::<usize>::from(it)).is_some()),
            "{text}"
        );
    }
}
