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
