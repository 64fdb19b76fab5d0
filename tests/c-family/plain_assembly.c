#define barrier() __asm__ volatile("" ::: "memory")
#ifdef __aarch64__
#define full_mb() __asm__ volatile("dmb ish" ::: "memory")
#define store_mb() full_mb()
#else
#define full_mb() __asm__ volatile("mfence" ::: "memory")
#define store_mb() __asm__ volatile("sfence" ::: "memory")
#endif
#define LOAD(x) ({ unsigned v_; __asm__ volatile("movl %1, %0" : "=r"(v_) : "m"(x)); v_; })
#define STORE(x, v) __asm__ volatile("movl %[in], %[out]" : [out] "=m"(x) : [in] "r"(v))
struct vring { unsigned used, event; };
void interrupt(void), halt(void);
void publish(struct vring *r, unsigned n)
{
	STORE(r->used, n); //~ o-race
	store_mb();
	if (LOAD(r->event))
		interrupt();
}
void idle(struct vring *r, unsigned seen)
{
	STORE(r->event, 1u);
	full_mb();
	if (LOAD(r->used) == seen)
		halt();
}
