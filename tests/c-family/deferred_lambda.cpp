// A guard runs the lambda that stores.
#include <atomic>
#include <utility>
template <class F> struct Defer { F f; explicit Defer(F g) : f(std::move(g)) {} ~Defer() { f(); } };
std::atomic<bool> busy, wanted;
void work(); void hand_over(); void wait_turn();
void use() {
    {
        busy = true;
        Defer done([] { busy.store(false, std::memory_order_release); }); //~ o-race
        work();
    }
    if (wanted) hand_over();
}
void want() { wanted = true; if (busy) wait_turn(); }
