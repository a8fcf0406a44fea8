//! What a run reports as it goes.

use std::time::Duration;

use super::Trigger;
use crate::error::Result;
use crate::network::{LinkId, Usage};
use crate::plan::{Effect, Plan};
use crate::traffic::Request;

pub struct RequestRecord<'a> {
    pub request: &'a Request,
    /// `None` if the request was blocked.
    pub route: Option<&'a [LinkId]>,
    pub in_warmup: bool,
}

pub struct DefragRecord<'a> {
    pub time: f64,
    pub trigger: Trigger,
    pub connections: usize,
    pub plan: &'a Plan,
    pub effect: Effect,
    pub batches: usize,
    pub wall_time: Duration,
    /// Makes the texts of the state file and the plan file.
    pub files: &'a dyn Fn() -> [String; 2],
}

pub struct Sample {
    pub time: f64,
    pub usage: Usage,
    /// Requests since the previous sample.
    pub offered: u64,
    pub blocked: u64,
}

/// Takes every request, and the defragmentations and samples after the warm-up.
pub trait Log {
    fn request(&mut self, record: &RequestRecord<'_>) -> Result<()>;
    fn defrag(&mut self, record: &DefragRecord<'_>) -> Result<()>;
    fn sample(&mut self, sample: &Sample) -> Result<()>;
    /// The share of the run that is done, roughly.
    fn progress(&mut self, done: f64);
}
