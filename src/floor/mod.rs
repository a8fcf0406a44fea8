//! The blocking that no policy can avoid, and the cut of the network that is most to blame.
//!
//! `docs/background/floor.md` has the proofs. Each bounds the *loss*, which is the load in Erlang
//! of the requests that are blocked, and holds for any law of the holding times.
//!
//! 1. `demand` says what the requests of each node pair need at least, and which can never fit.
//! 2. `fluid` puts a price on each link, which proves a loss for the whole network.
//! 3. `search` looks for tight cuts, starting from those prices.
//! 4. `cut_loss` proves a loss on each, and `disjoint` adds them up without counting one twice.
//! 5. `sharing` estimates what each would block as one link, which picks the tightest.
//!
//! Any prices and any cuts give a true bound. So the searches decide how high the floor is, but
//! never whether it holds.

mod cut;
mod cut_loss;
mod demand;
mod disjoint;
mod fluid;
mod formulas;
#[cfg(test)]
mod optimum;
mod partition;
mod problem;
mod profile;
mod search;
mod sharing;
#[cfg(test)]
mod tests;

pub use problem::FloorProblem;

use crate::network::{LinkId, NodeId};
use cut::Cut;
use demand::Demand;

/// So many of the cuts that the search ranks first get the slower estimate of `sharing`.
const CUTS_ESTIMATED: usize = 16;

#[derive(Clone, Debug)]
pub struct Floor {
    /// No policy blocks a smaller share of the requests in the long run.
    pub blocking: f64,
    /// `None` if no request can ever be carried.
    pub tightest_cut: Option<TightestCut>,
}

#[derive(Clone, Debug)]
pub struct TightestCut {
    /// The share of all requests that it would block as one pooled link each way.
    pub blocking: f64,
    /// The load of the whole network at which the mean traffic fills the cut in one direction.
    pub saturation_erlangs: f64,
    /// Its smaller side.
    pub nodes: Vec<NodeId>,
    /// Those that leave that side, and those that enter it.
    pub links_out: Vec<LinkId>,
    pub links_in: Vec<LinkId>,
}

impl Floor {
    pub fn of(problem: &FloorProblem) -> Self {
        let demand = Demand::of(problem);
        let fluid = fluid::relax(&demand);
        let cuts = search::tight_cuts(&demand, &fluid.link_prices);
        let loss_on_cuts = disjoint::least_loss(&demand, &cuts);
        let loss = demand.hopeless_erlangs() + fluid.loss.max(loss_on_cuts);

        let estimated = cuts.iter().take(CUTS_ESTIMATED);
        let described = estimated.map(|cut| TightestCut::of(cut, &demand));
        // Of equals, `min_by` gives the first, which the search has ranked higher.
        let tightest_cut = described.min_by(|a, b| b.blocking.total_cmp(&a.blocking));
        Self {
            blocking: (loss / demand.erlangs).min(1.0),
            tightest_cut,
        }
    }
}

impl TightestCut {
    fn of(cut: &Cut, demand: &Demand<'_>) -> Self {
        let mut loss = 0.0;
        let mut highest_utilization = 0.0;
        for direction in cut.directions(demand.fabric) {
            let link = direction.pooled(demand);
            loss += link.loss();
            highest_utilization = link.offered_utilization().max(highest_utilization);
        }
        let network = &demand.fabric.network;
        Self {
            blocking: (loss / demand.erlangs).min(1.0),
            saturation_erlangs: demand.erlangs / highest_utilization,
            nodes: cut.smaller_side().nodes().collect(),
            links_out: cut.smaller_side().links_out(network).collect(),
            links_in: cut.smaller_side().rest().links_out(network).collect(),
        }
    }
}
