// A sense-reversing barrier.
#include <stdatomic.h>
struct bar { atomic_int count; atomic_int sense; int n; };
static atomic_int cell[2];
static void bar_sync(struct bar *b, int *local) {
    *local = !*local;
    if (atomic_fetch_add(&b->count, 1) == b->n - 1) {
        atomic_store_explicit(&b->count, 0, memory_order_relaxed);
        atomic_store_explicit(&b->sense, *local, memory_order_release);
    } else while (atomic_load_explicit(&b->sense, memory_order_acquire) != *local) ;
}
int phase(struct bar *b, int me) {
    int s = 0;
    for (int i = 0; i < 10; i++) {
        atomic_store_explicit(&cell[me], i, memory_order_relaxed);
        bar_sync(b, &s);
        if (atomic_load_explicit(&cell[!me], memory_order_relaxed) != i) return 1;
        bar_sync(b, &s);
    }
    return 0;
}
