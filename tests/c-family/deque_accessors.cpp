// The thief's loads and its exchange are each in an accessor.
#include <atomic>
#include <cstdint>
class TaskQueue {
    std::atomic<uint32_t> bottom_{0};
    std::atomic<uint32_t> age_{0};
    int elems_[256];
    uint32_t bottom_relaxed() const { return bottom_.load(std::memory_order_relaxed); }
    uint32_t bottom_acquire() const { return bottom_.load(std::memory_order_acquire); }
    void set_bottom(uint32_t b) { bottom_.store(b, std::memory_order_release); } //~ o-race
    uint32_t top() const { return age_.load(std::memory_order_acquire); }
    bool advance_top(uint32_t t) { return age_.compare_exchange_strong(t, t + 1); }
public:
    void push(int v) { uint32_t b = bottom_relaxed(); elems_[b & 255] = v; set_bottom(b + 1); }
    bool pop_local(int& v) {
        uint32_t b = bottom_relaxed();
        if (b == top()) return false;
        set_bottom(--b);
        v = elems_[b & 255];
        uint32_t t = top();
        if ((int32_t)(b - t) > 0) return true;
        bool won = b == t && advance_top(t);
        set_bottom(b + 1);
        return won;
    }
    bool pop_global(int& v) {
        uint32_t t = top();
        uint32_t b = bottom_acquire();
        if ((int32_t)(b - t) <= 0) return false;
        v = elems_[t & 255];
        return advance_top(t);
    }
};
