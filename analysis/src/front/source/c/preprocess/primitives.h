/* What well-known names mean on x86-64 where the project does not define them, in terms of GCC's
 * built-ins and a few of our own. */

#define __orf_load(p) __atomic_load_n(p, __ATOMIC_RELAXED)
#define __orf_acquire(p) __atomic_load_n(p, __ATOMIC_ACQUIRE)
#define __orf_store(p, v) __atomic_store_n(p, v, __ATOMIC_RELAXED)
#define __orf_release(p, v) __atomic_store_n(p, v, __ATOMIC_RELEASE)
#define __orf_swap(p, v) __atomic_exchange_n(p, v, __ATOMIC_SEQ_CST)
#define __orf_task(t) (&((struct task_struct *)(t))->__state)

/* Spellings and annotations */
#define __attribute __attribute__
#define __declspec(...)
#define alignas(...)
#define _Alignas(...)
#define _Pragma(...)
#define _Static_assert(...)
#define static_assert(...)
#define __aligned(...)
#define __acquires(...)
#define __releases(...)
#define __must_hold(...)
#define EXPORT_SYMBOL(...)
#define EXPORT_SYMBOL_GPL(...)
#define __extension__
#define __restrict
#define __restrict__
#define _Noreturn
#define __THROW
#define __BEGIN_DECLS
#define __END_DECLS
#define __user
#define __rcu
#define __percpu
#define __iomem
#define __force
#define __init
#define __exit
#define __sched
#define __read_mostly
#define __maybe_unused
#define __must_check
#define __packed
#define ____cacheline_aligned
#define ____cacheline_aligned_in_smp
#define notrace
#define __inline inline
#define __inline__ inline
#define __always_inline inline
#define __volatile volatile
#define __volatile__ volatile
#define __const const
#define __const__ const
#define __signed__ signed
#define _Thread_local __thread
#define likely(x) (x)
#define unlikely(x) (x)
#define __glibc_likely(x) (x)
#define __glibc_unlikely(x) (x)
#define data_race(x) (x)
#define container_of(p, type, member) ((type *)__orf_unknown(p))
#define list_entry(p, type, member) ((type *)__orf_unknown(p))
#define caa_container_of(p, type, member) ((type *)__orf_unknown(p))
#define assert(...) __orf_unknown()
#define BIT(n) (1 << (n))
#define abort(...) __builtin_trap()
#define exit(...) __builtin_trap()
#define _exit(...) __builtin_trap()
#define BUG(...) __builtin_trap()
#define panic(...) __builtin_trap()

/* C11 */
#define atomic_load(p) __atomic_load_n(p, __ATOMIC_SEQ_CST)
#define atomic_load_explicit __atomic_load_n
#define atomic_store(p, v) __atomic_store_n(p, v, __ATOMIC_SEQ_CST)
#define atomic_store_explicit __atomic_store_n
#define atomic_exchange(p, v) __atomic_exchange_n(p, v, __ATOMIC_SEQ_CST)
#define atomic_exchange_explicit __atomic_exchange_n
#define atomic_fetch_add(p, v) __atomic_fetch_add(p, v, __ATOMIC_SEQ_CST)
#define atomic_fetch_add_explicit __atomic_fetch_add
#define atomic_fetch_sub(p, v) __atomic_fetch_sub(p, v, __ATOMIC_SEQ_CST)
#define atomic_fetch_sub_explicit __atomic_fetch_sub
#define atomic_fetch_or(p, v) __atomic_fetch_or(p, v, __ATOMIC_SEQ_CST)
#define atomic_fetch_or_explicit __atomic_fetch_or
#define atomic_fetch_and(p, v) __atomic_fetch_and(p, v, __ATOMIC_SEQ_CST)
#define atomic_fetch_and_explicit __atomic_fetch_and
#define atomic_fetch_xor(p, v) __atomic_fetch_xor(p, v, __ATOMIC_SEQ_CST)
#define atomic_fetch_xor_explicit __atomic_fetch_xor
#define atomic_flag_test_and_set(p) __atomic_test_and_set(p, __ATOMIC_SEQ_CST)
#define atomic_flag_test_and_set_explicit __atomic_test_and_set
#define atomic_flag_clear(p) __atomic_clear(p, __ATOMIC_SEQ_CST)
#define atomic_flag_clear_explicit __atomic_clear
#define atomic_compare_exchange_strong(p, old, v, ...) __atomic_compare_exchange_n(p, old, v)
#define atomic_compare_exchange_strong_explicit(p, old, v, ...) __atomic_compare_exchange_n(p, old, v)
#define atomic_compare_exchange_weak(p, old, v, ...) __atomic_compare_exchange_n(p, old, v)
#define atomic_compare_exchange_weak_explicit(p, old, v, ...) __atomic_compare_exchange_n(p, old, v)
#define atomic_thread_fence(order) __atomic_thread_fence(order)
#define atomic_signal_fence(order) __atomic_signal_fence(order)
#define atomic_init(p, v) __orf_unknown(p, v)
#define ATOMIC_VAR_INIT(v) (v)
#define ATOMIC_INIT(v) (v)

