#include <atomic>
#include <mutex>
class Table {
    mutable std::mutex mutex_;
    std::atomic<int> a_{0}, b_{0};
    bool set_a() { a_.store(1, std::memory_order_relaxed); return b_.load(std::memory_order_relaxed); }
public:
    Table() { a_.store(0, std::memory_order_relaxed); if (b_.load()) throw 1; }
    bool left() { std::scoped_lock hold{mutex_}; return set_a(); }
    bool right() {
        std::unique_lock<std::mutex> hold(mutex_);
        b_.store(1, std::memory_order_relaxed);
        return a_.load(std::memory_order_relaxed);
    }
};
