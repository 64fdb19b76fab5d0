#define ACCESS_ONCE(type, var) (*(volatile type *)&(var))
typedef struct async_s async_t;
struct async_s { int pending; volatile int work; void (*cb)(async_t *); };
void kick(void);
void run_work(void);

static inline int cmpxchgi(int *ptr, int oldval, int newval)
{
#if defined(__i386__) || defined(__x86_64__)
	int out;
	__asm__ __volatile__("lock; cmpxchg %2, %1;"
			     : "=a"(out), "+m"(*(volatile int *)ptr)
			     : "r"(newval), "0"(oldval)
			     : "memory");
	return out;
#else
	return __sync_val_compare_and_swap(ptr, oldval, newval);
#endif
}
static int async_send(async_t *handle)
{
	if (ACCESS_ONCE(int, handle->pending) != 0)
		return 0;
	if (cmpxchgi(&handle->pending, 0, 1) == 0)
		kick();
	return 0;
}
void post(async_t *handle)
{
	handle->work = 1; //~ o-race
	async_send(handle);
}
void drain(async_t *handle)
{
	if (cmpxchgi(&handle->pending, 1, 0) == 0)
		return;
	if (handle->work)
		run_work();
}
