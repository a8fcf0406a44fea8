//! Counts the requests and the blocked ones by the fewest hops between their ends, for
//! `distances.csv`.

use std::sync::Arc;

use super::blocked_count::BlockedCount;
use super::tables::DistanceRow;
use crate::network::{Ends, Network};

pub(super) struct DistanceCounts {
    network: Arc<Network>,
    /// By hops. No path has as many hops as there are nodes, so that last entry is free for the
    /// requests whose ends no path joins.
    counts: Vec<BlockedCount>,
}

impl DistanceCounts {
    pub fn new(network: &Arc<Network>) -> Self {
        Self {
            network: network.clone(),
            counts: vec![BlockedCount::default(); network.node_count() + 1],
        }
    }

    #[inline]
    pub fn count(&mut self, ends: Ends, is_blocked: bool) {
        let hops = self.network.distance(ends.source, ends.target);
        let last = self.counts.len() - 1;
        self.counts[hops.min(last)].add(is_blocked);
    }

    /// One for each distance that had a request, the shortest first.
    pub fn rows(&self) -> impl Iterator<Item = DistanceRow> {
        let counts = self.counts.iter().enumerate();
        let met = counts.filter(|(_, count)| count.offered > 0);
        met.map(|(hops, count)| {
            let has_path = hops < self.network.node_count();
            DistanceRow::new(has_path.then_some(hops), count.offered, count.blocked)
        })
    }
}
