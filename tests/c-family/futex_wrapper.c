// One wrapper both waits and wakes.
#define _GNU_SOURCE
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
struct event { int set; int waiters; };
static long futex(int *addr, int op, int val) { return syscall(SYS_futex, addr, op, val, 0, 0, 0); }
void event_set(struct event *e) {
    __atomic_store_n(&e->set, 1, __ATOMIC_RELEASE); //~ o-race
    if (__atomic_load_n(&e->waiters, __ATOMIC_SEQ_CST))
        futex(&e->set, FUTEX_WAKE_PRIVATE, 1 << 30);
}
void event_wait(struct event *e) {
    while (!__atomic_load_n(&e->set, __ATOMIC_ACQUIRE)) {
        __atomic_fetch_add(&e->waiters, 1, __ATOMIC_SEQ_CST);
        futex(&e->set, FUTEX_WAIT_PRIVATE, 0);
        __atomic_fetch_sub(&e->waiters, 1, __ATOMIC_SEQ_CST);
    }
}
