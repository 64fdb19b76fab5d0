// A slot is read only after the index that publishes it.
#include <atomic>
#include <optional>
template <class T> class Deque {
    std::atomic<long> top_{0}, bottom_{0};
    std::atomic<T> slots_[1024];
public:
    bool push(T v) {
        long b = bottom_.load(std::memory_order_relaxed), t = top_.load(std::memory_order_acquire);
        if (b - t >= 1024) return false;
        slots_[b & 1023].store(v, std::memory_order_relaxed);
        bottom_.store(b + 1, std::memory_order_release);
        return true;
    }
    std::optional<T> pop() {
        long b = bottom_.load(std::memory_order_relaxed) - 1;
        bottom_.store(b, std::memory_order_relaxed);
        std::atomic_thread_fence(std::memory_order_seq_cst);
        long t = top_.load(std::memory_order_relaxed);
        if (t > b) { bottom_.store(b + 1, std::memory_order_relaxed); return std::nullopt; }
        std::optional<T> v = slots_[b & 1023].load(std::memory_order_relaxed);
        if (t == b) {
            if (!top_.compare_exchange_strong(t, t + 1)) v = std::nullopt;
            bottom_.store(b + 1, std::memory_order_relaxed);
        }
        return v;
    }
    std::optional<T> steal() {
        long t = top_.load(std::memory_order_acquire);
        std::atomic_thread_fence(std::memory_order_seq_cst);
        long b = bottom_.load(std::memory_order_acquire);
        if (t >= b) return std::nullopt;
        T v = slots_[t & 1023].load(std::memory_order_relaxed);
        if (!top_.compare_exchange_strong(t, t + 1)) return std::nullopt;
        return v;
    }
};
void run(int);
void worker(Deque<int>& own, Deque<int>& victim) {
    own.push(1);
    own.push(2);
    for (;;) {
        if (auto v = own.pop()) run(*v);
        else if (auto s = victim.steal()) run(*s);
    }
}
