#include <stdatomic.h>
#define SET(x) atomic_store_explicit(&(x), 1, memory_order_release)
static _Atomic(int) left, right;
int go_left(int eager)
{
	if (eager)
		SET(left); //~ o-race
	else
		return 0;
	switch (right) {
	case 0:
		return 1;
	default:
		return 0;
	}
}
int go_right(void)
{
	return (SET(right), left) ? 0 : 1; //~ o-race
}
