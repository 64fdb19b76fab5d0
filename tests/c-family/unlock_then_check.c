typedef struct { volatile int held; } lock_t;
struct queue { lock_t lock; volatile int missed; };
void run(struct queue *), reschedule(struct queue *);
static inline int try_lock(lock_t *l) { return !__sync_lock_test_and_set(&l->held, 1); }
static inline void unlock(lock_t *l) { __sync_lock_release(&l->held); } //~ o-race

void transmit(struct queue *q)
{
	if (!try_lock(&q->lock)) {
		__sync_fetch_and_or(&q->missed, 1);
		if (!try_lock(&q->lock))
			return;
	}
	run(q);
	unlock(&q->lock);
	if (q->missed)
		reschedule(q);
}
