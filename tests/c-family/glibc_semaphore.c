#define atomic_load_relaxed(mem) ({ __atomic_load_n((mem), __ATOMIC_RELAXED); })
#define atomic_store_release(mem, val) do { __atomic_store_n((mem), (val), __ATOMIC_RELEASE); } while (0)
#define atomic_increment(mem) __asm__ __volatile__("lock; incl %0" : "=m"(*mem) : "m"(*mem))
#define __glibc_unlikely(c) __builtin_expect((c), 0)
typedef union { char size[16]; long align; } sem;
struct new_sem { unsigned value, nwaiters; };
int futex_wake(unsigned *), futex_wait(unsigned *, unsigned);
int post(sem *s)
{
	struct new_sem *isem = (struct new_sem *)s;
	atomic_store_release(&isem->value, 1); //~ o-race
	if (__glibc_unlikely(atomic_load_relaxed(&isem->nwaiters) > 0))
		goto wake;
	return 0;
wake:
	return futex_wake(&isem->value);
}
void await(sem *s)
{
	struct new_sem *isem = (struct new_sem *)s;
	unsigned *waiters = &isem->nwaiters;
	atomic_increment(waiters);
	while (atomic_load_relaxed(&isem->value) == 0)
		futex_wait(&isem->value, 0);
}
