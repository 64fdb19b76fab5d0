// A thread that fails to take the lock leaves its work to the holder.
#include <atomic>
#include <mutex>
class TinyLock {
    std::atomic_flag f = ATOMIC_FLAG_INIT;
public:
    bool try_lock() { return !f.test_and_set(std::memory_order_acquire); }
    void lock() { while (!try_lock()) {} }
    void unlock() { f.clear(std::memory_order_release); } //~ o-race
};
class Logger {
    TinyLock lock_;
    std::atomic<int> backlog_{0};
    void write_out(int);
public:
    void log() {
        backlog_.fetch_add(1);
        do {
            std::unique_lock<TinyLock> g(lock_, std::try_to_lock);
            if (!g.owns_lock()) return;
            write_out(backlog_.exchange(0));
        } while (backlog_.load() != 0);
    }
};
