//! Totals over a set of routed connections.

use super::Amount;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub connections: usize,
    /// The sum of bandwidth × hops.
    pub bandwidth: Amount,
    /// Connections on a route of the fewest hops possible.
    pub on_shortest_path: usize,
}
