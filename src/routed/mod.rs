//! What the models of routed connections share: states, their files, the plan checker and the bound.
//!
//! A lightpath is a connection of bandwidth 1 that also has a channel. On a flexible grid it has a block of
//! channels, whose width follows from its bandwidth and its route.

pub mod batches;
pub mod bound;
pub mod checker;
mod fabric;
pub mod files;
mod grid;
mod ledger;
pub mod relaxation;
mod routing;
mod state;
#[cfg(test)]
pub mod testing;

pub use fabric::{Fabric, FabricFault, Model, Spare};
pub use grid::{Grid, Modulation};
pub use ledger::{Integrals, Ledger};
pub use routing::{Arrival, Candidate, Policy, Routing, RoutingPolicy};
pub use state::{Connection, State};
