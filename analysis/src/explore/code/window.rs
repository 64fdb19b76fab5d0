//! A thread that is response-synchronized except across one pair of operations. Comparing it with
//! the `rs` machine tells what that pair's race costs.

use crate::ir::{Pair, Site};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) pair: Pair,
    pub(crate) width: Width,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    /// Writes stay buffered from the pair's first operation until its second is over.
    Whole,
    /// As `Whole`, but the writes of other operations go straight to memory.
    FirstWriteOnly,
    /// The buffer drains just before the second operation.
    UpToOvertaker,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    #[default]
    Closed,
    Open,
    Overtaken,
}

impl Window {
    /// Notes that the operation at `site` is next. False if the buffer must drain first.
    pub(super) fn admits(self, stage: &mut Stage, site: Site) -> bool {
        match (*stage, site == self.pair.overtaker) {
            (Stage::Open, true) if self.width == Width::UpToOvertaker => return false,
            (Stage::Open, true) => *stage = Stage::Overtaken,
            (Stage::Overtaken, false) => return false,
            _ => {}
        }
        true
    }

    /// Notes that the operation at `site` responds with writes buffered. False if it may not.
    pub(super) fn leaves_writes(self, stage: &mut Stage, site: Site) -> bool {
        if *stage == Stage::Closed && site == self.pair.write {
            *stage = Stage::Open;
        }
        *stage != Stage::Closed
    }

    pub(super) fn bypasses_buffer(self, stage: Stage, site: Site) -> bool {
        self.width == Width::FirstWriteOnly && stage != Stage::Closed && site != self.pair.write
    }
}
