// The answer leaves through an out-parameter.
#include <stdatomic.h>
#include <stdbool.h>
struct q { atomic_uint tail; atomic_uint flags; };
void enter(unsigned flags); void doze(void);
static void needs_enter(struct q *q, unsigned *flags) { *flags = atomic_load_explicit(&q->flags, memory_order_relaxed) & 1; }
void submit(struct q *q, unsigned t) {
    unsigned flags = 0;
    atomic_store_explicit(&q->tail, t, memory_order_release); //~ o-race
    needs_enter(q, &flags);
    if (flags) enter(flags);
}
void idle(struct q *q, unsigned seen) {
    atomic_store(&q->flags, 1);
    if (atomic_load(&q->tail) == seen) doze();
}
