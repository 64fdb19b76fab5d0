// A node is filled in before an exchange publishes it.
#include <stdatomic.h>
#include <stdlib.h>
struct node { _Atomic(struct node *) next; atomic_int marked; int key; };
static _Atomic(struct node *) head;
static struct node *make(int k) { struct node *n = malloc(sizeof *n); n->key = k; atomic_store_explicit(&n->marked, 0, memory_order_relaxed); return n; }
static void node_init(struct node *n) { atomic_store_explicit(&n->next, NULL, memory_order_relaxed); }
void push(int k) {
    struct node *n = make(k), *h;
    node_init(n);
    do { h = atomic_load(&head); atomic_store_explicit(&n->next, h, memory_order_relaxed); } while (!atomic_compare_exchange_weak(&head, &h, n));
}
void push_node(struct node *n) {
    struct node *h;
    atomic_store_explicit(&n->marked, 0, memory_order_relaxed);
    do { h = atomic_load(&head); atomic_store_explicit(&n->next, h, memory_order_relaxed); } while (!atomic_compare_exchange_weak(&head, &h, n));
}
int drain(void) {
    int s = 0;
    for (struct node *n = atomic_exchange(&head, NULL); n; n = atomic_load(&n->next)) if (!atomic_load(&n->marked)) s += n->key;
    return s;
}