/* Threads */
#define pthread_mutex_lock(m) (__orf_lock(m), 0)
#define pthread_spin_lock(m) (__orf_lock(m), 0)
#define pthread_rwlock_wrlock(m) (__orf_lock(m), 0)
#define mtx_lock(m) (__orf_lock(m), 0)
#define pthread_mutex_trylock(m) (__orf_unknown() ? (__orf_lock(m), 0) : (__sync_synchronize(), 16))
#define mtx_trylock(m) (__orf_unknown() ? (__orf_lock(m), 0) : (__sync_synchronize(), 16))
#define pthread_mutex_unlock(m) (__orf_unlock(m), 0)
#define pthread_rwlock_unlock(m) (__orf_unlock(m), 0)
#define mtx_unlock(m) (__orf_unlock(m), 0)
#define pthread_rwlock_rdlock(m) (__orf_lock(m), 0)
#define pthread_spin_trylock(m) (__sync_bool_compare_and_swap(m, 0, 1) ? 0 : 16)
#define pthread_spin_unlock(m) (__orf_plain_unlock(m), 0)
#define pthread_cond_wait(c, m, ...) (__orf_unlock(m), __orf_wait(), __orf_lock(m), __orf_unknown())
#define pthread_cond_timedwait(c, m, ...) (__orf_unlock(m), __orf_wait(), __orf_lock(m), __orf_unknown())
#define cnd_wait(c, m, ...) (__orf_unlock(m), __orf_wait(), __orf_lock(m), __orf_unknown())
#define cnd_timedwait(c, m, ...) (__orf_unlock(m), __orf_wait(), __orf_lock(m), __orf_unknown())
#define sem_timedwait(...) __orf_wait(__VA_ARGS__)
#define thrd_join(...) __orf_wait(__VA_ARGS__)
#define membarrier(...) __orf_process_fence()
#define sys_membarrier(...) __orf_process_fence()
#define FlushProcessWriteBuffers(...) __orf_process_fence()
#define synchronize_rcu(...) __orf_process_fence()
#define synchronize_rcu_expedited(...) __orf_process_fence()

/* Intrinsics */
#define _mm_mfence() __sync_synchronize()
#define MemoryBarrier() __sync_synchronize()
#define _mm_sfence() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define _mm_lfence() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define _ReadWriteBarrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define InterlockedExchange __orf_swap
#define InterlockedExchangePointer __orf_swap
#define _InterlockedExchange __orf_swap
#define InterlockedCompareExchange(p, v, old) __sync_val_compare_and_swap(p, old, v)
#define InterlockedCompareExchangePointer(p, v, old) __sync_val_compare_and_swap(p, old, v)
#define _InterlockedCompareExchange(p, v, old) __sync_val_compare_and_swap(p, old, v)
#define InterlockedIncrement(p) __sync_add_and_fetch(p, 1)
#define _InterlockedIncrement(p) __sync_add_and_fetch(p, 1)
#define InterlockedDecrement(p) __sync_sub_and_fetch(p, 1)
#define _InterlockedDecrement(p) __sync_sub_and_fetch(p, 1)

