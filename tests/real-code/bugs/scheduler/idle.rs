use super::sync::*;

pub(crate) struct Idle {
    state: AtomicUsize,
}

struct State(usize);

impl State {
    fn load(cell: &AtomicUsize, order: Ordering) -> State {
        #[cfg(not(target_arch = "x86_64"))]
        std::sync::atomic::fence(Ordering::SeqCst);
        State(cell.load(order))
    }
    fn sleepers(&self) -> usize {
        self.0 >> 16
    }
}

impl Idle {
    pub(crate) fn needs_waking(&self) -> bool {
        State::load(&self.state, Ordering::SeqCst).sleepers() > 0
    }
    pub(crate) fn enter(&self) {
        self.state.fetch_add(1 << 16, Ordering::SeqCst);
    }
}
