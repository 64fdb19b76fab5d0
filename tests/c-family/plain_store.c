/* The condition is set with a plain store, under a lock whose release does not drain. */
struct device {
	spinlock_t lock;
	int ready;
	int waiting;
};

void complete(struct device *dev)
{
	spin_lock(&dev->lock);
	dev->ready = 1; //~ o-race by 13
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
