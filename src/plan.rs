//! Rerouting plans, and the optimizers that make them, for every model of live connections.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::network::{Amount, NodeId, Route};

/// One make-before-break move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// An index into the state's connections.
    pub connection: usize,
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// Proved best within the budget.
    Optimal,
    Feasible,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// No plan within the budget ends with less bandwidth.
    pub lower_bound: Amount,
    pub status: Status,
}

impl Plan {
    pub fn new(steps: Vec<Step>, lower_bound: Amount, status: Status) -> Self {
        Self { steps, lower_bound, status }
    }
}

/// What a plan may do.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub max_reroutings: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { max_reroutings: usize::MAX }
    }
}

/// A request that would be blocked unless a plan makes room for it.
#[derive(Clone, Copy, Debug)]
pub struct Waiting<'a> {
    pub ends: (NodeId, NodeId),
    pub bandwidth: Amount,
    /// The routes that the routing policy would consider; `None` if it considers all.
    pub candidates: Option<&'a [Route]>,
}

/// A function from a state and a budget to a plan. It never touches the live network.
pub trait Optimizer<State>: Send + Sync {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan>;

    /// A plan after which `waiting` fits, if the optimizer finds one.
    fn make_room(&self, state: &State, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan>;
}

/// The bandwidth of a state before and after a checked plan.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub before: Amount,
    pub after: Amount,
}

impl Effect {
    /// The share of the bandwidth that the plan frees.
    pub fn saving(self) -> Option<f64> {
        (self.before > Amount::ZERO).then(|| (self.before - self.after).to_f64() / self.before.to_f64())
    }

    pub fn gap(self, lower_bound: Amount) -> Option<f64> {
        (lower_bound > Amount::ZERO).then(|| (self.after - lower_bound).to_f64() / lower_bound.to_f64())
    }
}

/// The first step of a plan that cannot be carried out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("step {} (connection {connection}): {fault}", index + 1)]
pub struct Violation {
    pub index: usize,
    pub connection: String,
    pub fault: String,
}
