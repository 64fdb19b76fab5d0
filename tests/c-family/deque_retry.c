// The cycle needs the thief's next call, not its retry.
#include <stdatomic.h>
struct d { atomic_long top, bottom; _Atomic(void *) v[64]; };
void *pop(struct d *q) {
    long b = atomic_load(&q->bottom) - 1;
    atomic_store_explicit(&q->bottom, b, memory_order_release); //~ o-race
    long t = atomic_load(&q->top);
    if (t < b) return q->v[b & 63];
    void *x = t == b && atomic_compare_exchange_strong(&q->top, &t, t + 1) ? q->v[b & 63] : 0;
    atomic_store(&q->bottom, b + 1);
    return x;
}
void *steal(struct d *q) {
    long t = atomic_load(&q->top);
    while (t < atomic_load(&q->bottom)) { void *x = q->v[t & 63]; if (atomic_compare_exchange_weak(&q->top, &t, t + 1)) return x; }
    return 0;
}
