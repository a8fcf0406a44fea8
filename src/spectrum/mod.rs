//! The wavelength model: a lightpath keeps one channel from end to end.
//!
//! Routing and assignment see only the set of channels at which a route fits, as [`occupancy`] computes it.
//! A channel of several slots is then the same as a wavelength, named by its first slot.

pub mod channels;
mod dependency;
mod live;
mod occupancy;
pub mod optimizers;
mod packing;
mod provision;
#[cfg(test)]
mod tests;

pub use dependency::Dependencies;
pub use live::{Assignment, Live};
pub use occupancy::{LightpathSearch, Occupancy};
pub use provision::{MAX_DEMANDS, provision};

use crate::network::Route;

/// A route and its channel.
pub type Lightpath = (Route, usize);
