// Volatile members, and a barrier that only stops the compiler.
class Monitor {
    void* volatile owner_;
    volatile int queued_;
    void park();
    void wake();
    static void release_store(void* volatile* cell, void* value) {
        __asm__ volatile("" ::: "memory");
        *cell = value; //~ o-race by 15
    }

public:
    void exit() {
        release_store(&owner_, nullptr);
        if (queued_ != 0) wake();
    }
    void enter(void* self) {
        __sync_fetch_and_add(&queued_, 1);
        while (__sync_val_compare_and_swap(&owner_, nullptr, self) != nullptr) park();
    }
};
