/* The ring's cells are reached through pointers into a mapping. */
#include <stdatomic.h>

#define ring_load(p) atomic_load_explicit((_Atomic __typeof__(*(p)) *)(p), memory_order_acquire)
#define ring_store(p, v) \
	atomic_store_explicit((_Atomic __typeof__(*(p)) *)(p), (v), memory_order_release)

struct shared { unsigned tail, flags; };
typedef struct { unsigned *tail, *flags; } submitter;

void flush(submitter *s, unsigned tail);
