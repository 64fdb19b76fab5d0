// The other side's load is in a lambda that an algorithm runs.
#include <atomic>
#include <algorithm>
#include <vector>
enum class State { Native, Managed, Blocked };
struct Mutator {
    std::atomic<State> state{State::Native};
    void block();
};
class Safepoint {
public:
    static inline std::atomic<bool> requested{false};
    static std::vector<Mutator*> all;
    static void begin() {
        requested = true;
        while (!std::all_of(all.begin(), all.end(), [](Mutator* m) { return m->state != State::Managed; })) {}
    }
    static void end() { requested = false; }
};
class InManaged {
    Mutator* m_;
public:
    explicit InManaged(Mutator* m) : m_(m) {
        m_->state.store(State::Managed, std::memory_order_release); //~ o-race
        if (Safepoint::requested.load(std::memory_order_acquire)) m_->block();
    }
    ~InManaged() { m_->state.store(State::Native, std::memory_order_release); }
};
void touch_heap();
void call(Mutator* m) { InManaged scope(m); touch_heap(); }
