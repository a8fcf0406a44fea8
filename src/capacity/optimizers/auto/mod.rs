//! Our own optimizer: simulated annealing over timed moves, guided and bounded by the linear
//! relaxation.
//!
//! 1. `greedy` gives a first plan, which only a better one replaces.
//! 2. The relaxation gives a bound, and a price for each pool.
//! 3. Each connection gets the routes that are cheapest at those prices (`choices`). The cheaper a
//!    route, the more often it is proposed (`deck`).
//! 4. The search (`anneal`) changes the route or the time of one connection's moves
//!    (`proposals`). The plan that it works on (`timed_plan`) may break the limits at a cost
//!    (`penalties`).
//! 5. Each result is cleared of useless moves and completed by `greedy` (`attempts`). The best is
//!    ordered into few parallel batches.
//!
//! The search counts its work and has fixed seeds, so only a time limit lets the plan depend on the
//! machine. Costs are in the state's unit: hops of a connection of mean bandwidth.

mod anneal;
mod attempts;
mod choices;
mod deck;
mod penalties;
mod proposals;
mod revision;
mod timed_plan;
mod timeline;

use super::greedy;
use super::room::{self, Detours};
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting, batches};
use crate::solver::{Deadline, Effort, Status};

/// The share of the remaining time that the relaxation may take.
const TIME_FOR_RELAXATION: f64 = 0.35;
/// A search that has used more than this share of its time limit was paced by the clock.
const NEARLY_ALL_TIME: f64 = 0.9;

pub struct Auto {
    pub effort: Effort,
}

impl Optimizer for Auto {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let deadline = Deadline::after(self.effort.time_limit);
        let mut steps = greedy::steps_until(state, budget, deadline.with_grace());
        let mut lower_bound = shortest_path_bound(state, budget);
        if state.bandwidth_after(&steps) > lower_bound && !deadline.has_passed() {
            let level = self.effort.level;
            let precision = RelaxationPrecision::at_effort(level);
            let time = deadline.share(TIME_FOR_RELAXATION);
            let relaxation = relaxation::solve(state, budget, &steps, precision, time);
            lower_bound = relaxation.bound;
            steps = attempts::improve(state, budget, &relaxation, steps, level, deadline);
        }
        let steps = batches::compact(state, steps, budget);
        let mut plan = bounded_plan(state, steps, lower_bound);
        if plan.status != Status::Optimal && deadline.used() > NEARLY_ALL_TIME {
            plan.details.stopped = Some("the time limit shortened the search");
        }
        Ok(plan)
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let steps = greedy::steps_for_room(survey, budget, waiting, Detours::Any);
        Ok(room::plan_of(survey, budget, steps))
    }
}
