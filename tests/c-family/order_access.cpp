//- orderAccess.hpp
#pragma once
class OrderAccess {
public:
  static void storestore() { compiler_barrier(); }
  static void fence();
  template <typename T> static void release_store(volatile T* p, T v) { storestore(); *p = v; } //~ o-race
  template <typename T> static T load_acquire(const volatile T* p) { T v = *p; compiler_barrier(); return v; }
private:
  static inline void compiler_barrier() { __asm__ volatile("" : : : "memory"); }
};
inline void OrderAccess::fence() {
#ifdef AMD64
  __asm__ volatile("lock; addl $0,0(%%rsp)" : : : "cc", "memory");
#else
  __asm__ volatile("lock; addl $0,0(%%esp)" : : : "cc", "memory");
#endif
}
//- thread.h
#include "orderAccess.hpp"
enum ThreadState { in_native = 4, in_vm = 6 };
class Thread {
protected:
  volatile ThreadState _state;
public:
  ThreadState state() const { return OrderAccess::load_acquire(&_state); }
  void set_state(ThreadState s) { OrderAccess::release_store(&_state, s); }
};
class JavaThread : public Thread {
public:
  void block();
};
struct Safepoint {
  static volatile int _requested;
  static bool is_requested() { return _requested != 0; }
  static void begin(JavaThread** threads, int count);
};
//- safepoint.cpp
#include "thread.h"
volatile int Safepoint::_requested = 0;
void Safepoint::begin(JavaThread** threads, int count) {
  _requested = 1;
  OrderAccess::fence();
  for (int i = 0; i < count; i++)
    while (threads[i]->state() != in_native) {}
}
//- transition.cpp
#include "thread.h"
class InVM {
  JavaThread* const _thread;
public:
  explicit InVM(JavaThread* thread) : _thread(thread) {
    thread->set_state(in_vm);
    if (Safepoint::is_requested()) thread->block();
  }
};
void call(JavaThread* thread) { InVM transition(thread); }
