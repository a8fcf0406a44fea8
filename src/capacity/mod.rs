//! The capacity model: connections reserve bandwidth on every link of one route.

mod live;
pub mod optimizers;

pub use live::Live;
