#include <pthread.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static volatile int x, y;
#define LOCKED(code) do { pthread_mutex_lock(&lock); code; pthread_mutex_unlock(&lock); } while (0)
int left(void) { int alone; LOCKED(x = 1; alone = !y); return alone; }
int right(void) { int alone; LOCKED(y = 1; alone = !x); return alone; }
