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
