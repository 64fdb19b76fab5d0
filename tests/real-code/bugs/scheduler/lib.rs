//! A run queue and an idle count in different modules, behind a facade and wrapper macros.
macro_rules! cfg_rt {
    ($($item:item)*) => { $( #[cfg(feature = "rt")] $item )* };
}
mod idle;
mod queue;
mod sync;

cfg_rt! {
    use crate::idle::Idle;

    pub struct Scheduler {
        queue: queue::Queue,
        idle: sync::Padded<Idle>,
    }

    impl Scheduler {
        pub fn schedule(&self, worker: &std::thread::Thread) {
            self.queue.push();
            if self.idle.needs_waking() {
                worker.unpark();
            }
        }

        pub fn rest(&self) {
            self.idle.enter();
            if self.queue.is_empty() {
                std::thread::park();
            }
        }
    }
}
