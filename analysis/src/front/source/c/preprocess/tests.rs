use std::sync::Arc;

use super::lexer::Lexer;
use super::{Expanded, is_cpp, preprocess};
use crate::{Language, Settings, SourceFile, Workspace};

fn workspace(files: &[(&str, &str)]) -> Workspace {
    let mut workspace = Workspace::default();
    for &(path, text) in files {
        let language = Language::of_path(path.as_ref()).unwrap();
        workspace.set_file(Arc::new(SourceFile::new(path.into(), language, text.into())));
    }
    workspace
}

fn expanded(workspace: &Workspace, path: &str) -> Expanded {
    let analysis = workspace.analysis();
    preprocess(&analysis.db, analysis.input(analysis.file_id(path.as_ref()).unwrap()))
}

fn words(text: &str) -> String {
    Lexer::new(text).map(|token| token.text).collect::<Vec<_>>().join(" ")
}

/// The last file gives `expected`.
#[track_caller]
fn check_files(files: &[(&str, &str)], expected: &str) {
    assert_eq!(words(&expanded(&workspace(files), files[files.len() - 1].0).text), words(expected));
}

#[track_caller]
fn check(text: &str, expected: &str) {
    check_files(&[("a.c", text)], expected);
}

#[test]
fn expands_objects_and_functions() {
    check("#define N 4\n#define twice(x) x + x\ntwice(N), twice", "4 + 4, twice");
    check("#define f (x) y\nf", "(x) y");
    check("#define f g\n#define g(x) [x]\nf(1) f((a, b))", "[1] [(a, b)]");
    check("#define N 1\nN\n#undef N\nN\n#define N 2\nN", "1 N 2");
    check("#define f(x) \\\r\n x /* a\nb */ + \\ \n 1 // c\r\nf(2)", "2 + 1");
}

#[test]
fn a_macro_does_not_expand_within_itself() {
    check("#define a a + b\n#define b a\na; b", "a + a; a + b");
    check("#define f(x) x f\nf(f(1))(2)", "1 f f(2)");
    check("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2*9*g");
}

