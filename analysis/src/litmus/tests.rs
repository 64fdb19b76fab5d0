use expect_test::expect;

use super::*;

/// A test from its initial state, each thread's instructions joined by ` / `, and its question.
fn written(arch: &str, initial: &str, threads: &[&str], question: &str) -> String {
    let columns: Vec<Vec<&str>> = threads.iter().map(|code| code.split(" / ").collect()).collect();
    let row = |cell: &dyn Fn(usize) -> String| {
        (0..threads.len()).map(cell).collect::<Vec<_>>().join(" | ") + " ;\n"
    };
    let height = columns.iter().map(Vec::len).max().unwrap();
    let code: String = (0..height)
        .map(|at| row(&|thread| columns[thread].get(at).unwrap_or(&"").to_string()))
        .collect();
    format!("{arch} T\n{{ {initial} }}\n{}{code}{question}\n", row(&|thread| format!("P{thread}")))
}

fn on(machine: MemoryModel, text: &str) -> Report {
    run(text, machine, &Budget::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn states(initial: &str, threads: &[&str], locations: &str) -> String {
    let text = written("X86_64", initial, threads, &format!("locations [{locations}]"));
    on(MemoryModel::Tso, &text).states.join(" | ")
}

fn error(text: &str) -> String {
    run(text, MemoryModel::Tso, &Budget::default()).unwrap_err().to_string()
}

const STORE_BUFFERING: &str = r#"(* before (* nested *) the header *)
X86 SB+po.litmus "a description { with a brace"
Cycle=Fre PodWR {
Hash=0123
{ x=0; y=0 }
 P0          | P1          ;
 MOV [x],$1  | mov [y],1   ; (* between rows *)
 MOV EAX,[y] | MOV EAX,DWORD PTR [x] ;
~exists (0:EAX=0 /\ P1:EAX=0)
"#;

#[test]
fn reports_as_herd7_does() {
    let report = on(MemoryModel::Tso, STORE_BUFFERING);
    assert_eq!(report.hash.as_deref(), Some("0123"));
    expect![[r#"
        Test SB+po Forbidden
        States 4
        0:EAX=0; 1:EAX=0;
        0:EAX=0; 1:EAX=1;
        0:EAX=1; 1:EAX=0;
        0:EAX=1; 1:EAX=1;
        No
        Witnesses
        Positive: 3 Negative: 1
        Condition ~exists (0:EAX=0 /\ 1:EAX=0)
        Observation SB+po Sometimes 1 3
    "#]]
    .assert_eq(&report.to_string());
    assert_eq!(on(MemoryModel::Sc, STORE_BUFFERING).observation(), "Never");
}

#[test]
fn just_fences_and_locked_instructions_drain_the_buffer() {
    for (between, observation) in [
        ("mfence", "Never"),
        ("xchgl %ebx,(z)", "Never"),
        ("lock addl $0,(z)", "Never"),
        ("lock; incl (z)", "Never"),
        ("lock xaddl %ebx,(z)", "Never"),
        ("movl $7,%eax / lock cmpxchgl %ebx,(z)", "Never"),
        ("addl $0,(z)", "Sometimes"),
        ("xchgl %ebx,%ecx", "Sometimes"),
        ("sfence / lfence", "Sometimes"),
    ] {
        let side = |own, other| format!("movl $1,({own}) / {between} / movl ({other}),%eax");
        let sides = [side("x", "y"), side("y", "x")];
        let text = written("X86_64", "", &[&sides[0], &sides[1]], r"exists (0:rax=0 /\ 1:rax=0)");
        assert_eq!(on(MemoryModel::Tso, &text).observation(), observation, "{between}");
    }
}

#[test]
fn sfence_orders_stores_on_pso() {
    let observation = |writer| {
        let threads = [writer, "movl (y),%eax / movl (x),%ebx"];
        let text = written("X86_64", "", &threads, r"exists (1:rax=1 /\ 1:rbx=0)");
        on(MemoryModel::Pso, &text).observation()
    };
    assert_eq!(observation("movl $1,(x) / movl $1,(y)"), "Sometimes");
    assert_eq!(observation("movl $1,(x) / sfence / movl $1,(y)"), "Never");
}

#[test]
fn an_update_is_atomic_just_when_it_is_locked() {
    assert_eq!(states("", &["incl (x)"; 2], "x"), "[x]=1; | [x]=2;");
    assert_eq!(states("", &["lock incl (x)", "lock decl (x)"], "x"), "[x]=0;");
    assert_eq!(
        states("0:rax=1; 1:rax=2", &["lock xaddl %eax,(x)"; 2], "0:rax; 1:rax; x"),
        "0:rax=0; 1:rax=1; [x]=3; | 0:rax=2; 1:rax=0; [x]=3;"
    );
    assert_eq!(
        states("0:rax=1; 1:rax=2", &["xchgl %eax,(x)", "xchgl (x),%eax"], "0:rax; 1:rax; x"),
        "0:rax=0; 1:rax=1; [x]=2; | 0:rax=2; 1:rax=0; [x]=1;"
    );
    let either_order = ["lock cmpxchgl %ebx,(x) / sete %cl", "lock cmpxchgl (x),%ebx"];
    assert_eq!(
        states("0:rbx=1; 1:rbx=2", &either_order, "0:rax; 0:rcx; 1:rax; x"),
        "0:rax=0; 0:rcx=1; 1:rax=1; [x]=1; | 0:rax=2; 0:rcx=0; 1:rax=0; [x]=2;"
    );
}

#[test]
fn a_spin_loop_needs_no_bound() {
    let locked_increment =
        "L0: MOV EAX,$1 / XCHG [l],EAX / CMP EAX,$0 / JNE L0 / INC [n] / MOV [l],$0";
    let report = on(MemoryModel::Tso, &written("X86", "", &[locked_increment; 3], "forall n=3"));
    assert_eq!((report.holds(), report.limit), (Some(true), None));
}

#[test]
fn each_jump_agrees_with_the_comparison_that_it_names() {
    type Relation = fn(i8, i8) -> bool;
    let jumps: [(&str, Relation); 13] = [
        ("je", |a, b| a == b),
        ("jnz", |a, b| a != b),
        ("jl", |a, b| a < b),
        ("jle", |a, b| a <= b),
        ("jgt", |a, b| a > b),
        ("jge", |a, b| a >= b),
        ("jb", |a, b| (a as u8) < b as u8),
        ("jbe", |a, b| a as u8 <= b as u8),
        ("ja", |a, b| a as u8 > b as u8),
        ("jnc", |a, b| a as u8 >= b as u8),
        ("js", |a, b| a.wrapping_sub(b) < 0),
        ("jo", |a, b| a.checked_sub(b).is_none()),
        ("jmp", |_, _| true),
    ];
    for (jump, is_taken) in jumps {
        for (a, b) in [(0, 0), (1, 2), (2, 1), (-1, 1), (1, -1), (-128, 1), (127, -1)] {
            let code = format!("cmpb ${b},%al / {jump} end / movl $1,%ebx / end:");
            let expected = format!("0:rbx={};", u8::from(!is_taken(a, b)));
            assert_eq!(
                states(&format!("0:rax={a}"), &[&code], "0:rbx"),
                expected,
                "{a} {jump} {b}"
            );
        }
    }
}

#[test]
fn an_operation_has_its_operand_s_width() {
    for (code, rax) in [
        ("movl $1,%eax", 1_u64),
        ("movw $1,%ax", 0xFFFF_FFFF_FFFF_0001),
        ("movb $1,%ah", 0xFFFF_FFFF_FFFF_01FF),
        ("incb %al", 0xFFFF_FFFF_FFFF_FF00),
        ("addl $0,%eax", 0xFFFF_FFFF),
        ("shl $4,%eax / not %eax", 15),
        ("negq %rax", 1),
        ("addq $1,%rax / movl $5,%ebx / cmovc %rbx,%rax", 5),
        ("movq %rax,(x) / xorl %eax,%eax / movw (x),%ax", 0xFFFF),
        ("ret / movl $1,%eax", u64::MAX),
    ] {
        let found = states("uint64_t 0:rax=-1; uint64_t x", &[code], "0:rax");
        assert_eq!(found, format!("0:rax={rax};"), "{code}");
    }
    assert_eq!(states("", &["movl $-1,(x)"], "x"), "[x]=-1;");
    assert_eq!(states("", &["movl $-1,(x)", "movl $1,(x)"], "x"), "[x]=1; | [x]=-1;");
    assert_eq!(states("uint8_t x=255", &["lock inc (x)"], "x"), "[x]=0;");
    assert_eq!(states("int x=0x1200", &["movb $0x34,(x)"], "x"), "[x]=4660;");
}

#[test]
fn reads_every_form_of_initial_state() {
    let initial = "a=1; [b]=-2; int c; uint64_t d=0x10; _Atomic int e=ATOMIC_INIT(5); P0:RBX=6;
        0:rsi=a; int *p=&b; *q; int64_t t[2]={7,8}; int u[2]; 0:rdi=t; %r=t[1]; 0:rcx=1;";
    let code =
        "movl (%rsi),%eax / movq (p),%r8 / movl $9,(%r8) / movq (%rdi,%rcx,8),%rdx / incq (%r)";
    expect!["0:rax=1; 0:rbx=6; 0:rdx=8; 0:r8=b; [b]=9; [c]=0; [d]=16; [e]=5; [p]=b; [q]=0; t={7,9}; u[1]=0;"]
        .assert_eq(&states(initial, &[code], "0:rax; 0:rbx; 0:rdx; 0:r8; b; c; d; e; p; q; t; u[1];"));
}

#[test]
fn answers_every_form_of_question() {
    let threads = ["movl $1,(x) / movl $1,(y)", "movl (y),%eax / movl (x),%ebx"];
    let answers: Vec<String> = [
        "",
        "filter 1:rax=1 forall 1:rbx=1",
        "locations [x; 1:rbx] exists 1:rax=[y]",
        r"forall (1:rax=1 => 1:rbx<>0) /\ true",
        r"exists not (1:rax=0 \/ ~1:rbx=0) \/ false;",
        "observed 1:rax=0; 1:rbx=0; and 1:rax=1; 1:rbx=1;",
        "final (x=1) with tso: exists;",
    ]
    .map(|question| on(MemoryModel::Tso, &written("X86_64", "", &threads, question)))
    .map(|it| format!("{} is {} of {}\n", it.condition, it.observation(), it.states.len()))
    .into();
    expect![[r#"
        forall (true) is Always of 1
        forall (1:rbx=1) is Always of 1
        exists (1:rax=[y]) is Sometimes of 3
        forall ((1:rax=1 => not (1:rbx=0)) /\ true) is Always of 3
        exists (not (1:rax=0 \/ not (1:rbx=0)) \/ false) is Never of 3
        exists (1:rax=0 /\ 1:rbx=0 \/ 1:rax=1 /\ 1:rbx=1) is Sometimes of 3
        exists ([x]=1) is Always of 1
    "#]]
    .assert_eq(&answers.concat());
}

#[test]
fn a_search_that_met_a_limit_never_says_never() {
    let text = written("X86_64", "", &["L: incl (x) / jmp L", "movl (x),%eax"], "~exists 1:rax=-1");
    let budget = Budget { max_buffer: 4, max_memory: 1 << 20, ..Budget::default() };
    let report = run(&text, MemoryModel::Tso, &budget).unwrap();
    assert_eq!((report.holds(), report.observation()), (None, "Unknown"));
}

#[test]
fn an_error_has_its_place_and_cause() {
    let code = |initial, code| written("X86_64", initial, &[code], "exists x=0");
    let errors = [
        String::new(),
        "AArch64 MP\n{}".to_owned(),
        "X86 T\n(* open".to_owned(),
        "X86 T\n{}\nP0 | P1;\nMFENCE;".to_owned(),
        code("", "movnti %eax,(x)"),
        code("", "lock movl $1,(x)"),
        code("", "movl (x),(y)"),
        code("", "jmp nowhere"),
        code("", "a: / a:"),
        code("", "movb $1,(x) / movl $2,(x)"),
        code("0:rsi=x", "movl $1,(y) / movl 4(%rsi),%eax"),
        code("float x", ""),
        code("1:rax=1", ""),
        code("0:foo=1", ""),
        code("int x[4000000000]", ""),
        code("int x[2]={1}", ""),
        code("x=99999999999999999999", ""),
        written("X86_64", "", &[""], &format!("exists {}", "(".repeat(200_000))),
    ];
    expect![[r#"
        1:1: expected an architecture, X86 or X86_64, found the end of the file
        1:1: the architecture is `AArch64`; orf runs X86 and X86_64
        2:1: expected the initial state, in `{ }`, found a comment that is never closed
        4:7: each row must have 2 columns
        4:1: unknown instruction `movnti`
        4:6: `movl` cannot take `lock` in this form
        4:1: `movl` cannot have two operands in memory
        4:1: this thread has no label `nowhere`
        5:1: the label `a` is defined twice
        5:1: `x` has stores of mixed sizes, which are not supported
        5:1: this instruction can reach an address that holds no location of its size
        2:3: unknown type `float`
        2:3: there is no thread P1
        2:5: `foo` is not a register of X86_64
        2:9: an array's length or index must be from 0 to the limit of 1024
        2:3: `x` has a length of 2, unlike its value
        2:5: `99999999999999999999` is not a 64-bit number
        5:109: the condition nests deeper than the limit of 100
    "#]]
    .assert_eq(&errors.map(|text| error(&text) + "\n").concat());
}

#[test]
fn no_mangled_test_panics() {
    let code = [
        "L: movq (p),%r8 / lock xaddl %eax,4(%r8) / cmpb $1,%ah / jle M / shl $3,%rbx / M:",
        "xchgw %ax,(x) / lock; cmpxchgl %ecx,(%rsi,%rbx,4) / cmovc (x),%edx / setnb %cl",
    ];
    let initial = "int t[2]={1,2}; int *p=&t; uint16_t x; 1:rsi=t; %r=1;";
    let question = r"locations [t; 0:ZF] filter ~(x=3) exists (t[1]=2 => [x]=1:rax \/ p=t)";
    let seeds = [STORE_BUFFERING.to_owned(), written("X86_64", initial, &code, question)];
    let pieces =
        ["(*", "*)", "é", "\r", "-", "0x", "9223372036854775808", "|", ";", "{", "%", "t[0]"];
    let budget = Budget { max_buffer: 4, max_memory: 1 << 20, ..Budget::default() };
    let cases = std::env::var("ORF_CASES").map_or(2000, |cases| cases.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(7);
    let mut ran = 0;
    for _ in 0..cases {
        let seed = &seeds[random.usize(..seeds.len())];
        let mut text = seed.clone();
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..4));
            let from = random.usize(..seed.len() - 6);
            let piece = match random.u8(..3) {
                0 => pieces[random.usize(..pieces.len())],
                _ => &seed[from..from + random.usize(..6)],
            };
            text.replace_range(start..end, piece);
        }
        ran += usize::from(run(&text, MemoryModel::Tso, &budget).is_ok());
    }
    assert!(ran > cases / 50, "only {ran} mangled tests got as far as a search");
}
