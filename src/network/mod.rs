//! The graph, and paths through it.

mod amount;
mod candidates;
mod enumeration;
mod graph;
mod search;
mod shape;
#[cfg(test)]
pub mod testing;
mod usage;

pub use amount::Amount;
pub use candidates::Candidates;
pub use enumeration::Enumeration;
pub use graph::{Link, LinkId, MAX_FIBERS, Metric, Network, NodeId, Nodes, Route, route_names};
pub use search::PathSearch;
pub use shape::Shape;
pub use usage::Usage;
