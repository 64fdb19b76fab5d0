// The base class and its heir name the same cell.
#include <atomic>
template <class D> struct Waitable {
    std::atomic<int> waiters{0};
    void sleep_now(); void wake_all();
    void wait() { waiters++; while (!static_cast<D*>(this)->ready()) sleep_now(); waiters--; }
    void changed() { if (waiters.load()) wake_all(); }
};
struct Flag : Waitable<Flag> {
    std::atomic<bool> up{false};
    bool ready() const { return up.load(std::memory_order_acquire); }
    void raise() { up.store(true, std::memory_order_release); this->changed(); } //~ o-race
};
