//! A sequence of make-before-break moves, and what its optimizer tells about it.

use serde::Serialize;

use super::Budget;
use crate::connections::Step;
use crate::network::{Amount, LinkId};
use crate::solver::Status;

#[derive(Clone, Debug)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// No plan within the budget ends with less bandwidth. For a drain that holds among the plans
    /// that leave no more connections on the links, and have no more steps.
    pub lower_bound: Amount,
    pub status: Status,
    pub details: Details,
}

impl Plan {
    pub fn new(steps: Vec<Step>, lower_bound: Amount, status: Status) -> Self {
        Self {
            steps,
            lower_bound,
            status,
            details: Details::default(),
        }
    }
}

/// What some optimizers tell about their work.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Details {
    /// The reroutings in the last master problem of a column generation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<usize>,
    /// How often its master problem was solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<usize>,
    /// Its linear relaxation, if that was solved to the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lp_value: Option<f64>,
    /// The relative distance of the plan from `lp_value`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<f64>,
    /// The least spare capacity of any link after the plan, where that is the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_spare: Option<f64>,
    /// Of a flexible grid, before and after the plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fragmentation_before: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fragmentation_after: Option<f64>,
    /// Why the method stopped short of its end, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<&'static str>,
    #[serde(flatten)]
    pub migration: Option<Migration>,
    #[serde(flatten)]
    pub drainage: Option<Box<Drainage>>,
}

/// How far a plan empties some links. Its bounds hold for the plans within the budget that move
/// nothing onto those links.
#[derive(Clone, Debug, Serialize)]
pub struct Drainage {
    pub drained_links: Vec<LinkId>,
    /// How many connections use them before the plan.
    pub occupants: usize,
    pub staying: Vec<Stayer>,
    /// So many stay in every plan.
    pub staying_lower_bound: usize,
    /// `None` if that bound is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub staying_proof: Option<Proof>,
    /// No plan in which as few stay has fewer steps.
    pub reroutings_lower_bound: usize,
}

/// A connection that is still on a drained link after the plan.
#[derive(Clone, Debug, Serialize)]
pub struct Stayer {
    pub connection: String,
    /// `None` unless this very connection is proved to stay in every plan.
    pub obstacle: Option<Obstacle>,
}

/// Why no plan can move a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Obstacle {
    Pinned,
    /// Every route has a link that is drained or out of service.
    NoRoute,
    /// On each other route, no modulation both reaches and fits the grid.
    OutOfReach,
    /// Each other placement is too small, or is held by connections that can never move.
    NoRoom,
}

/// Why some number of connections must stay on the drained links.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Proof {
    /// So many have an [`Obstacle`].
    Obstacles,
    MaxReroutings,
    /// The other links cannot carry more.
    Capacity,
    /// All plans were searched.
    Search,
}

/// How a minimum-bandwidth provisioning was made reachable without disruption.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Migration {
    /// The sizes of the deadlocked components of the first dependency graph, largest first.
    pub components_before: Vec<usize>,
    /// The same after the first circuit breaking.
    pub components_after: Vec<usize>,
    pub rounds: usize,
    pub cuts: usize,
    pub bandwidth_optimal: usize,
    /// The lengths of all lightpaths, if the links have lengths.
    pub km_before: Option<f64>,
    pub km_optimal: Option<f64>,
    pub km_after: Option<f64>,
    /// The first dependency graph.
    #[serde(skip)]
    pub dot: String,
}

/// How a plan came about.
pub struct Provenance<'a> {
    pub optimizer: &'a str,
    pub budget: &'a Budget,
    /// Equal for commands that write the same plan.
    pub fingerprint: Option<&'a str>,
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
        (self.before > Amount::ZERO)
            .then(|| (self.before - self.after).to_f64() / self.before.to_f64())
    }

    pub fn gap(self, lower_bound: Amount) -> Option<f64> {
        (lower_bound > Amount::ZERO)
            .then(|| (self.after - lower_bound).to_f64() / lower_bound.to_f64())
    }
}
