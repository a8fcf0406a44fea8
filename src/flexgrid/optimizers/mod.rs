//! Optimizers that lower the slot-links of a state, or pack its spectrum, without disrupting a
//! lightpath.
//!
//! Each makes its moves on a [`draft`], and moves a lightpath once at most. To make [`room`] for a
//! request, they stop as soon as it fits, and those that change routes first try [`clearing`] a
//! block for it.

mod allocation;
mod auto;
mod clearing;
mod draft;
mod greedy;
mod oldest_first;
mod openings;
mod room;
mod settled;
#[cfg(test)]
mod tests;
mod workspace;

pub use auto::Auto;
pub use greedy::Greedy;
pub use oldest_first::OldestFirst;
