#include <atomic>
#include <mutex>
class SpinLock {
    std::atomic_flag held_ = ATOMIC_FLAG_INIT;
public:
    bool try_lock() { return !held_.test_and_set(std::memory_order_acquire); }
    void lock() { while (!try_lock()) {} }
    void unlock() { held_.clear(std::memory_order_release); } //~ o-race
};
class Combiner {
    SpinLock lock_;
    std::atomic<int> pending_{0};
    void serve();
public:
    void submit() {
        pending_ += 1;
        if (lock_.try_lock()) { serve(); lock_.unlock(); }
    }
    bool flush() {
        {
            std::lock_guard<SpinLock> hold(lock_);
            serve();
        }
        return pending_ == 0;
    }
};
