#include <stdatomic.h>
static atomic_int wants[2], turn;
void enter(int me)
{
	int other = 1 - me;
	atomic_store_explicit(&wants[me], 1, memory_order_release); //~ o-race
	atomic_store_explicit(&turn, other, memory_order_release); //~ o-race
	atomic_thread_fence(memory_order_acq_rel);
	while (atomic_load(&wants[other]) && atomic_load(&turn) == other)
		;
}
void leave(int me) { wants[me] = 0; }
