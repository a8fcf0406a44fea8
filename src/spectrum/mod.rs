//! The wavelength model: a lightpath keeps one channel from end to end.
//!
//! Routing and the optimizers ask [`occupancy`] only for sets of channels on which a route fits, so wider
//! channels need no more than another way to compute those sets.

mod channels;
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
pub use provision::{MAX_DEMANDS, provision};

use crate::network::Route;

/// A route and its channel.
type Lightpath = (Route, usize);
