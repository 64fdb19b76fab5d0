// Each value is read only after its flag.
#include <stdatomic.h>
#include <stdbool.h>
struct box { atomic_bool full; atomic_int v; };
static struct box a2b, b2a;
static bool put(struct box *b, int v) { if (atomic_load_explicit(&b->full, memory_order_acquire)) return false; atomic_store_explicit(&b->v, v, memory_order_relaxed); atomic_store_explicit(&b->full, true, memory_order_release); return true; }
static bool get(struct box *b, int *v) { if (!atomic_load_explicit(&b->full, memory_order_acquire)) return false; *v = atomic_load_explicit(&b->v, memory_order_relaxed); atomic_store_explicit(&b->full, false, memory_order_release); return true; }
int client(int q) { int r; while (!put(&a2b, q)) ; while (!get(&b2a, &r)) ; return r; }
void server(void) { for (;;) { int q; while (!get(&a2b, &q)) ; while (!put(&b2a, q + 1)) ; } }
