// To miss that kicks are switched off costs only a kick.
#include <stdbool.h>
#include <stdint.h>
#define barrier() asm volatile("" ::: "memory")
#if defined(__x86_64__)
#define smp_wmb() barrier()
#define smp_rmb() barrier()
#define smp_mb() asm volatile("lock; addl $0,-132(%%rsp)" ::: "memory", "cc")
#else
#define smp_wmb() __sync_synchronize()
#define smp_rmb() __sync_synchronize()
#define smp_mb() __sync_synchronize()
#endif
#define NO_NOTIFY 1
struct avail { volatile uint16_t idx; uint16_t ring[256]; };
struct used { volatile uint16_t flags; };
struct vq { struct avail *avail; struct used *used; uint16_t last; };
void kick(struct vq *); void wait_kick(struct vq *); void handle(uint16_t);
void guest_add(struct vq *q, uint16_t head) {
    q->avail->ring[q->avail->idx % 256] = head;
    smp_wmb();
    q->avail->idx++; //~ o-race
}
void guest_kick(struct vq *q) {
    smp_wmb();
    if (!(q->used->flags & NO_NOTIFY)) kick(q);
}
void guest_send(struct vq *q, uint16_t head) { guest_add(q, head); guest_kick(q); }
static bool enable_notify(struct vq *q) {
    q->used->flags &= ~NO_NOTIFY;
    smp_mb();
    return q->avail->idx != q->last;
}
void host_run(struct vq *q) {
    for (;;) {
        q->used->flags |= NO_NOTIFY;
        while (q->last != q->avail->idx) { smp_rmb(); handle(q->avail->ring[q->last++ % 256]); }
        if (!enable_notify(q)) wait_kick(q);
    }
}
