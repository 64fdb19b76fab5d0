// Each thread leaves its answer in a global.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
atomic_int x, y;
int r1, r2;
static void *t1(void *arg) {
    atomic_store_explicit(&x, 1, memory_order_release); //~ o-race
    r1 = atomic_load_explicit(&y, memory_order_acquire);
    return NULL;
}
static void *t2(void *arg) {
    atomic_store_explicit(&y, 1, memory_order_release); //~ o-race
    r2 = atomic_load_explicit(&x, memory_order_acquire);
    return NULL;
}
int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, t1, NULL);
    pthread_create(&b, NULL, t2, NULL);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    if (r1 == 0 && r2 == 0) puts("reordered");
    return 0;
}
