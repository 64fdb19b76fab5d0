#include <atomic>
#include <memory>
struct State { std::atomic<bool> ready{false}, waiting{false}; };
void notify(), park();
class Sink {
public:
    virtual ~Sink() = default;
    void deliver() { publish(); if (state_->waiting) notify(); }
protected:
    virtual void publish() = 0;
    std::shared_ptr<State> state_;
};
class FastSink final : public Sink {
    void publish() override { state_->ready.store(true, std::memory_order_release); } //~ o-race
};
void await(const std::shared_ptr<State>& state) {
    state->waiting = true;
    while (!state->ready) park();
}
