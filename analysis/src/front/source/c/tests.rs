use crate::fixture::{Fixture, programs};

#[test]
fn each_program_has_the_warnings_that_it_marks() {
    let failed = programs("c-family")
        .into_iter()
        .filter(|(_, text)| std::panic::catch_unwind(|| Fixture::new(text).check()).is_err());
    assert_eq!(failed.map(|(name, _)| name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn deep_nesting_leaves_other_functions_checked() {
    const RACE: &str = "volatile int x, y;
        int left(void) { x = 1; return !y; }
        int right(void) { y = 1; __sync_synchronize(); return !x; }\n";
    let nested = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(5_000), close.repeat(5_000))
    };
    let deep = [
        format!("int f(void) {{ return {}; }}", nested("(", "1", ")")),
        format!("int f(void) {{ return {}; }}", nested("1 + ", "1", "")),
        format!("void f(void) {}", nested("{", "", "}")),
        format!("void f(int a) {{ {} }}", nested("if (a) ; else ", ";", "")),
        format!("void f(void) {{ {} }}", nested("a: ", ";", "")),
        format!("int {};", nested("*", "p", "")),
        nested("struct { ", "int a;", "} b;"),
        nested("namespace a {", "", "}"),
        format!("int {};", nested("a::", "b", "")),
    ];
    for (code, extension) in deep.iter().flat_map(|code| [(code, "c"), (code, "cpp")]) {
        let fixture = Fixture::new(&format!("//- a.{extension}\n{RACE}{code}"));
        assert_eq!(fixture.races().len(), 1, "{code:.40}");
    }
}

#[test]
fn damaged_programs_are_read_without_a_panic() {
    let programs = programs("c-family");
    for seed in 0..std::env::var("ORF_CASES").map_or(200, |cases| cases.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (first_line, text) =
            programs[random.usize(..programs.len())].1.split_once('\n').unwrap();
        let mut words: Vec<&str> = text.split_inclusive([' ', '(', ')', ',', '\n']).collect();
        words.retain(|word| *word != "//- ");
        for _ in 0..random.usize(1..6) {
            let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
            words[at] = if random.bool() { "" } else { words[other] };
        }
        let fixture = Fixture::new(&format!("{first_line}\n{}", words.concat()));
        let races = fixture.races();
        let fix = fixture.analysis().barrier_fix(fixture.unit(), &races);
        assert!(races.is_empty() || fix.barriers + fix.unfixed.len() > 0, "seed {seed}");
        races.iter().for_each(|race| drop(fixture.analysis().extract(fixture.unit(), race)));
    }
}
