// Each thread leaves its answer in a captured variable.
#include <atomic>
#include <cassert>
#include <thread>
int main() {
    std::atomic<int> x{0}, y{0};
    int r1 = -1, r2 = -1;
    std::thread a([&] {
        x.store(1, std::memory_order_release); //~ o-race
        r1 = y.load(std::memory_order_acquire);
    });
    std::thread b([&] {
        y.store(1, std::memory_order_release); //~ o-race
        r2 = x.load(std::memory_order_acquire);
    });
    a.join();
    b.join();
    assert(r1 == 1 || r2 == 1);
}
