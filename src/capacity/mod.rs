//! The capacity model: connections reserve bandwidth on every link of one route.

mod allocator;
mod headroom;
pub mod optimizers;
mod ports;
mod two_way;

pub use allocator::{CapacityAllocator, TieBreak};
