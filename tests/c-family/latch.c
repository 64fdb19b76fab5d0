#include <signal.h>
#include <stdbool.h>
#if defined(__x86_64__)
#define pg_memory_barrier_impl() __asm__ __volatile__("lock; addl $0,0(%%rsp)" : : : "memory", "cc")
#define pg_write_barrier() __asm__ __volatile__("" ::: "memory")
#else
#define pg_memory_barrier_impl() __sync_synchronize()
#define pg_write_barrier() __sync_synchronize()
#endif
#define pg_memory_barrier() pg_memory_barrier_impl()
typedef struct Latch { sig_atomic_t is_set; int owner; } Latch;
static volatile bool work_ready;
void wake(int), nap(void), work(void);

void ResetLatch(volatile Latch *latch)
{
	latch->is_set = false; //~ o-race
	pg_write_barrier();
}
void SetLatch(volatile Latch *latch)
{
	pg_memory_barrier();
	if (latch->is_set)
		return;
	latch->is_set = true;
	wake(latch->owner);
}
void Worker(Latch *latch)
{
	for (;;) {
		ResetLatch(latch);
		if (work_ready)
			work();
		else
			nap();
	}
}
void Request(Latch *latch)
{
	work_ready = true;
	SetLatch(latch);
}
