//! The capacity model under prices. A placement is a route, and costs what its links charge.

mod clearing;
mod network;
mod search;
mod services;

pub use network::BandwidthNetwork;
