// The turn, left over from the round before, gets no warning of its own.
#include <stdatomic.h>
#include <stdbool.h>
static atomic_bool wants[2];
static atomic_int turn;
static long counter;
void dekker_enter(int me) {
    int other = 1 - me;
    atomic_store_explicit(&wants[me], true, memory_order_release); //~ o-race
    while (atomic_load_explicit(&wants[other], memory_order_acquire)) {
        if (atomic_load_explicit(&turn, memory_order_relaxed) != me) {
            atomic_store_explicit(&wants[me], false, memory_order_release);
            while (atomic_load_explicit(&turn, memory_order_relaxed) != me)
                ;
            atomic_store_explicit(&wants[me], true, memory_order_release); //~ o-race
        }
    }
}
void dekker_leave(int me) {
    atomic_store_explicit(&turn, 1 - me, memory_order_release);
    atomic_store_explicit(&wants[me], false, memory_order_release);
}
void work(int me) {
    for (int i = 0; i < 1000; i++) { dekker_enter(me); counter++; dekker_leave(me); }
}
