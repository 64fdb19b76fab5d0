#include <atomic>
template <class T> class Cell {
    std::atomic<T> value_{};
public:
    void set(T v, std::memory_order order = std::memory_order_seq_cst) { value_.store(v, order); }
    void put(T v, std::memory_order order = std::memory_order_release) { value_.store(v, order); } //~ o-race
    operator T() const { return value_.load(); }
};
struct Pair { Cell<bool> a, b; };
bool left(Pair& p) { p.a.put(true); return !p.b; }
bool right(Pair& p) { p.b.set(true); return !p.a; }
