#include <stdatomic.h>
struct gate { atomic_int busy, closing; };
void signal_closer(void), wait_for_signal(void), use(struct gate *);
static void leave(struct gate **g)
{
	atomic_store_explicit(&(*g)->busy, 0, memory_order_release); //~ o-race
}
static void visit(struct gate *gate)
{
	struct gate *g __attribute__((cleanup(leave))) = gate;
	g->busy = 1;
	use(g);
}
void serve(struct gate *g)
{
	visit(g);
	if (g->closing)
		signal_closer();
}
void shut(struct gate *g)
{
	g->closing = 1;
	if (g->busy)
		wait_for_signal();
}
