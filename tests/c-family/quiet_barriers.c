#include <immintrin.h>
#include <stdatomic.h>
static volatile int x, y;
static atomic_int z;
static inline void exchange(volatile int *p, int v) { __asm__ volatile("xchgl %0, %1" : "+r"(v), "+m"(*p)); }
int other(void) { y = 1; __sync_synchronize(); return !x && !z; }
int intrinsic(void) { x = 1; _mm_mfence(); return !y; }
int swapped(void) { exchange(&x, 1); return !y; }
int dummy(void) { char c = 0; x = 1; __asm__ volatile("lock; notb %0" : "+m"(c) :: "memory"); return !y; }
int local(void) { int c = 0; x = 1; __sync_fetch_and_add(&c, 0); return !y; }
int assigned(void) { z = 1; return !y; }
int counted(void) { x = 1; z++; return !y; }
int failed(void) { int old = 7; x = 1; atomic_compare_exchange_weak_explicit(&z, &old, 8, memory_order_relaxed, memory_order_relaxed); return !y; }
int numbered(void) { __atomic_store_n(&x, 1, 5); return !y; }
int chosen(void)
{
	x = 1;
#if defined(__x86_64__) && !defined(UNIT_TEST)
	__asm__ volatile("lock\n\torq $0, (%%rsp)" ::: "memory");
#endif
	return !y;
}
