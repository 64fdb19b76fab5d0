// One side names the cells through a structured binding.
#include <atomic>
#include <memory>
class Lift { public: void call(int floor); void idle(); private: struct Impl; std::unique_ptr<Impl> d; };
struct Lift::Impl { std::atomic<int> wanted{-1}; std::atomic<bool> resting{false}; void nudge(); void rest(); };
void Lift::call(int floor) {
    d->wanted.store(floor, std::memory_order::release); //~ o-race
    if (d->resting) d->nudge();
}
void Lift::idle() {
    auto& [wanted, resting] = *d;
    resting = true;
    if (wanted < 0) d->rest();
    resting = false;
}
