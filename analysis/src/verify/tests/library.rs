//! Each object of `std/` under a client that verifies it, and with a flaw that the client exposes.

use super::{shortfalls, verified, verified_on};
use crate::MemoryModel::{Pso, Tso};
use crate::explore::{Budget, explore};
use crate::fixture::{Fixture, model_names, read};
use crate::front::orf::STD;
use crate::verify::{Basis, verify};

struct Trial {
    file: &'static str,
    /// Calls its instance `it`.
    client: &'static str,
    linearizable: bool,
    right_on_pso: bool,
    /// Text of the object's code, and what to put in its place.
    flaw: (&'static str, &'static str),
}

#[track_caller]
fn check(trial: Trial) {
    let text = format!("import \"std/{}\";\n{}", trial.file, trial.client);
    let found = verified(&text);
    let expected = Vec::from_iter((!trial.linearizable).then_some("it linearizable"));
    assert_eq!(shortfalls(&found), expected);
    assert_eq!(found.causally_linearizable.basis, Basis::Composition);

    let explored = explore(&Fixture::new(&text).model(), Tso, &Budget::default());
    assert!(
        explored.failures.is_empty() && explored.hang.is_none() && !explored.outcomes.is_empty()
    );
    assert_eq!(verified_on(Pso, &text).objects[0].rs_linearizable.holds, Some(trial.right_on_pso));

    let object = read(&format!("analysis/std/{}", trial.file));
    assert!(object.contains(trial.flaw.0));
    let flawed = Fixture::new(&(object.replacen(trial.flaw.0, trial.flaw.1, 1) + trial.client));
    // A flaw may leave a loop that writes without a sync.
    let flawed = verify(&flawed.model(), Tso, &Budget { max_buffer: 3, ..Budget::default() });
    assert_eq!(flawed.objects[0].rs_linearizable.holds, Some(false));
}

#[test]
fn every_file_is_built_in() {
    let files = model_names("analysis/std").into_iter().map(|name| format!("std/{name}.orf"));
    assert_eq!(Vec::from_iter(files), Vec::from_iter(STD.iter().map(|file| file.0)));
}

#[test]
fn spinlock() {
    check(Trial {
        file: "spinlock.orf",
        client: "shared it: Spinlock;
            thread waiter[2] { it.acquire(); it.release(); }
            thread trier { if it.try_acquire() { it.release(); } }",
        linearizable: false,
        right_on_pso: true,
        flaw: ("return !swap(held, true);", "let was = held; held = true; return !was;"),
    });
}

#[test]
fn ticket_lock() {
    check(Trial {
        file: "ticket_lock.orf",
        client: "shared it: TicketLock;
            thread worker[3] { it.acquire(); it.release(); }",
        linearizable: true,
        right_on_pso: true,
        flaw: ("fetch_add(next, 1);", "next; next = ticket + 1;"),
    });
}

#[test]
fn seqlock() {
    check(Trial {
        file: "seqlock.orf",
        client: "shared it: Seqlock;
            thread writer { it.write(1, 2); barrier(); it.write(3, 6); }
            thread reader { let (a, b) = it.read(); assert(b == 2 * a); }",
        linearizable: false,
        right_on_pso: false,
        flaw: ("if version == start", "if true"),
    });
}

#[test]
fn peterson_lock() {
    check(Trial {
        file: "peterson_lock.orf",
        client: "shared it: PetersonLock;
            thread worker[2] { for round in 0..2 { it.acquire(tid); it.release(tid); } }",
        linearizable: true,
        right_on_pso: false,
        flaw: ("barrier();", ""),
    });
}

#[test]
fn rwlock() {
    check(Trial {
        file: "rwlock.orf",
        client: "shared it: RwLock;
            thread reader[2] { it.read_acquire(); it.read_release(); }
            thread writer[2] { it.write_acquire(); it.write_release(); }",
        linearizable: true,
        right_on_pso: true,
        flaw: ("fetch_add(holders, -1);", "holders = 0;"),
    });
}

#[test]
fn spsc_ring() {
    check(Trial {
        file: "spsc_ring.orf",
        client: "shared it: SpscRing;
            thread producer { for n in 1..5 { while !it.push(n) {} barrier(); } }
            thread consumer {
                let next = 1;
                while next < 5 {
                    let (found, n) = it.pop();
                    barrier();
                    if found { assert(n == next); next = next + 1; }
                }
            }",
        linearizable: false,
        right_on_pso: false,
        flaw: ("slots[at] = value;\n        tail = after;", "tail = after; slots[at] = value;"),
    });
}

#[test]
fn treiber_stack() {
    check(Trial {
        file: "treiber_stack.orf",
        client: "shared it: TreiberStack;
            thread worker[2] { it.push(tid + 1); let (found, n) = it.pop(); assert(found); }",
        linearizable: true,
        right_on_pso: true,
        flaw: ("if cas(top, node, below[node])", "top = below[node]; if true"),
    });
}

#[test]
fn chase_lev_deque() {
    check(Trial {
        file: "chase_lev_deque.orf",
        client: "shared it: ChaseLevDeque;
            thread owner { it.push(1); barrier(); it.push(2); barrier(); it.take(); barrier(); it.take(); }
            thread thief { it.steal(); it.steal(); }",
        linearizable: false,
        right_on_pso: false,
        flaw: ("barrier();", ""),
    });
}

#[test]
fn parker() {
    check(Trial {
        file: "parker.orf",
        client: "shared it: Parker; shared done;
            thread sleeper { while done < 2 { it.park(); } }
            thread waker[2] { fetch_add(done, 1); it.unpark(); }",
        linearizable: true,
        right_on_pso: true,
        flaw: ("permit = false;\n        //", "//"),
    });
}
