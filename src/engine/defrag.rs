//! When and how a run defragments.

use super::Trigger;
use crate::rerouting::{Budget, Optimizer};

pub struct Defrag {
    pub trigger: Trigger,
    /// Of the optimizer, as the scenario gives it.
    pub name: String,
    pub means: Means,
    pub budget: Budget,
    /// Of one batch of moves. With 0, a plan is carried out at once.
    pub move_time: f64,
}

pub enum Means {
    /// Checked plans, none of whose moves interrupts a connection.
    Plans(Box<dyn Optimizer>),
    /// The same, from the run's [`Advisor`](super::Advisor), which aims at blocking.
    Advice,
    /// All connections are placed anew for a blocked request. That may interrupt them, so it is no
    /// optimizer, and gives no plan.
    Repack,
}
