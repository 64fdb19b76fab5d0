// The poller sleeps if the tail still equals its head, so an old tail is no mere delay.
#include <stdatomic.h>
struct ring { atomic_uint tail, flags; unsigned head; };
void kick(struct ring *); void doze(struct ring *);
void submit(struct ring *r, unsigned tail) {
    atomic_store_explicit(&r->tail, tail, memory_order_release); //~ o-race
    if (atomic_load_explicit(&r->flags, memory_order_relaxed) & 1) kick(r);
}
void poll_ring(struct ring *r) {
    for (;;) {
        while (r->head != atomic_load(&r->tail)) r->head++;
        atomic_fetch_or(&r->flags, 1);
        if (r->head == atomic_load(&r->tail)) doze(r);
        atomic_fetch_and(&r->flags, ~1u);
    }
}
