#define LOAD(x) __atomic_load_n(&(x), __ATOMIC_ACQUIRE)
#define STORE(x, v) __atomic_store_n(&(x), (v), __ATOMIC_RELEASE)
/* One thread inserts and removes. Any may look up. */
struct table { unsigned longest; void *slot; };
void grow(struct table *), shrink(struct table *);
void insert(struct table *t, void *key, unsigned probes)
{
	STORE(t->slot, key);
	if (probes > t->longest)
		grow(t);
	STORE(t->longest, probes);
}
void erase(struct table *t)
{
	STORE(t->longest, 0);
	if (t->slot)
		shrink(t);
	STORE(t->slot, (void *)0);
}
void *lookup(struct table *t) { return LOAD(t->longest) ? LOAD(t->slot) : 0; }
