//! Totals over a set of routed connections.

use std::ops::{AddAssign, SubAssign};

use super::Amount;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub connections: usize,
    /// The sum of bandwidth × hops.
    pub bandwidth: Amount,
    pub hops: usize,
    /// Connections on a route of the fewest hops possible.
    pub on_shortest_path: usize,
}

impl Usage {
    pub fn of_connection(bandwidth: Amount, hops: usize, fewest_hops: usize) -> Self {
        Self { connections: 1, bandwidth: bandwidth * hops, hops, on_shortest_path: usize::from(hops == fewest_hops) }
    }
}

impl AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        self.connections += other.connections;
        self.bandwidth += other.bandwidth;
        self.hops += other.hops;
        self.on_shortest_path += other.on_shortest_path;
    }
}

impl SubAssign for Usage {
    fn sub_assign(&mut self, other: Self) {
        self.connections -= other.connections;
        self.bandwidth -= other.bandwidth;
        self.hops -= other.hops;
        self.on_shortest_path -= other.on_shortest_path;
    }
}
