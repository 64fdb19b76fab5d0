// The store-buffering shape under standard guards, and a new node that is still private.
#include <atomic>
#include <mutex>

struct Node {
    std::atomic<int> mark;
};

class Table {
    std::mutex mutex_;
    std::atomic<bool> left_{false}, right_{false};
    std::atomic<Node*> head_{nullptr};

public:
    bool go_left() {
        std::lock_guard<std::mutex> hold(mutex_);
        left_.store(true, std::memory_order_relaxed);
        return right_.load(std::memory_order_relaxed);
    }
    bool go_right() {
        std::unique_lock hold{mutex_};
        right_.store(true, std::memory_order_relaxed);
        return left_.load(std::memory_order_relaxed);
    }
    void add() {
        auto* node = new Node;
        node->mark.store(1, std::memory_order_relaxed);
        if (!right_) head_ = node;
    }
    bool close() {
        right_ = true;
        return head_.load()->mark == 1;
    }
};
