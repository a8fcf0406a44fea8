//! The capacity model under prices. A placement is a route, and costs what its links charge.

mod clearing;
mod network;
mod search;

pub use network::BandwidthNetwork;
