// An MCS lock, under names that do not say so.
#include <stdatomic.h>
#include <stddef.h>
struct mcs { _Atomic(struct mcs *) next; atomic_int locked; };
static _Atomic(struct mcs *) tail;
static atomic_int a, b;
static void take(struct mcs *me) {
    atomic_store_explicit(&me->next, NULL, memory_order_relaxed);
    atomic_store_explicit(&me->locked, 1, memory_order_relaxed);
    struct mcs *prev = atomic_exchange(&tail, me);
    if (!prev) return;
    atomic_store_explicit(&prev->next, me, memory_order_release);
    while (atomic_load_explicit(&me->locked, memory_order_acquire)) ;
}
static void give(struct mcs *me) {
    struct mcs *n = atomic_load_explicit(&me->next, memory_order_acquire);
    if (!n) {
        struct mcs *e = me;
        if (atomic_compare_exchange_strong(&tail, &e, NULL)) return;
        while (!(n = atomic_load_explicit(&me->next, memory_order_acquire))) ;
    }
    atomic_store_explicit(&n->locked, 0, memory_order_release);
}
int left(void) { struct mcs n; take(&n); atomic_store_explicit(&a, 1, memory_order_relaxed); int r = atomic_load_explicit(&b, memory_order_relaxed); give(&n); return r; }
int right(void) { struct mcs n; take(&n); atomic_store_explicit(&b, 1, memory_order_relaxed); int r = atomic_load_explicit(&a, memory_order_relaxed); give(&n); return r; }
