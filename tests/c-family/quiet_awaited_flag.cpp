// The progress is read only after a later flag is awaited.
#include <atomic>
#include <chrono>
#include <cstdio>
#include <thread>
std::atomic<bool> stop{false};
std::atomic<long> progress{0};
std::atomic<bool> finished{false};
void step(long);
void worker() {
    for (long i = 0; !stop.load(std::memory_order_relaxed); ++i) { step(i); progress.store(i, std::memory_order_relaxed); }
    finished.store(true, std::memory_order_release);
}
int main() {
    std::thread t(worker);
    std::this_thread::sleep_for(std::chrono::seconds(1));
    stop.store(true, std::memory_order_relaxed);
    std::printf("%ld\n", progress.load(std::memory_order_relaxed));
    while (!finished.load(std::memory_order_acquire)) std::this_thread::yield();
    t.join();
    return progress.load() > 0 ? 0 : 1;
}
