#include <atomic>
#include <optional>
template <typename T, template <typename> class Atom = std::atomic>
class Deque {
    Atom<long> top_{0}, bottom_{0};
    T slots_[64];
public:
    std::optional<T> pop();
    std::optional<T> steal() {
        long t = top_.load(std::memory_order_acquire);
        if (t >= bottom_.load(std::memory_order_acquire)) return std::nullopt;
        T item = slots_[t % 64];
        if (!top_.compare_exchange_strong(t, t + 1)) return {};
        return item;
    }
};
template <typename T, template <typename> class Atom>
std::optional<T> Deque<T, Atom>::pop() {
    const long b = bottom_.load(std::memory_order_relaxed) - 1;
    bottom_.store(b, std::memory_order_release); //~ o-race
    if (long t = top_.load(); t < b) return slots_[b % 64];
    bottom_.store(b + 1, std::memory_order_relaxed);
    return std::nullopt;
}
