// `Mutex::scoped_lock` is some mutex's guard, and not the only class of that name in sight.
#include <atomic>
using namespace std;
struct NoMutex { struct scoped_lock { scoped_lock(NoMutex &) {} }; };
template <class Mutex> struct Pair {
    Mutex mutex;
    atomic<int> left, right;
    bool first() {
        typename Mutex::scoped_lock guard(mutex);
        left.store(1, memory_order_release);
        return right.load() == 0;
    }
    bool second() {
        typename Mutex::scoped_lock guard(mutex);
        right.store(1, memory_order_release);
        return left.load() == 0;
    }
};
