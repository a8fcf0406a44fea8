//! The optical models: a lightpath keeps one wavelength, or one block of slots, from end to end.
//!
//! Routing sees only the set of channels at which a lightpath fits a link. A block of slots is then the same as a
//! wavelength, named by its first slot.

pub mod channels;
mod dependency;
pub mod flexgrid;
mod live;
mod occupancy;
pub mod optimizers;
mod packing;
mod provision;
mod search;
#[cfg(test)]
mod tests;

pub use dependency::Dependencies;
pub use live::{Assignment, Live, Precedence};
pub use occupancy::Occupancy;
pub use provision::{MAX_DEMANDS, provision};
pub use search::LightpathSearch;

use crate::network::Route;

/// A route and its channel.
pub type Lightpath = (Route, usize);
