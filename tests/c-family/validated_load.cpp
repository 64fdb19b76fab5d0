// A reader that misses the flip finds the same side twice.
#include <atomic>
#include <thread>
template <class T> class LeftRight {
    T copies_[2];
    std::atomic<int> front_{0};
    mutable std::atomic<long> readers_[2]{};
public:
    template <class F> auto read(F&& f) const {
        for (;;) {
            int side = front_.load();
            readers_[side].fetch_add(1);
            if (front_.load() == side) { auto r = f(copies_[side]); readers_[side].fetch_sub(1); return r; }
            readers_[side].fetch_sub(1);
        }
    }
    template <class F> void write(F&& f) {
        int old = front_.load(std::memory_order_relaxed);
        f(copies_[!old]);
        front_.store(!old, std::memory_order_release); //~ o-race
        while (readers_[old].load(std::memory_order_acquire) != 0) std::this_thread::yield();
        f(copies_[old]);
    }
};
