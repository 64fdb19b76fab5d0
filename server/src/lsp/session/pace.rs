//! When to list a project's files again. The longer a scan takes, the longer the rest after it.

use std::time::{Duration, Instant};

/// Where the client reports changes. It reports no renamed folder, so some scans are still needed.
pub(super) const WATCHED_INTERVAL: Duration = Duration::from_secs(10);
pub(super) const UNWATCHED_INTERVAL: Duration = Duration::from_millis(500);

/// In multiples of a scan's time: polling takes 2% of a core at most.
const IDLE_REST: u32 = 50;
/// The same after a change. A build may report changes without end.
const BUSY_REST: u32 = 4;

#[derive(Default)]
pub(super) struct Pace {
    is_listed: bool,
    is_scanning: bool,
    is_wanted: bool,
    /// When the last scan ended, and how long it took.
    last: Option<(Instant, Duration)>,
}

impl Pace {
    pub(super) fn is_listed(&self) -> bool {
        self.is_listed
    }

    /// Notes that files may have come or gone.
    pub(super) fn rescan(&mut self) {
        self.is_wanted = true;
    }

    /// Makes whatever needs the listing wait for a new one.
    pub(super) fn distrust(&mut self) {
        self.is_listed = false;
    }

    /// Like `distrust`, unless the listing is new for what it cost.
    pub(super) fn distrust_if_rested(&mut self) {
        self.is_listed &= !self.has_rested(BUSY_REST, Duration::ZERO);
    }

    /// Whether to start a scan now. If so, `finish` must follow.
    pub(super) fn start(&mut self, interval: Duration) -> bool {
        let is_due = !self.is_listed
            || (self.is_wanted && self.has_rested(BUSY_REST, Duration::ZERO))
            || self.has_rested(IDLE_REST, interval);
        let starts = is_due && !self.is_scanning;
        if starts {
            (self.is_scanning, self.is_wanted) = (true, false);
        }
        starts
    }

    pub(super) fn finish(&mut self, took: Duration) {
        (self.is_scanning, self.is_listed) = (false, true);
        self.last = Some((Instant::now(), took));
    }

    fn has_rested(&self, multiple: u32, least: Duration) -> bool {
        self.last.is_none_or(|(ended, took)| ended.elapsed() >= least.max(took * multiple))
    }
}
