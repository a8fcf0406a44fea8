//! The clock, events, triggers and measurement of one run, for any [`Layer`].
//!
//! Events at equal times happen in this order: departures, a periodic defragmentation, the start of
//! measurement, arrivals (each with any defragmentation that it triggers), a sample.

mod clock;
mod departures;
mod layer;
mod log;
mod metrics;
mod simulation;
mod stretch;
mod trigger;

pub use clock::{End, Schedule};
pub use log::{DefragRecord, Log, RequestRecord, Sample, Unlogged};
pub use metrics::{Measurement, Metric, Tally};
pub use simulation::{Defrag, simulate};
pub use trigger::{Activity, Trigger, TriggerPolicy};