/* Linux: accesses and barriers */
#define READ_ONCE(x) __orf_load(&(x))
#define rcu_dereference(x) __orf_load(&(x))
#define rcu_access_pointer(x) __orf_load(&(x))
#define WRITE_ONCE(x, v) __orf_store(&(x), v)
#define ACCESS_ONCE(x) (*(volatile __typeof__(x) *)&(x))
#define rcu_assign_pointer(x, v) __orf_release(&(x), v)
#define smp_load_acquire(p) __orf_acquire(p)
#define smp_store_release(p, v) __orf_release(p, v)
#define smp_store_mb(x, v) (__orf_store(&(x), v), __sync_synchronize())
#define smp_mb() __sync_synchronize()
#define mb() __sync_synchronize()
#define virt_mb() __sync_synchronize()
#define smp_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define dma_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define virt_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_acquire__after_ctrl_dep() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define dma_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define virt_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define smp_mb__before_atomic() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define smp_mb__after_atomic() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define smp_mb__after_spinlock() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define smp_mb__after_unlock_lock() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define rcu_read_lock() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define rcu_read_unlock() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define preempt_disable() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define preempt_enable() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define xchg(p, v) __orf_swap(p, v)
#define xchg_relaxed(p, v) __orf_swap(p, v)
#define xchg_acquire(p, v) __orf_swap(p, v)
#define xchg_release(p, v) __orf_swap(p, v)
#define cmpxchg(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define cmpxchg_relaxed(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define cmpxchg_acquire(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define cmpxchg_release(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define try_cmpxchg(p, old, v) __atomic_compare_exchange_n(p, old, v)
#define try_cmpxchg_relaxed(p, old, v) __atomic_compare_exchange_n(p, old, v)
#define try_cmpxchg_acquire(p, old, v) __atomic_compare_exchange_n(p, old, v)
#define try_cmpxchg_release(p, old, v) __atomic_compare_exchange_n(p, old, v)

/* Linux: atomic_t. `atomic64_` and `atomic_long_` and the suffixes for orderings mean the same. */
#define atomic_read(p) __orf_load(p)
#define atomic_set(p, v) __orf_store(p, v)
#define atomic_read_acquire(p) __orf_acquire(p)
#define atomic_set_release(p, v) __orf_release(p, v)
#define atomic_xchg(p, v) __orf_swap(p, v)
#define atomic_cmpxchg(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define atomic_try_cmpxchg(p, old, v) __atomic_compare_exchange_n(p, old, v)
#define atomic_add(v, p) __sync_add_and_fetch(p, v)
#define atomic_add_return(v, p) __sync_add_and_fetch(p, v)
#define atomic_inc(p) __sync_add_and_fetch(p, 1)
#define atomic_inc_return(p) __sync_add_and_fetch(p, 1)
#define refcount_inc(p) __sync_add_and_fetch(p, 1)
#define atomic_fetch_inc(p) __sync_fetch_and_add(p, 1)
#define atomic_inc_and_test(p) (__sync_add_and_fetch(p, 1) == 0)
#define atomic_sub(v, p) __sync_sub_and_fetch(p, v)
#define atomic_sub_return(v, p) __sync_sub_and_fetch(p, v)
#define atomic_dec(p) __sync_sub_and_fetch(p, 1)
#define atomic_dec_return(p) __sync_sub_and_fetch(p, 1)
#define refcount_dec(p) __sync_sub_and_fetch(p, 1)
#define atomic_fetch_dec(p) __sync_fetch_and_sub(p, 1)
#define atomic_dec_and_test(p) (__sync_sub_and_fetch(p, 1) == 0)
#define refcount_dec_and_test(p) (__sync_sub_and_fetch(p, 1) == 0)
#define atomic_sub_and_test(v, p) (__sync_sub_and_fetch(p, v) == 0)
#define atomic_inc_not_zero(p) (__sync_fetch_and_add(p, 1) != 0)
#define refcount_inc_not_zero(p) (__sync_fetch_and_add(p, 1) != 0)
#define atomic_or(v, p) __sync_fetch_and_or(p, v)
#define atomic_and(v, p) __sync_fetch_and_and(p, v)
#define atomic_andnot(v, p) __sync_fetch_and_and(p, ~(v))

