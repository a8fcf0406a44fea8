//! The capacity model: connections reserve bandwidth on every link of one route.

pub mod batches;
pub mod checker;
mod fabric;
pub mod files;
mod live;
pub mod optimizers;
mod routing;
mod state;
#[cfg(test)]
mod testing;

pub use fabric::{Fabric, FabricFault};
pub use live::Live;
pub use routing::{Policy, Routing};
pub use state::State;
