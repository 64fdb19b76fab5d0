#include <atomic>
#include <thread>
void alone();
int main() {
    int x = 0;
    std::atomic<int> y{0};
    std::thread other([&] {
        std::atomic_ref<int>(x).store(1, std::memory_order_release); //~ o-race
        if (std::atomic_load(&y) == 0) alone();
    });
    std::atomic_store_explicit(&y, 1, std::memory_order_release); //~ o-race
    if (std::atomic_ref<int>(x).load() == 0) alone();
    other.join();
}
