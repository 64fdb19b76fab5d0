// The owner sometimes puts `head` back, which does not make it the only writer.
#include <atomic>
using namespace std;
struct Pool {
    atomic<long> head, tail;
    bool take() {
        long t = --tail;
        if (head.load(memory_order_acquire) <= t) return true;
        long h = head.load(memory_order_relaxed);
        head.store(h + 1);
        return false;
    }
    bool steal() {
        long h = head.load(memory_order_relaxed) + 1;
        head.store(h, memory_order_release); //~ o-race
        return h <= tail.load(memory_order_acquire);
    }
};
