//! The graph, and paths through it.

mod amount;
mod candidates;
mod enumeration;
mod graph;
mod ids;
mod nodes;
mod position;
mod search;
mod shape;
#[cfg(test)]
pub mod testing;
mod usage;
mod wording;
mod yen;

pub use amount::Amount;
pub use candidates::{Candidates, Rank};
pub use enumeration::Enumeration;
pub use graph::{LENGTH_ROUNDING, Link, MAX_FIBERS, Metric, Network};
pub use ids::{Ends, LinkId, NodeId, Route, link_numbers, numbered_links};
pub use nodes::Nodes;
pub use position::Position;
pub use search::{CostKey, PathSearch};
pub use shape::Shape;
pub use usage::Usage;
pub use wording::route_names;
