//! Optimizers that lower the bandwidth of a state by make-before-break moves.
//!
//! [`Greedy`] is the quickest, and the others start from its plan when the aim is bandwidth.
//! [`Auto`] is our own search. [`DefragRc`] and [`Klopfenstein`] are the published methods.

mod auto;
mod defrag_rc;
mod greedy;
mod klopfenstein;
mod limits;
mod room;
mod sequence;
#[cfg(test)]
mod tests;
mod trial_state;
mod workspace;

pub use auto::Auto;
pub use defrag_rc::DefragRc;
pub use greedy::Greedy;
pub use klopfenstein::{Klopfenstein, Objective};
