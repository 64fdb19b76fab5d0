#define PROTECT(slot, source) ({ \
	void *p_; \
	do { \
		p_ = __atomic_load_n(&(source), __ATOMIC_ACQUIRE); \
		__atomic_store_n(&(slot), p_, __ATOMIC_RELEASE); \
	} while (p_ != __atomic_load_n(&(source), __ATOMIC_ACQUIRE)); \
	p_; })
void *current, *hazard;
void release(void *);
void *get(void)
{
	return PROTECT(hazard, current); //~ o-race
}
void set(void *fresh)
{
	void *old = __atomic_exchange_n(&current, fresh, __ATOMIC_SEQ_CST);
	if (__atomic_load_n(&hazard, __ATOMIC_SEQ_CST) != old)
		release(old);
}
