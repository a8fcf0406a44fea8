//! What the models of routed connections share: states, their files, the plan checker and the bound.
//!
//! A lightpath is a connection of bandwidth 1 that also has a channel.

pub mod batches;
pub mod bound;
pub mod checker;
mod fabric;
pub mod files;
mod ledger;
pub mod relaxation;
mod routing;
mod state;
#[cfg(test)]
pub mod testing;

pub use fabric::{Fabric, FabricFault, Spare};
pub use ledger::Ledger;
pub use routing::{Policy, Routing};
pub use state::{Connection, State};