/* Linux: bits */
#define test_bit(n, p) ((__orf_load(p) & BIT(n)) != 0)
#define set_bit(n, p) __sync_fetch_and_or(p, BIT(n))
#define clear_bit(n, p) __sync_fetch_and_and(p, ~BIT(n))
#define clear_bit_unlock(n, p) __sync_fetch_and_and(p, ~BIT(n))
#define change_bit(n, p) __sync_fetch_and_xor(p, BIT(n))
#define test_and_set_bit(n, p) ((__sync_fetch_and_or(p, BIT(n)) & BIT(n)) != 0)
#define test_and_set_bit_lock(n, p) ((__sync_fetch_and_or(p, BIT(n)) & BIT(n)) != 0)
#define test_and_clear_bit(n, p) ((__sync_fetch_and_and(p, ~BIT(n)) & BIT(n)) != 0)
#define __set_bit(n, p) (*(p) |= BIT(n))
#define __clear_bit(n, p) (*(p) &= ~BIT(n))
#define __clear_bit_unlock(n, p) __orf_release(p, *(p) & ~BIT(n))

/* Linux: locks. The prefix `raw_` and the suffixes for interrupts mean the same. */
#define DEFINE_SPINLOCK(name) spinlock_t name
#define DEFINE_MUTEX(name) struct mutex name
#define DEFINE_PER_CPU(type, name) type name
#define spin_lock(m, ...) __orf_lock(m)
#define read_lock(m, ...) __orf_lock(m)
#define write_lock(m, ...) __orf_lock(m)
#define mutex_lock(m, ...) __orf_lock(m)
#define down_read(m, ...) __orf_lock(m)
#define down_write(m, ...) __orf_lock(m)
#define spin_unlock(m, ...) __orf_plain_unlock(m)
#define write_unlock(m, ...) __orf_plain_unlock(m)
#define read_unlock(m, ...) __orf_unlock(m)
#define mutex_unlock(m, ...) __orf_unlock(m)
#define up_read(m, ...) __orf_unlock(m)
#define up_write(m, ...) __orf_unlock(m)
#define spin_trylock(m, ...) __sync_bool_compare_and_swap(m, 0, 1)
#define spin_is_locked(m) __orf_load(m)
#define mutex_trylock(m) (__orf_unknown() ? (__orf_lock(m), 1) : 0)

/* Linux: sleeping and waking. A wait queue is a cell that says whether anyone waits. */
#define DEFINE_WAIT(name, ...) struct wait_queue_entry name
#define DECLARE_WAITQUEUE(name, ...) struct wait_queue_entry name
#define DECLARE_WAIT_QUEUE_HEAD(name) wait_queue_head_t name
#define TASK_RUNNING 0
#define TASK_INTERRUPTIBLE 1
#define TASK_UNINTERRUPTIBLE 2
#define set_current_state(s) (__orf_store(__orf_task(current), s), __sync_synchronize())
#define __set_current_state(s) __orf_store(__orf_task(current), s)
#define wake_up_process(t) (__sync_synchronize(), __orf_load(__orf_task(t)) && __orf_swap(__orf_task(t), 0))
#define schedule(...) __orf_wait(__VA_ARGS__)
#define schedule_timeout(...) __orf_wait(__VA_ARGS__)
#define io_schedule(...) __orf_wait(__VA_ARGS__)
#define complete(...) __orf_wake(__VA_ARGS__)
#define complete_all(...) __orf_wake(__VA_ARGS__)
#define wait_for_completion(...) __orf_wait(__VA_ARGS__)
#define wake_up(...) __orf_wake(__VA_ARGS__)
#define wake_up_all(...) __orf_wake(__VA_ARGS__)
#define wake_up_interruptible(...) __orf_wake(__VA_ARGS__)
#define wake_up_interruptible_all(...) __orf_wake(__VA_ARGS__)
#define prepare_to_wait(q, ...) (__orf_swap(q, 1), __sync_synchronize())
#define prepare_to_wait_exclusive(q, ...) (__orf_swap(q, 1), __sync_synchronize())
#define finish_wait(q, ...) __orf_swap(q, 0)
#define remove_wait_queue(q, ...) __orf_swap(q, 0)
#define add_wait_queue(q, ...) (__sync_synchronize(), __orf_store(q, 1))
#define waitqueue_active(q) __orf_load(q)
#define swait_active(q) __orf_load(q)
#define wq_has_sleeper(q) (__sync_synchronize(), __orf_load(q))
#define wait_event(q, c, ...) __orf_wait_event(&(q), c)
#define wait_event_interruptible(q, c, ...) __orf_wait_event(&(q), c)
#define wait_event_killable(q, c, ...) __orf_wait_event(&(q), c)
#define wait_event_timeout(q, c, ...) __orf_wait_event(&(q), c)
#define __orf_wait_event(q, c) ({ if (!(c)) { __orf_swap(q, 1); __sync_synchronize(); while (!(c)) __orf_wait(); __orf_swap(q, 0); } 0; })

