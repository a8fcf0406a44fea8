//! What a run reports as it goes.

use std::time::Duration;

use super::fragmentation::Fragmentation;
use crate::connections::{Placement, State};
use crate::error::Result;
use crate::formats::outages::Outage;
use crate::network::Usage;
use crate::rerouting::{Effect, Plan, Provenance};
use crate::traffic::Request;

pub struct RequestRecord<'a> {
    pub request: &'a Request,
    /// `None` if the request was blocked.
    pub placement: Option<&'a Placement>,
    pub in_warmup: bool,
}

pub struct DefragRecord<'a> {
    pub time: f64,
    pub trigger: &'a str,
    pub plan: &'a Plan,
    pub effect: Effect,
    /// How many batches the steps need.
    pub batches: usize,
    /// Of the optimizer alone.
    pub wall_time: Duration,
    /// Before the plan.
    pub state: &'a State,
    pub provenance: Provenance<'a>,
}

/// An attempt to place all connections anew.
pub struct RepackRecord {
    pub time: f64,
    pub connections: usize,
    pub effect: Effect,
    /// The connections that have another placement afterwards.
    pub moved: usize,
    pub wall_time: Duration,
}

/// The start of an outage, and what became of the connections that it cut.
pub struct OutageRecord {
    pub outage: Outage,
    pub disrupted: u64,
    pub restored: u64,
    pub in_warmup: bool,
}

impl OutageRecord {
    pub fn dropped(&self) -> u64 {
        self.disrupted - self.restored
    }
}

pub struct Sample {
    pub time: f64,
    pub usage: Usage,
    pub fragmentation: Option<Fragmentation>,
    /// Requests since the previous sample.
    pub offered: u64,
    pub blocked: u64,
    pub averages: Averages,
}

/// Over the time since the previous sample; `None` where that does not define them.
#[derive(Clone, Copy, Default)]
pub struct Averages {
    pub connections: Option<f64>,
    pub bandwidth: Option<f64>,
    pub shortest_path_share: Option<f64>,
    pub fragmentation: Option<Fragmentation>,
}

/// Takes every request and outage, and the defragmentations and samples after the warm-up. By
/// default it drops each of them.
pub trait Log {
    fn request(&mut self, _: &RequestRecord<'_>) -> Result<()> {
        Ok(())
    }

    /// If not, the engine saves itself the work of a [`DefragRecord`].
    fn wants_defrags(&self) -> bool {
        false
    }

    fn defrag(&mut self, _: &DefragRecord<'_>) -> Result<()> {
        Ok(())
    }

    fn repack(&mut self, _: &RepackRecord) -> Result<()> {
        Ok(())
    }

    fn outage(&mut self, _: &OutageRecord) -> Result<()> {
        Ok(())
    }

    /// If not, the engine saves itself the measuring of fragmentation for the samples.
    fn wants_samples(&self) -> bool {
        false
    }

    fn sample(&mut self, _: &Sample) -> Result<()> {
        Ok(())
    }

    /// Takes the share of the run that is done, roughly.
    fn progress(&mut self, _: f64) {}
}

/// For a run of which only the measurement counts.
pub struct Unlogged;

impl Log for Unlogged {}
