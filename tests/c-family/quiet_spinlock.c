typedef unsigned char slock_t;
static __inline__ int tas(volatile slock_t *lock)
{
	register slock_t res = 1;
	__asm__ __volatile__("	lock			\n"
			     "	xchgb	%0,%1	\n" : "+q"(res), "+m"(*lock) : : "memory", "cc");
	return (int)res;
}
#define S_LOCK(l) do { while (tas(l)) __asm__ __volatile__(" rep; nop\n"); } while (0)
#define S_UNLOCK(l) do { __asm__ __volatile__("" : : : "memory"); *(l) = 0; } while (0)
typedef struct { slock_t mutex; int writer, readers; } Shared;
int want_write(volatile Shared *s)
{
	int ok;
	S_LOCK(&s->mutex);
	s->writer = 1;
	ok = s->readers == 0;
	S_UNLOCK(&s->mutex);
	return ok;
}
int want_read(volatile Shared *s)
{
	int ok;
	S_LOCK(&s->mutex);
	s->readers++;
	ok = !s->writer;
	S_UNLOCK(&s->mutex);
	return ok;
}
