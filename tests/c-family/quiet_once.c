// An old state leads only to an exchange.
#include <stdatomic.h>
static atomic_int st_a, st_b; static int a, b;
int compute(void);
static void once(atomic_int *st, int *out) {
    int z = 0;
    if (atomic_load_explicit(st, memory_order_acquire) == 2) return;
    if (atomic_compare_exchange_strong(st, &z, 1)) { *out = compute(); atomic_store_explicit(st, 2, memory_order_release); }
    else while (atomic_load_explicit(st, memory_order_acquire) != 2) ;
}
int f(void) { once(&st_a, &a); once(&st_b, &b); return a + b; }
int g(void) { once(&st_b, &b); once(&st_a, &a); return a - b; }
