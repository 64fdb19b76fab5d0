//- grace.c
// The only callers in sight share a lock, but `synchronize` locks for itself: users call it too.
#include <pthread.h>
volatile int reading, waiting;
pthread_mutex_t grace_lock;
void wake(void); void doze(void);
void read_unlock(void) {
    reading = 0; //~ o-race
    if (waiting) wake();
}
void synchronize(void) {
    pthread_mutex_lock(&grace_lock);
    waiting = 1;
    __sync_synchronize();
    if (reading) doze();
    pthread_mutex_unlock(&grace_lock);
}
//- table.c
#include <pthread.h>
pthread_mutex_t resize_lock;
void read_unlock(void); void synchronize(void);
void grow(void) { pthread_mutex_lock(&resize_lock); read_unlock(); pthread_mutex_unlock(&resize_lock); }
void shrink(void) { pthread_mutex_lock(&resize_lock); synchronize(); pthread_mutex_unlock(&resize_lock); }
