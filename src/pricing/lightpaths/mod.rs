//! The two optical models under prices. A wavelength is a block of one slot.
//!
//! A lightpath costs what its links charge, and the [`damage`] that its block does to the free
//! slots around it. The [`search`] finds routes in order of the first, and their best blocks by the
//! second. [`clearing`] moves other lightpaths out of a block.

mod clearing;
mod damage;
mod network;
mod openings;
mod routes;
mod search;
mod services;
mod spectrum;

pub use network::LightpathNetwork;