/* Userspace RCU */
#define CMM_LOAD_SHARED(x) __orf_load(&(x))
#define _CMM_LOAD_SHARED(x) __orf_load(&(x))
#define CMM_STORE_SHARED(x, v) __orf_store(&(x), v)
#define _CMM_STORE_SHARED(x, v) __orf_store(&(x), v)
#define uatomic_read(p) __orf_load(p)
#define uatomic_set(p, v) __orf_store(p, v)
#define uatomic_xchg(p, v) __orf_swap(p, v)
#define uatomic_cmpxchg(p, old, v) __sync_val_compare_and_swap(p, old, v)
#define uatomic_add(p, v) __sync_add_and_fetch(p, v)
#define uatomic_add_return(p, v) __sync_add_and_fetch(p, v)
#define uatomic_sub_return(p, v) __sync_sub_and_fetch(p, v)
#define uatomic_or(p, v) __sync_fetch_and_or(p, v)
#define uatomic_and(p, v) __sync_fetch_and_and(p, v)
#define uatomic_inc(p) __sync_add_and_fetch(p, 1)
#define uatomic_dec(p) __sync_sub_and_fetch(p, 1)
#define cmm_smp_mb() __sync_synchronize()
#define cmm_mb() __sync_synchronize()
#define cmm_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define cmm_smp_rmb() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define cmm_smp_wmb() __atomic_signal_fence(__ATOMIC_SEQ_CST)

/* PostgreSQL and glibc */
#define pg_memory_barrier() __sync_synchronize()
#define atomic_full_barrier() __sync_synchronize()
#define atomic_thread_fence_seq_cst() __sync_synchronize()
#define pg_read_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define pg_write_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define pg_compiler_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define atomic_read_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define atomic_write_barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define atomic_load_relaxed(p) __orf_load(p)
#define atomic_load_acquire(p) __orf_acquire(p)
#define atomic_store_relaxed(p, v) __orf_store(p, v)
#define atomic_store_release(p, v) __orf_release(p, v)

/* Concurrency Kit. Its own accessors are functions that a macro generates, so that every store
 * would have the same line. */
#define ck_pr_load_ptr(p) __orf_load(p)
#define ck_pr_store_ptr(p, v) __orf_store(p, v)
#define ck_pr_load_uint(p) __orf_load(p)
#define ck_pr_store_uint(p, v) __orf_store(p, v)
#define ck_pr_load_int(p) __orf_load(p)
#define ck_pr_store_int(p, v) __orf_store(p, v)
#define ck_pr_load_char(p) __orf_load(p)
#define ck_pr_store_char(p, v) __orf_store(p, v)
#define ck_pr_load_64(p) __orf_load(p)
#define ck_pr_store_64(p, v) __orf_store(p, v)
#define ck_pr_load_32(p) __orf_load(p)
#define ck_pr_store_32(p, v) __orf_store(p, v)
#define ck_pr_load_16(p) __orf_load(p)
#define ck_pr_store_16(p, v) __orf_store(p, v)
#define ck_pr_load_8(p) __orf_load(p)
#define ck_pr_store_8(p, v) __orf_store(p, v)
#define ck_pr_store_ptr_unsafe(p, v) __orf_store(p, v)
