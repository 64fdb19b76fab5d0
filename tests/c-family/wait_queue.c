//- linux/kernel.h
typedef struct { int counter; } atomic_t;
typedef struct { int head; } wait_queue_head_t;
int atomic_read(atomic_t *), waitqueue_active(wait_queue_head_t *);
void atomic_set(atomic_t *, int), wake_up(wait_queue_head_t *), schedule(void), smp_wmb(void);
void prepare_to_wait(wait_queue_head_t *, void *, int), smp_mb(void);
//- driver.c
#include <linux/kernel.h>
struct device { atomic_t done; wait_queue_head_t wait; };
void finish(struct device *dev)
{
	atomic_set(&dev->done, 1); //~ o-race
	smp_wmb();
	if (waitqueue_active(&dev->wait))
		wake_up(&dev->wait);
}
void await(struct device *dev, void *entry)
{
	prepare_to_wait(&dev->wait, entry, 1);
	if (!atomic_read(&dev->done))
		schedule();
}
