//! The capacity model: connections reserve bandwidth on every link of one route.

mod headroom;
mod live;
pub mod optimizers;

pub use live::Live;
