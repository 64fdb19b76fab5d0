/* The shape under a pthread mutex, and across its release, which is a locked step. */
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t mutex;
static atomic_int items, sleepers;

int put(void)
{
	pthread_mutex_lock(&mutex);
	atomic_store_explicit(&items, 1, memory_order_relaxed);
	pthread_mutex_unlock(&mutex);
	return atomic_load(&sleepers);
}

int may_sleep(void)
{
	sleepers++;
	return !items;
}
