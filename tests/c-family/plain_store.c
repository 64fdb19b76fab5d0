//- kernel.h
typedef int spinlock_t;
int READ_ONCE(int);
void spin_lock(spinlock_t *), spin_unlock(spinlock_t *), smp_store_mb(int, int), smp_mb(void);
void wake_waiter(void *), sleep_here(void *);
//- device.c
#include "kernel.h"
/* The condition is set with a plain store, under a lock whose release does not drain. */
struct device {
	spinlock_t lock;
	int ready;
	int waiting;
};

void complete(struct device *dev)
{
	spin_lock(&dev->lock);
	dev->ready = 1; //~ o-race by 14
	spin_unlock(&dev->lock);
	if (READ_ONCE(dev->waiting))
		wake_waiter(dev);
}

void await(struct device *dev)
{
	smp_store_mb(dev->waiting, 1);
	while (!READ_ONCE(dev->ready))
		sleep_here(dev);
}
