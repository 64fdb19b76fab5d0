#include <atomic>
#include <memory>
#include <vector>
namespace star::detail {
struct alignas(64) Ring {
    std::atomic<unsigned> tail{0};
    unsigned head = 0;
    void push() noexcept { tail.store(tail.load(std::memory_order_relaxed) + 1, std::memory_order::release); } //~ o-race
    [[nodiscard]] bool empty() const { return tail == head; }
};
}
namespace star {
using detail::Ring;
class Reactor {
    std::vector<std::unique_ptr<Ring>> _rings;
    std::atomic_bool _sleeping{false};
    void wakeup();
    void block();
public:
    void send(int to);
    void rest();
};
void Reactor::send(int to) {
    auto& ring = *_rings[to];
    ring.push();
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (this->_sleeping.load(std::memory_order_relaxed)) {
        wakeup();
    }
}
void Reactor::rest() {
    _sleeping = true;
    auto idle = [this] {
        for (const auto& ring : _rings)
            if (!ring->empty()) return false;
        return true;
    };
    if (idle()) block();
    _sleeping = false;
}
}
