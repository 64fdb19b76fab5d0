// A signal handler shares these with its own thread alone.
#include <atomic>
#include <csignal>
static thread_local volatile sig_atomic_t in_critical, pending;
void handle();
void leave() { in_critical = 0; std::atomic_signal_fence(std::memory_order_seq_cst); if (pending) handle(); }
void on_signal(int) { pending = 1; std::atomic_signal_fence(std::memory_order_seq_cst); if (!in_critical) handle(); }
