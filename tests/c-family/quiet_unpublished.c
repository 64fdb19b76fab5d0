#include <stdatomic.h>
#include <stdlib.h>
struct node { atomic_int alive; };
static atomic_int closed;
static struct node *_Atomic shared;
struct node *create(void)
{
	struct node *n = malloc(sizeof *n);
	atomic_store_explicit(&n->alive, 1, memory_order_relaxed);
	if (atomic_load(&closed))
		return NULL;
	shared = n;
	return n;
}
int shut(void)
{
	closed = 1;
	return shared && shared->alive;
}
