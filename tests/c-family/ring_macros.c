//- ring.h
#ifndef RING_H
#define RING_H
#include "barrier.h"
struct sq { unsigned *ktail, *kflags; unsigned tail; };
struct shared { unsigned tail, flags; };
struct ring { struct sq sq; int fd; };
#define NEED_WAKEUP (1U << 0)
void enter(int fd);
void flush(struct ring *ring);
#endif
//- barrier.h
#include <stdatomic.h>
#define RING_READ_ONCE(var) \
	atomic_load_explicit((_Atomic __typeof__(var) *)&(var), memory_order_relaxed)
#define ring_store_release(p, v) \
	atomic_store_explicit((_Atomic __typeof__(*(p)) *)(p), (v), memory_order_release)
#define ring_smp_mb() atomic_thread_fence(memory_order_seq_cst)
//- flush.c
#include "ring.h"
void flush(struct ring *ring)
{
	struct sq *sq = &ring->sq;
	ring_store_release(sq->ktail, sq->tail); //~ o-race
}
//- submit.c
#include "ring.h"
void attach(struct ring *ring, struct shared *map)
{
	ring->sq.ktail = &map->tail;
	ring->sq.kflags = &map->flags;
}
static inline int needs_enter(struct ring *ring)
{
	return (RING_READ_ONCE(*ring->sq.kflags) & NEED_WAKEUP) != 0;
}
void submit(struct ring *ring)
{
	flush(ring);
	if (needs_enter(ring))
		enter(ring->fd);
}
//- poller.c
#include "ring.h"
void sleep_on(void *);
void poll_ring(struct shared *map, unsigned head)
{
	__atomic_fetch_or(&map->flags, NEED_WAKEUP, __ATOMIC_SEQ_CST);
	if (RING_READ_ONCE(map->tail) == head)
		sleep_on(map);
}
