//! Streams of requests and series of matrices: drawn at random, or read from files.
//!
//! The simulated models meet [`Traffic`], which gives each run its [`Requests`]. The planning
//! models meet a [`Series`], which has a matrix of demands for each period.
//!
//! Each random quantity has its [`stream`], and a request is drawn in full whether or not it is
//! admitted. So all sweep points of a replication meet the same traffic, and the differences
//! between policies are not blurred by chance.

mod add_drop;
mod bandwidth;
mod cycle;
mod event;
mod holding;
mod matrix;
mod poisson;
mod process;
mod random;
mod replay;
mod series;
mod size_spread;
#[cfg(test)]
mod testing;
mod trace;
mod trace_clock;

pub use add_drop::AddDrop;
pub use bandwidth::{Bandwidth, SizeClass};
pub use cycle::{Cycle, Pattern};
pub use event::Event;
pub use holding::Holding;
pub use matrix::{Matrix, connected_pairs};
pub use poisson::Poisson;
pub use process::{Requests, Traffic};
pub use random::{Stream, stream};
pub use series::{Demand, DemandRange, Generator, HeavyPairs, Matrices, Series};
pub use size_spread::SizeSpread;
pub use trace::Trace;
pub use trace_clock::TraceClock;

pub use crate::formats::trace::Request;
