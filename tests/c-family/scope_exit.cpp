// A destructor makes the store, and the cells are members of a wrapper template.
#include <atomic>
#include <memory>
void block();
template <typename T> class Cell {
    std::atomic<T> value_{};

public:
    void set(T value, std::memory_order order = std::memory_order_release) {
        value_.store(value, order); //~ o-race by 12
    }
    T get() const { return value_; }
};

struct State {
    Cell<bool> in_native, stop_requested;
};

class NativeCall {
    State& state_;

public:
    explicit NativeCall(State& state) : state_(state) {}
    ~NativeCall() { state_.in_native.set(false); }
};

void call(const std::shared_ptr<State>& state, void (*native)()) {
    {
        NativeCall scope(*state);
        native();
    }
    if (state->stop_requested.get()) block();
}

bool stop(State* state) {
    state->stop_requested.set(true, std::memory_order_seq_cst);
    return state->in_native.get();
}
