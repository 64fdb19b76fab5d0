// Each thread answers in the struct that it is started with.
#include <pthread.h>
#include <stdatomic.h>
struct arg { atomic_int *mine, *theirs; int saw; };
static void *side(void *p) {
    struct arg *a = p;
    atomic_store_explicit(a->mine, 1, memory_order_release); //~ o-race
    a->saw = atomic_load_explicit(a->theirs, memory_order_acquire);
    return 0;
}
int main(void) {
    atomic_int x = 0, y = 0;
    struct arg l = { &x, &y }, r = { &y, &x };
    pthread_t t, u;
    pthread_create(&t, 0, side, &l); pthread_create(&u, 0, side, &r);
    pthread_join(t, 0); pthread_join(u, 0);
    return !l.saw && !r.saw;
}
