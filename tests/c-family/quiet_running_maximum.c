// Each load decides only whether to update its own cell.
#include <stdatomic.h>
static atomic_long lo, hi, last, count;
void record(long v) {
    atomic_store_explicit(&last, v, memory_order_relaxed);
    if (v < atomic_load_explicit(&lo, memory_order_relaxed)) atomic_store_explicit(&lo, v, memory_order_relaxed);
    if (v > atomic_load_explicit(&hi, memory_order_relaxed)) atomic_store_explicit(&hi, v, memory_order_relaxed);
    atomic_fetch_add_explicit(&count, 1, memory_order_relaxed);
}
void record_all(long *v, int n) { for (int i = 0; i < n; i++) record(v[i]); }
long range(void) { return atomic_load(&hi) - atomic_load(&lo); }
void reset(void) { atomic_store_explicit(&hi, 0, memory_order_relaxed); atomic_store_explicit(&lo, 1L << 60, memory_order_relaxed); }
