//- ring.h
/* The ring's cells are reached through pointers into a mapping. */
#include <stdatomic.h>

#define ring_load(p) atomic_load_explicit((_Atomic __typeof__(*(p)) *)(p), memory_order_acquire)
#define ring_store(p, v) \
	atomic_store_explicit((_Atomic __typeof__(*(p)) *)(p), (v), memory_order_release)

struct shared { unsigned tail, flags; };
typedef struct { unsigned *tail, *flags; } submitter;

void flush(submitter *s, unsigned tail);
//- flush.c
#include "ring.h"

void flush(submitter *s, unsigned tail)
{
	ring_store(s->tail, tail); //~ o-race by 12
}

int may_sleep(struct shared *map, unsigned head)
{
	__atomic_fetch_or(&map->flags, 1, __ATOMIC_SEQ_CST);
	return ring_load(&map->tail) == head;
}
//- submit.c
#include "ring.h"

void attach(submitter *s, struct shared *map)
{
	s->tail = &map->tail;
	s->flags = &map->flags;
}

int submit(submitter *s, unsigned tail)
{
	flush(s, tail);
	return ring_load(s->flags) & 1;
}
