// The load is in a function that a field points at.
#include <stdatomic.h>
#include <unistd.h>
struct bell { _Atomic int pending; int fd; void (*cb)(struct bell *); };
static _Atomic int jobs;
static struct bell the_bell;
void run_job(void);
static void bell_ring(struct bell *b) {
    if (atomic_load_explicit(&b->pending, memory_order_relaxed) != 0)
        return;
    if (atomic_exchange(&b->pending, 1) == 0)
        write(b->fd, "", 1);
}
static void on_ring(struct bell *b) {
    while (atomic_load_explicit(&jobs, memory_order_acquire) > 0) { run_job(); atomic_fetch_sub(&jobs, 1); }
}
void bell_poll(struct bell *b) {
    char c;
    read(b->fd, &c, 1);
    if (atomic_load_explicit(&b->pending, memory_order_acquire) == 0) return;
    atomic_store_explicit(&b->pending, 0, memory_order_release); //~ o-race
    b->cb(b);
}
void setup(int fd) { the_bell.fd = fd; the_bell.cb = on_ring; }
void submit(void) { atomic_fetch_add(&jobs, 1); bell_ring(&the_bell); }
