//! The optimizers that a user can choose for a simulated model: the built-in ones by name, and
//! those of other crates.

mod catalog;
pub mod custom;

pub use catalog::{Aim, Method};