#[test]
fn quotes_and_pastes() {
    let quote = "#define s(x) #x\n#define xs(x) s(x)\n#define N 4\n";
    check(&format!("{quote}s(N) xs(N), s(a  \"b\")"), r#""N4", "a \"b\"""#);
    check(
        "#define t(x, y, z) [x ## y ## z]\nt(1,2,3) t(,4,5) t(6,,7) t(,,8) t(,,)",
        "[123] [45] [67] [8] []",
    );
    check("#define cat(a, b) a##b\n#define xy 1\n#define x 2\ncat(x, y)", "1");
}

#[test]
fn takes_any_number_of_arguments() {
    check("#define p(f, ...) g(f, ##__VA_ARGS__)\np(1) p(1, 2, 3)", "g(1) g(1, 2, 3)");
    check("#define p(args...) g(args)\np(1, 2)", "g(1, 2)");
    check("#define p(...) g(0 __VA_OPT__(,) __VA_ARGS__)\np() p(1)", "g(0) g(0, 1)");
}

#[test]
fn chooses_the_side_for_x86_64_linux() {
    check(
        "#if defined(__aarch64__)\na\n#elif defined __x86_64__ && __GNUC__ > 4\nb\n#else\nc\n#endif",
        "b",
    );
    check("#ifdef _WIN32\n#if 1\na\n#else\nb\n#endif\n#else\nc\n#endif\nd", "c d");
    check("#define V(a) (a << 8)\n#if V(1) == 0x100u ? !0 : 1 / 0\na\n#endif", "a");
    check("#if __has_feature(thread_sanitizer) || 'a' != 97\na\n#endif", "");
    check("#define f(a) a\nf(\n#ifdef __linux__\n1\n#else\n2\n#endif\n)", "1");
    check("#if 0\ndon't\n#endif\n#endif\n#else\na", "a");
}

#[test]
fn settings_define_macros() {
    let mut workspace = workspace(&[("a.c", "#if FAST == 2\nFAST\n#endif")]);
    workspace
        .set_settings(Settings { defines: [("FAST".into(), 2)].into(), ..Settings::default() });
    assert_eq!(words(&expanded(&workspace, "a.c").text), "2");
}

#[test]
fn finds_the_projects_headers() {
    let (near, far) = (("src/m.h", "#define M 1"), ("other/m.h", "#define M 2"));
    check_files(&[near, far, ("src/a.c", "#include \"m.h\"\nM")], "1");
    check_files(&[near, far, ("src/a.c", "#include \"../other/m.h\"\nM")], "2");
    check_files(&[near, far, ("src/a.c", "M")], "M");
    check_files(&[("util/time.h", "#define M 1"), ("a.c", "#include <time.h>\nM")], "M");
    let arm = ("arch/arm/include/asm/b.h", "#define M 1");
    let x86 = ("arch/x86/include/asm/b.h", "#define M 2");
    check_files(&[arm, x86, ("a.c", "#define H <asm/b.h>\n#include H\nM")], "2");
    check_files(&[("a.c", ""), ("arch/arm/b.c", "int a;")], "");
    let circle =
        [("a.h", "#include \"b.h\"\n#define A 1"), ("b.h", "#include \"a.h\"\n#define B A")];
    check_files(&[circle[0], circle[1], ("a.c", "#include \"a.h\"\nB")], "1");
}

#[test]
fn a_header_that_is_not_self_contained_finds_its_macros() {
    let macros = ("m.h", "#define load(x) x");
    let user = ("a.c", "#define WIDE\n#include \"m.h\"\n#include \"b.h\"");
    check_files(&[macros, user, ("b.h", "#ifdef WIDE\nload(1)\n#endif")], "1");
    check_files(&[macros, ("b.h", "load(1)")], "1");
}

#[test]
fn a_header_is_cpp_by_its_looks_or_its_includer() {
    let cpp = |files: &[(&str, &str)]| {
        let workspace = workspace(files);
        let analysis = workspace.analysis();
        is_cpp(&analysis.db, analysis.input(analysis.file_id("a.h".as_ref()).unwrap()))
    };
    assert!(cpp(&[("a.h", "class A {};")]));
    assert!(cpp(&[("a.h", "struct A { void f() {} };"), ("a.cc", "#include \"a.h\"")]));
    assert!(!cpp(&[("a.h", "#ifdef __cplusplus\nusing std::atomic;\n#endif\nint class;")]));
}

#[test]
fn a_primitive_means_what_the_project_says() {
    check("smp_mb();", "__sync_synchronize();");
    check("#ifndef smp_mb\n#define smp_mb() mine()\n#endif\nsmp_mb();", "mine();");
    check(
        "void smp_mb(void); smp_mb(); a.smp_mb();",
        "void smp_mb(void); __sync_synchronize(); a.smp_mb();",
    );
    check("static void smp_mb(void) {} smp_mb();", "static void smp_mb(void) {} smp_mb();");
    check_files(&[("b.c", "void smp_mb(void) {}"), ("a.c", "smp_mb();")], "smp_mb();");
    check_files(
        &[("b.c", "static void smp_mb(void) {}"), ("a.c", "smp_mb();")],
        "__sync_synchronize();",
    );
}

#[test]
fn drops_what_the_grammars_cannot_parse() {
    check("API static int __attribute__((a(1))) n GUARDED_BY(m);", "static int n;");
    check(
        "class EXPORT A : B { INLINE T f() REQUIRES(m) { return MAX; } DWORD n; };",
        "class A : B { T f() { return MAX; } DWORD n; };",
    );
    check(
        "_Atomic(struct a *) p; typeof(s->x) y = (v) & M;",
        "struct a * _Atomic p; __inferred y = v & M;",
    );
    check("{ list_for_each(p, head) f(p); }", "{ while (list_for_each(p, head)) f(p); }");
}

#[test]
fn an_argument_is_where_it_is_written_and_the_rest_at_the_use() {
    let text = "#define SET(x, v) do { x = v; } while (0)\nSET(a->b, 1);";
    let expanded = expanded(&workspace(&[("a.c", text)]), "a.c");
    let bytes = |part: &str| expanded.text.find(part).map(|at| at..at + part.len()).unwrap();
    assert_eq!(&text[expanded.source(bytes("a -> b"))], "a->b");
    assert_eq!(&text[expanded.source(bytes("a -> b = 1"))], "SET(a->b, 1)");
    assert_eq!(expanded.exact_source(bytes("a -> b = 1 ;")), None);
    let whole = expanded.exact_source(bytes(expanded.text.trim()));
    assert_eq!(&text[whole.unwrap()], "SET(a->b, 1);");
}

#[test]
fn a_use_past_the_limits_stays_as_written() {
    let doubling: String = (0..60).map(|n| format!("#define m{} m{n} m{n}\n", n + 1)).collect();
    check(&format!("{doubling}m60 m1"), "m60 m0 m0");
    check("#define f(x) x\nf(1", "f(1");
    let nested = format!("#define f(x) x\n{}1{}", "f(".repeat(150), ")".repeat(150));
    assert!(expanded(&workspace(&[("a.c", &nested)]), "a.c").text.contains('1'));
    check(&format!("#if {}1\na\n#endif", "(!".repeat(200_000)), "");
}

#[test]
fn random_text_maps_back_into_its_file() {
    const PIECES: &[&str] = &[
        "\n#define ",
        "\n#undef ",
        "\n#if ",
        "\n#else",
        "\n#endif",
        "\n#include ",
        "\n",
        " ",
        "f",
        "g",
        "f(",
        "g(x)",
        "x",
        "(",
        ")",
        ",",
        "#",
        "##",
        "...",
        "__VA_ARGS__",
        "__VA_OPT__(",
        "\"",
        "'",
        "R\"(",
        "\\",
        "/*",
        "//",
        "é",
        "1e+",
        "defined",
        "_Atomic(",
        "typeof(",
        "[[",
        "std::",
        "READ_ONCE(",
        "\"a.c\"",
        "\r",
        "for_each(",
        "{",
        "LOUD",
    ];
    for seed in 0..std::env::var("ORF_CASES").map_or(2_000, |cases| cases.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String = (0..60).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        let expanded = expanded(&workspace(&[("a.c", &text)]), "a.c");
        for at in 0..expanded.text.len() {
            let range = std::ops::Range::<usize>::from(expanded.source(at..at + 3));
            assert!(text.get(range).is_some(), "seed {seed}");
        }
    }
}
