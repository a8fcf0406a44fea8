//! One run of a simulated model, as a value that its owner steps from request to request.
//!
//! The [`Engine`] keeps the clock, the events, the triggers and the measurement. It knows a model
//! only as an [`Allocator`], and a policy that learns as an [`Advisor`]. It decides nothing about a
//! request: its owner asks for a proposal, and then accepts or rejects. [`run_to_end`] is the owner
//! that follows every proposal.
//!
//! Events at equal times happen in this order: departures, the end of a batch of moves, repairs, a
//! periodic defragmentation, the start of measurement, failures, arrivals (each with any
//! defragmentation that it triggers), a sample.

mod advisor;
mod allocator;
mod clock;
mod defrag;
mod defragmenting;
mod departures;
mod driver;
mod failing;
mod fragmentation;
#[cfg(feature = "python")]
mod handover;
mod integrals;
mod interventions;
mod ledger;
mod live_moves;
mod live_network;
mod live_service;
mod log;
mod meter;
mod metrics;
mod outages;
mod repack;
mod running_plan;
mod service;
mod slow_moves;
mod snapshot;
mod stepping;
#[cfg(test)]
mod tests;
mod trigger;
mod window;

pub use advisor::{Advisor, Move, Room, Verdict};
pub use allocator::Allocator;
pub use clock::{End, Schedule, TIME_DIGITS};
pub use defrag::{Defrag, Means};
pub use driver::run_to_end;
pub use fragmentation::Fragmentation;
pub use live_network::LiveNetwork;
pub use log::{DefragRecord, Log, OutageRecord, RepackRecord, RequestRecord, Sample, Unlogged};
pub use metrics::{Measurement, RunMetric, Tally};
pub use outages::{Failures, Incidents, Outages};
pub use stepping::Engine;
pub use trigger::{Activity, Trigger, TriggerPolicy};
