use crate::MemoryModel;
use crate::fixture::Fixture;

const RIGHT: &str = "
shared x; shared y; shared r: R;
object R { shared v; op set() { v = 1; return 1; } op get() { return v; } }
thread right { swap(y, 1); let a = x; r.get(); }";

/// `marked` is the text after the fix, with what the fix inserts between « and ».
#[track_caller]
fn check_on(model: MemoryModel, marked: &str) {
    let before: String = marked.split(['«', '»']).step_by(2).collect();
    let mut fixture = Fixture::new(&format!("{before}{RIGHT}")).with(|s| s.model = model);
    let fix = fixture.analysis().barrier_fix(fixture.unit(), &fixture.races());
    fixture.apply(&fix.edits);
    assert_eq!(fixture.text().strip_suffix(RIGHT), Some(&*marked.replace(['«', '»'], "")));
    assert!(fix.fewest && fix.unfixed.is_empty());
    assert_eq!(fixture.diagnostics(), []);
}

#[track_caller]
fn check(marked: &str) {
    check_on(MemoryModel::Tso, marked);
}

#[test]
fn keeps_indentation_comments_and_line_ends() {
    check(
        "thread t {\r\n\tx = 1; // publish«\r\n\tbarrier();»\r\n\r\n\t// look\r\n\tlet a = y;\r\n}",
    );
    check("thread t {\r  x = 1; /* a */«\r  barrier();»\r  let a = y;\r}");
    check("thread t {\n  x = 1;« barrier();» /* a\n  b */ let a = y;\n}");
    check("thread t { x = 1;« barrier();» let a = y; }");
}

#[test]
fn one_barrier_serves_several_writes() {
    check("thread t { x = 1; x = 2;« barrier();» let a = y; let b = y; }");
    check("thread t { if choose(0, 2) { x = 1; } else { x = 2; }« barrier();» let a = y; }");
    check(
        "fn look() { «barrier(); »return y; } thread t { x = 1; look(); } thread u { x = 2; look(); }",
    );
    check(
        "fn idle() { «barrier(); »let a = 0; } thread t { x = 1; idle(); y; } thread u { x = 2; idle(); y; }",
    );
}

#[test]
fn stays_outside_loops_where_that_serves() {
    check("thread t { for i in 0..9 { x = i; }« barrier();» let a = y; }");
    check("fn put() { x = 1; } thread t { for i in 0..9 { put(); }« barrier();» let a = y; }");
    check("thread t { x = 1;« barrier();» while y {} }");
    check("thread t { while y { x = 1;« barrier();» } }");
}

#[test]
fn keeps_evaluation_order_inside_a_statement() {
    check("thread t { let a = «(»r.set()« + barrier())» * y; }");
    check("thread t { while «(»r.set()« + barrier())» && y {} }");
    check("fn put() { x = 1;« barrier();» return 1; } thread t { let a = put() + y; }");
}

#[test]
fn separates_writes_on_pso() {
    check_on(MemoryModel::Pso, "thread t { x = 1;« barrier();» y = 1; }");
    check_on(MemoryModel::Pso, "thread t { y = «(»r.set()« + barrier())»; }");
}

#[test]
fn a_quick_fix_clears_its_own_warning_alone() {
    let mut fixture = Fixture::new(&format!("thread t {{ x = 1; y; x = 2; y; }}{RIGHT}"));
    let second = fixture.diagnostics().remove(1);
    fixture.apply(&fixture.analysis().barrier_fix(fixture.unit(), &second.races).edits);
    assert!(fixture.text().starts_with("thread t { x = 1; y; x = 2; barrier(); y; }"));
    assert_eq!(fixture.diagnostics().len(), 1);
}
