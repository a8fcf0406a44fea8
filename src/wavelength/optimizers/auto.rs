//! Our own optimizer: ejection chains that never close a circuit of dependencies.
//!
//! It starts from the plan of move to vacant. Unless that is proved optimal, the linear relaxation
//! gives a bound, link prices that rank the routes, and the price of a move under the budget. The
//! [`Chains`] then anneal, and at the end send back the lightpaths whose moves are of no use.

use super::room::{self, LastResort};
use super::vacant;
use crate::connections::{State, Step};
use crate::error::Result;
use crate::rerouting::bound::{bounded_plan, proved_optimal_below, shortest_path_bound};
use crate::rerouting::relaxation::{self, Relaxation, RelaxationPrecision};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting, batches};
use crate::solver::{Deadline, Effort, Status};
use crate::wavelength::packing::{Chains, MoveOrder, Packing, PricedRoutes};

struct AutoParameters {
    /// More routes find more savings in a tight network, and make each search dearer.
    routes_per_pair: usize,
    /// Of the annealing, per level of effort, for a state of the usual size.
    work_per_level: f64,
    /// In lightpaths. Up to it the work grows in proportion to them, and above it as their root.
    usual_size: f64,
    /// The share of the usual work that even the smallest state gets.
    least_share_of_work: f64,
    /// From this level of effort on, the search for needless moves is thorough.
    thorough_level: u64,
    /// It then ends after this many idle rounds rather than one. More may save a few more moves.
    thorough_patience: usize,
    /// Under a time limit: the share of the time left for the relaxation, and then for annealing.
    time_for_relaxation: f64,
    time_for_annealing: f64,
    /// A search that has used more than this share of its time limit counts as cut short.
    hurried_above: f64,
}

const PARAMETERS: AutoParameters = AutoParameters {
    routes_per_pair: 16,
    work_per_level: 8e6,
    usual_size: 1000.0,
    least_share_of_work: 0.005,
    thorough_level: 4,
    thorough_patience: 3,
    time_for_relaxation: 0.35,
    time_for_annealing: 0.85,
    hurried_above: 0.8,
};

/// Every lightpath at home, with the routes that the relaxation's prices favour.
pub fn priced_packing<'a>(
    state: &'a State,
    relaxation: &Relaxation,
    order: MoveOrder,
) -> Packing<'a> {
    let routes = PricedRoutes::cheapest(state, &relaxation.prices, PARAMETERS.routes_per_pair);
    Packing::new(state, routes, order)
}

pub fn annealing_work(state: &State, effort: Effort) -> u64 {
    let size = state.connections.len() as f64 / PARAMETERS.usual_size;
    let size = size.max(PARAMETERS.least_share_of_work);
    (effort.level as f64 * PARAMETERS.work_per_level * size.min(size.sqrt())) as u64
}

/// The hops at which the relaxation proves a packing optimal.
pub fn hop_goal(state: &State, relaxation: &Relaxation) -> usize {
    proved_optimal_below(state, relaxation.bound).to_f64() as usize
}

pub struct Auto {
    pub effort: Effort,
}

impl Auto {
    /// Anneals from the plan `start`.
    fn improve(
        &self,
        state: &State,
        budget: &Budget,
        start: &[Step],
        relaxation: &Relaxation,
        deadline: Deadline,
    ) -> Vec<Step> {
        let order = MoveOrder::MakeBeforeBreak {
            self_overlap: budget.self_overlap,
        };
        let mut packing = priced_packing(state, relaxation, order);
        for step in start {
            packing.replay(step);
        }
        let mut chains = Chains::new(&mut packing, budget.max_reroutings);
        chains.anneal(
            annealing_work(state, self.effort),
            hop_goal(state, relaxation),
            Some(relaxation.move_price),
            deadline.share(PARAMETERS.time_for_annealing),
        );
        let is_thorough = self.effort.level >= PARAMETERS.thorough_level;
        let patience = if is_thorough {
            PARAMETERS.thorough_patience
        } else {
            1
        };
        chains.undo_needless_moves(patience, deadline);
        packing.steps()
    }
}

impl Optimizer for Auto {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let deadline = Deadline::after(self.effort.time_limit);
        let mut steps = vacant::steps(state, budget, deadline.with_grace());
        let mut lower_bound = shortest_path_bound(state, budget);
        if state.bandwidth_after(&steps) > lower_bound && !deadline.has_passed() {
            let precision = RelaxationPrecision::at_effort(self.effort.level);
            let for_relaxation = deadline.share(PARAMETERS.time_for_relaxation);
            let relaxation = relaxation::solve(state, budget, &steps, precision, for_relaxation);
            lower_bound = relaxation.bound;
            steps = self.improve(state, budget, &steps, &relaxation, deadline);
        }
        let mut plan = bounded_plan(state, batches::compact(state, steps, budget), lower_bound);
        if plan.status != Status::Optimal && deadline.used() > PARAMETERS.hurried_above {
            plan.details.stopped = Some("the time limit shortened the search");
        }
        Ok(plan)
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        Ok(room::plan(survey, budget, waiting, LastResort::TakeDetours))
    }
}
