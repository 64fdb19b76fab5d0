// The load, through `||` and a getter, only decides whether to clear its own cell.
#include <atomic>
using namespace std;
struct Inbox {
    bool attached;
    atomic<bool> idle;
    bool is_idle() { return !attached || idle.load(memory_order_relaxed) == true; }
    void set_idle(bool value) { idle.store(value, memory_order_relaxed); }
};
Inbox inbox;
atomic<int> published;
void work();
void publish() {
    published.store(1, memory_order_release);
    if (inbox.is_idle()) inbox.set_idle(false);
}
void rest() {
    inbox.set_idle(true);
    atomic_thread_fence(memory_order_seq_cst);
    if (published.load() == 0) work();
}
