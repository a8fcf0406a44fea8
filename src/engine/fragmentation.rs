//! The measures of how broken up the free spectrum is. `docs/reference/results.md` defines each.

use crate::stats::RunningMean;

/// Each is a mean over the links, and is 0 for a link without a free slot.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fragmentation {
    /// The share of the free slots that lies outside the largest free block.
    pub outside_largest: f64,
    /// Shannon's, of the free blocks as shares of all slots.
    pub entropy: f64,
    /// 1 less the root of the sum of the squares of the free blocks, over their sum.
    pub rss: f64,
}

/// Their means over some observations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MeanFragmentation {
    pub outside_largest: RunningMean,
    pub entropy: RunningMean,
    pub rss: RunningMean,
}

impl MeanFragmentation {
    pub fn add(&mut self, seen: Fragmentation) {
        self.outside_largest.add(seen.outside_largest);
        self.entropy.add(seen.entropy);
        self.rss.add(seen.rss);
    }

    pub fn value_if_any(self) -> Option<Fragmentation> {
        Some(Fragmentation {
            outside_largest: self.outside_largest.value_if_any()?,
            entropy: self.entropy.value_if_any()?,
            rss: self.rss.value_if_any()?,
        })
    }
}
