// Only a fence shows that the cells are shared.
#define smp_mb() __sync_synchronize()
#define smp_wmb() __asm__ __volatile__("" ::: "memory")
struct ring { unsigned req_prod, req_event; unsigned cons; };
void notify(void); void block(void);
void push(struct ring *r, unsigned n) {
    unsigned old = r->req_prod;
    r->req_prod = n; //~ o-race
    smp_wmb();
    if (n - r->req_event < n - old) notify();
}
void final_check(struct ring *r) {
    r->req_event = r->cons + 1;
    smp_mb();
    if (r->req_prod == r->cons) block();
}
