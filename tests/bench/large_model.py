"""A large `.orf` model: each 100 lines hold an object and 18 operations and functions.

Eight threads share the modules out. Every module takes one global lock and may call into earlier
modules, so that facts and cycles cross the whole file. One module in ten has a race.
"""

import random

THREADS = 8
HELPERS = 13

PRELUDE = """\
object Lock {
    shared held = false;
    op acquire() {
        while !cas(held, false, true) {}
    }
    op release() {
        held = false;
        barrier();
    }
}
shared lock: Lock;
"""

MODULE = """\

// Module #.
object Counter# {
    shared value = 0;
    op add(n) {
        return fetch_add(value, n);
    }
    op get() {
        let seen = value;
        return seen;
    }
    op reset() {
        value = 0;
        barrier();
    }
}

shared counter#: Counter#;
shared ready# = 0;
shared asleep# = 0;
shared slots#[4] = 0;

fn publish#(n) {
    ready# = n;
    FENCE
    return asleep# + LAST(n);
}

fn await#(n) {
    asleep# = 1;
    barrier();
    return ready# + OTHER(n);
}
"""

BODIES = [
    ["let a = slots#[n % 4];", "let b = CALL(a + 1);", "return a + b;"],
    ["lock.acquire();", "slots#[n % 4] = n;", "lock.release();", "return CALL(n);"],
    ["if counter#.get() > n { counter#.reset(); }", "return CALL(n - 1);"],
    ["let sum = 0;", "for i in 0..4 { sum = sum + slots#[i]; }", "return sum + CALL(n);"],
    ["let old = counter#.add(n);", "while ready# < old { old = CALL(old); }", "return old;"],
    ["let a = n * 3 + 1;", "assert(a != 0);", "return a & 0xff;"],
]


def generate(modules: int) -> str:
    rng = random.Random(1)
    parts = [PRELUDE, *(module(index, rng) for index in range(modules))]
    for thread in range(THREADS):
        calls = [f"publish{index}(1);" for index in range(thread, modules, THREADS)]
        calls += [f"await{index}(1);" for index in range((thread + 1) % THREADS, modules, THREADS)]
        parts.append(block(f"thread worker{thread}", calls))
    return "".join(parts)


def module(index: int, rng: random.Random) -> str:
    parts = []
    for helper in range(HELPERS):
        if helper == 0:
            body = BODIES[-1]
        else:
            owner = rng.randrange(index + 1) if rng.random() < 0.1 else index
            callee = f"step{owner}_{rng.randrange(max(0, helper - 3), helper)}"
            body = [line.replace("CALL", callee) for line in rng.choice(BODIES)]
        parts.append(block(f"fn step#_{helper}(n)", body))
    fence = "// No barrier here." if index % 10 == 0 else "barrier();"
    head = MODULE.replace("FENCE", fence)
    head = head.replace("LAST", f"step#_{HELPERS - 1}").replace("OTHER", f"step#_{HELPERS - 2}")
    return (head + "".join(parts)).replace("#", str(index))


def block(header: str, statements: list[str]) -> str:
    return "".join([f"{header} {{\n", *(f"    {statement}\n" for statement in statements), "}\n"])
