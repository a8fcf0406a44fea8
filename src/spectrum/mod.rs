//! What the two optical models share: sets of channels, and the search for a free lightpath.
//!
//! Routing sees only the set of channels at which a lightpath fits a link. A block of slots is then
//! the same as a wavelength, named by its first slot.

mod assignment;
pub mod channels;
mod first_fit;
mod search;

pub use assignment::Assignment;
pub use first_fit::FirstFitSearch;
pub use search::{Channels, LightpathSearch};
